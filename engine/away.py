"""Other exchanges' quotes."""

from engine.commands import AwayQuote
from engine.events import Accepted
from engine.exchange import Exchange
from engine.handling import handle_again
from engine.market import AwaySide
from engine.terms import MAX_SIZE, Reason
from engine.ticks import in_range


def away_quote(exchange: Exchange, command: AwayQuote) -> None:
    option = exchange.options.get(command.option)
    reason = Reason.UNKNOWN_INSTRUMENT if option is None else _check(command)
    if reason is not None:
        exchange.reject(command.member, command.id, reason)
    if option is None or reason is not None:
        return
    exchange.events.append(Accepted(command.member, command.id, 0))
    _put(option.away_bids, command.exchange, command.bid, command.bid_size)
    _put(option.away_offers, command.exchange, command.offer, command.offer_size)
    bid_before, offer_before = option.bids.away, option.offers.away
    option.refresh_away()
    if option.option_class.halted or not exchange.open:
        return
    bid_moved = option.bids.away != bid_before
    if option.offers.away != offer_before:
        handle_again(exchange, option.bids)
    if bid_moved:
        handle_again(exchange, option.offers)


def _check(command: AwayQuote) -> Reason | None:
    if not (0 <= command.bid_size <= MAX_SIZE and 0 <= command.offer_size <= MAX_SIZE):
        return Reason.BAD_SIZE
    if (command.bid_size and not in_range(command.bid)) or (command.offer_size and not in_range(command.offer)):
        return Reason.BAD_PRICE
    return None


def _put(sides: dict[str, AwaySide], name: str, price: int, size: int) -> None:
    sides.pop(name, None)  # so that it goes to the back
    if size:
        sides[name] = AwaySide(price, size)
