"""521: an official's bust or adjustment. All its trades are checked first, and go to the journal together."""

from typing import Annotated

import msgspec
from aiohttp import web

from primebook.admin import views
from primebook.admin.requests import Refused, body_of, ready_venue
from primebook.audit.past_limits import limits_passed
from primebook.audit.past_trades import Execution, find_execution
from primebook.engine.commands import CorrectTrade
from primebook.engine.day.corrections import check, standing_terms
from primebook.engine.record import PastTrade
from primebook.engine.state.exchange import Exchange
from primebook.engine.terms import CORRECTIONS_MAX, Reason
from primebook.runtime.venue import Venue

REFUSALS = {
    Reason.UNKNOWN_ORDER: "it has been busted already",
    Reason.BAD_SIZE: "its size can only be reduced",
    Reason.BAD_PRICE: "a price must be from 0.01 to 99999.99",
    Reason.BAD_TERMS: f"those are its terms already, or it has had {CORRECTIONS_MAX} corrections",
}

routes = web.RouteTableDef()


class Bust(msgspec.Struct, forbid_unknown_fields=True):
    reason: Annotated[str, msgspec.Meta(min_length=1, max_length=200)]
    day: int | None = None


class Adjustment(Bust, forbid_unknown_fields=True):
    price: int | None = None
    size: Annotated[int, msgspec.Meta(ge=1)] | None = None


@routes.post(r"/api/trades/{id:\d{1,10}}/{action:bust|adjust}")
async def correct(request: web.Request) -> web.Response:
    body = await body_of(request, Bust if request.match_info["action"] == "bust" else Adjustment)
    if not body.reason.isprintable() or body.reason.isspace():
        raise Refused(400, "the reason must be one line of text")
    venue, id = await ready_venue(request), int(request.match_info["id"])
    day = venue.exchange.day if body.day is None else body.day
    if not 0 <= venue.exchange.day - day <= 1:
        raise Refused(400, f"only a trade of this day, {venue.exchange.day}, or of the one before can be corrected")
    await venue.committer.flush()
    execution = await find_execution(venue.journal, venue.committer.state.batch, day, id)
    if execution is None:
        raise Refused(404, f"day {day} has no trade {id} at hand")
    exchange = (await ready_venue(request)).exchange
    named = next(trade for trade in execution.trades if trade.id == id)
    corrections = _corrections(exchange, execution, named, body)
    for command in corrections:
        if (reason := check(exchange, command)) is not None:
            raise Refused(409, f"trade {command.trade.id} cannot be corrected: {REFUSALS[reason]}")
    answer = [_view(exchange, command) for command in corrections]
    for command in corrections:
        venue.sequencer.submit(command)
    if isinstance(body, Adjustment) and (warning := await _warning(venue, execution, named)):
        answer = [view | {"warning": warning if view["trade"] == id else ""} for view in answer]
    return web.json_response(answer)


async def _warning(venue: Venue, execution: Execution, named: PastTrade) -> str:
    """Say whose limits an adjustment has passed. The search comes after it, and so never holds it up."""
    prices = {trade.id: standing_terms(venue.exchange, trade)[1] for trade in execution.trades}
    return "; ".join(await limits_passed(venue.journal, execution, named, prices, venue.committer.pace))


def _corrections(exchange: Exchange, execution: Execution, named: PastTrade, body: Bust) -> list[CorrectTrade]:
    """A price is that of the one leg that is named. A size keeps all the legs in their ratios."""
    price, size = (body.price, body.size) if isinstance(body, Adjustment) else (None, 0)
    if size == standing_terms(exchange, named)[2] and size:
        size = None
    corrections = []
    for trade in [named] if size is None else execution.trades:
        _, its_price, its_size = standing_terms(exchange, trade)
        new_price = price if trade is named and price is not None else its_price
        new_size = its_size if size is None else _size_of(trade, execution, named, size)
        corrections.append(CorrectTrade(trade, new_price, new_size, body.reason))
    return corrections


def _size_of(trade: PastTrade, execution: Execution, named: PastTrade, size: int) -> int:
    if not size or not execution.units:
        return size
    if len({each.option for each in execution.trades}) < len(execution.trades):
        raise Refused(409, "a leg of this complex trade was shared among several orders, so it can only be busted")
    units, rest = divmod(size * execution.units, named.size)
    if rest:
        raise Refused(409, f"this leg's size must be a multiple of its ratio, {named.size // execution.units}")
    return trade.size // execution.units * units


def _view(exchange: Exchange, command: CorrectTrade) -> views.View:
    trade, (number, price, size) = command.trade, standing_terms(exchange, command.trade)
    which = {
        "day": trade.day,
        "trade": trade.id,
        "correction": number + 1,
        "name": views.name_of(exchange, trade.option),
    }
    parties = {"buyer": trade.buyer.member, "seller": trade.seller.member}
    return which | parties | {"price_before": price, "size_before": size, "price": command.price, "size": command.size}
