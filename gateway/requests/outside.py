"""News from outside the market: other exchanges' quotes and reports, and the manual clock."""

from typing import Final

from engine import commands
from gateway.desk import Desk, Refusal
from gateway.requests.values import cents, text_of
from gateway.venue import ClockIsReal
from primebook.wire import orders
from primebook.wire.layout import layout_of

_AWAY_QUOTE: Final = layout_of(orders.AwayQuote).struct.unpack
_ROUTE_REPORT: Final = layout_of(orders.RouteReport).struct.unpack
_ADVANCE_CLOCK: Final = layout_of(orders.AdvanceClock).struct.unpack


def away_quote(desk: Desk, message: bytes) -> None:
    _, id, mpid, exchange, product, bid, bid_size, offer, offer_size = _AWAY_QUOTE(message)
    seat, name = desk.seat(mpid), text_of(exchange)
    if not desk.login.away:
        raise Refusal("not_permitted", "this login may not send away quotes")
    if not name:
        raise Refusal("bad_field", "exchange is blank")
    command = commands.AwayQuote(seat.name, id, name, product, cents(bid), bid_size, cents(offer), offer_size)
    desk.submit(seat, id, command, False)


def route_report(desk: Desk, message: bytes) -> None:
    _, id, mpid, route, filled = _ROUTE_REPORT(message)
    seat = desk.seat(mpid)
    if not desk.login.router:
        raise Refusal("not_permitted", "this login is not a router")
    desk.submit(seat, id, commands.AwayReport(seat.name, id, route, filled))


def advance_clock(desk: Desk, message: bytes) -> None:
    _, id, _, milliseconds = _ADVANCE_CLOCK(message)
    try:
        if milliseconds:
            desk.venue.advance_clock(milliseconds)
    except ClockIsReal as error:
        raise Refusal("not_permitted", str(error)) from None
    except ValueError as fault:
        raise Refusal("bad_field", str(fault)) from None
    ais, tom, ctom = [desk.venue.outbox.stream(feed).last for feed in ("ais", "tom", "ctom")]
    desk.stream.add_unsequenced(orders.ClockTime(id, desk.venue.now(), ais, tom, ctom).encode())
    desk.venue.keep_schedule()
