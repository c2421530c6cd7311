"""Which function reports each event."""

from collections.abc import Callable
from typing import Any, Final, final

from primebook.engine import events
from primebook.engine.commands import Command
from primebook.engine.events import Event
from primebook.transport.sink import Asker, Sink

from ..session import Directory
from . import protection, reference, routing, trading

REPORTS: Final[dict[type, Callable[[Directory, Any], None]]] = {
    events.ComplexTrade: trading.complex_trade,
    events.QuotesPulled: protection.quotes_pulled,
    events.ArmChanged: protection.arm_changed,
    events.TradeCorrected: trading.trade_corrected,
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
    events.PreOpen: reference.pre_open,
    events.Opened: reference.opened,
}


@final
class Reports(Sink):
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def publish(self, time: int, asker: Asker | None, command: Command, happened: list[Event]) -> None:
        for event in happened:
            if isinstance(event, (events.Entered, events.Top, events.Accepted)):  # the commonest skip the table
                continue
            if isinstance(event, events.Trade):
                trading.trade(self._directory, event)
            elif isinstance(event, events.Cancelled):
                trading.cancelled(self._directory, event)
            elif (report := REPORTS.get(type(event))) is not None:
                report(self._directory, event)
