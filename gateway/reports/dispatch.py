"""Which function reports each event."""

from collections.abc import Callable
from typing import Any, Final

from engine import events
from engine.events import Event
from gateway.reports import protection, reference, routing, trading
from gateway.reports.reporter import Reporter

REPORTS: Final[dict[type, Callable[[Reporter, Any], None]]] = {
    events.Trade: trading.trade,
    events.ComplexTrade: trading.complex_trade,
    events.Cancelled: trading.cancelled,
    events.QuotesPulled: protection.quotes_pulled,
    events.ArmChanged: protection.arm_changed,
    events.Carried: trading.carried,
    events.DayClosed: reference.day_closed,
    events.AuctionStarted: trading.auction_started,
    events.AuctionEnded: trading.auction_ended,
    events.RouteTimerStarted: routing.timer_started,
    events.RouteTimerEnded: routing.timer_ended,
    events.Routed: routing.routed,
    events.RouteReported: routing.reported,
    events.RouteOverdue: routing.overdue,
    events.NotRouted: routing.not_routed,
    events.DayOpened: reference.day_opened,
    events.Listed: reference.listed,
    events.StrategyListed: reference.strategy_listed,
    events.TradingStatus: reference.trading_status,
}


def report(reporter: Reporter, happened: list[Event]) -> None:
    for event in happened:
        tell = REPORTS.get(type(event))
        if tell is not None:
            tell(reporter, event)
