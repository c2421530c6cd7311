"""The feed messages about strategies."""

from primebook.engine import events
from primebook.engine.events import Best
from primebook.engine.state.strategy import Strategy
from primebook.engine.terms import AuctionKind, Phase
from primebook.wire import ctom
from primebook.wire.layout import Message
from primebook.wire.reference import wire_legs

from .messages import COMPACT_MAX, capped, published


def definition(nanoseconds: int, listed: events.StrategyListed) -> Message:
    legs = wire_legs(listed.legs)
    return ctom.Strategy(nanoseconds, listed.id, listed.underlying, "A", "N", len(legs), legs)


def auction(nanoseconds: int, event: events.AuctionStarted) -> Message:
    side, origin = event.side, event.agency.origin
    type, matched = ("C", event.matched) if event.kind is AuctionKind.COMPLEX else ("P", event.size)
    what = (event.instrument, type, event.id, side, event.price, matched, event.size - matched)
    return ctom.ComplexLiquidityEvent(nanoseconds, *what, "", origin)


def sale(nanoseconds: int, trade: events.ComplexTrade) -> Message:
    condition = "L" if trade.maker is None else "S"
    return ctom.StrategySale(nanoseconds, trade.strategy, trade.id, trade.price, trade.size, condition)


def one_side(nanoseconds: int, strategy: Strategy, buys: bool) -> Message:
    best = published(strategy.bids if buys else strategy.offers)
    compact: type[ctom.OneSide] = ctom.StrategyBid if buys else ctom.StrategyOffer
    wide: type[ctom.OneSide] = ctom.WideStrategyBid if buys else ctom.WideStrategyOffer
    return (compact if _is_compact(best) else wide)(nanoseconds, strategy.id, *_fields(best, strategy))


def both_sides(nanoseconds: int, strategy: Strategy) -> Message:
    bid, offer = published(strategy.bids), published(strategy.offers)
    message = ctom.StrategyTop if _is_compact(bid) and _is_compact(offer) else ctom.WideStrategyTop
    return message(nanoseconds, strategy.id, *(_fields(bid, strategy) + _fields(offer, strategy)))


def _is_compact(best: Best) -> bool:
    return -0x8000 <= best.price <= 0x7FFF and best.size <= COMPACT_MAX


def _fields(best: Best, strategy: Strategy) -> tuple[int, int, int, str]:
    return (
        best.price,
        capped(best.size),
        capped(best.customer_size),
        "T" if strategy.option_class.phase is Phase.HALTED else "A",
    )
