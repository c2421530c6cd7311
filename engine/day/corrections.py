"""521: busts and adjustments. Officials decide; no book changes, and no order gets its size back."""

from ..commands import CorrectTrade
from ..events import TradeCorrected
from ..record import PastTrade
from ..state.exchange import Exchange
from ..state.ticks import in_range
from ..terms import CORRECTIONS_MAX, Reason


def standing_terms(exchange: Exchange, trade: PastTrade) -> tuple[int, int, int]:
    """How often it has been corrected, and its price and size now."""
    return exchange.corrections.get((trade.day, trade.id), (0, trade.price, trade.size))


def check(exchange: Exchange, command: CorrectTrade) -> Reason | None:
    number, price, size = standing_terms(exchange, command.trade)
    if not size or not 0 <= exchange.day - command.trade.day <= 1:
        return Reason.UNKNOWN_ORDER
    if not 0 <= command.size <= size:
        return Reason.BAD_SIZE
    if not in_range(command.price):
        return Reason.BAD_PRICE
    return Reason.BAD_TERMS if number == CORRECTIONS_MAX or (command.price, command.size) == (price, size) else None


def correct_trade(exchange: Exchange, command: CorrectTrade) -> None:
    if (reason := check(exchange, command)) is not None:
        exchange.reject("", 0, reason)
        return
    trade = command.trade
    number, price, size = standing_terms(exchange, trade)
    exchange.corrections[trade.day, trade.id] = (number + 1, command.price, command.size)
    _take_back(exchange, trade, True, size - command.size)
    _take_back(exchange, trade, False, size - command.size)
    exchange.events.append(TradeCorrected(trade, number + 1, price, size, command.price, command.size, command.reason))


def _take_back(exchange: Exchange, trade: PastTrade, bought: bool, size: int) -> None:
    member = exchange.member(trade.buyer.member if bought else trade.seller.member)
    if trade.day == exchange.day:
        member.position(trade.option).add(bought, -size)
    elif trade.option in exchange.options:
        member.position(trade.option).carried -= size if bought else -size
