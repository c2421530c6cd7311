"""Which function reports each event."""

from collections.abc import Callable
from typing import final

from primebook.engine import commands, events
from primebook.engine.commands import Command
from primebook.engine.events import Event
from primebook.transport.sink import Asker, Sink

from ...order_entry import Refusal
from ..directory import Directory
from ..request import FixRequest
from . import trading
from .following import follow_accepted


@final
class Reports(Sink):
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def publish(self, time: int, asker: Asker | None, command: Command, happened: list[Event]) -> None:
        directory = self._directory
        for event in happened:
            if isinstance(event, events.Accepted):
                if not isinstance(asker, FixRequest):
                    if event.member in directory.drops:
                        follow_accepted(directory, command, event.id)
                elif isinstance(command, commands.Request) and event.id == command.id:
                    asker.accept(command)
            elif isinstance(event, events.Trade):
                trading.trade(directory, event)
            elif isinstance(event, events.Cancelled):
                trading.cancelled(directory, event)
            elif not isinstance(event, events.Top):
                self._report_other(asker, command, event)
        target = asker.target if isinstance(asker, FixRequest) else None
        if target is not None and target.cancel_name and not target.is_cancelled:  # all that is left of it is away
            trading.report_cancel(directory, target, "")

    def _report_other(self, asker: Asker | None, command: Command, event: Event) -> None:
        directory = self._directory
        if isinstance(event, events.Rejected) and isinstance(asker, FixRequest):
            asker.refuse(Refusal(*directory.order_entry.explain(command, event.reason)))
        elif isinstance(event, events.ComplexTrade):
            trading.complex_trade(directory, event)
        elif isinstance(event, events.RouteReported):
            trading.route_reported(directory, event)
        elif isinstance(event, events.Carried):
            trading.carried(directory, event)
        elif isinstance(event, events.Listed):
            directory.instruments.follow(event)
        elif isinstance(event, events.TradeCorrected):
            trading.trade_corrected(directory, event)

    def end_batch(self) -> None:
        self._directory.save()


@final
class DayEnd(Sink):
    """It must come before the streams' counts begin again."""

    def __init__(self, directory: Directory, log_out_all: Callable[[], None]) -> None:
        self._directory = directory
        self._log_out_all = log_out_all

    def publish(self, time: int, asker: Asker | None, command: Command, happened: list[Event]) -> None:
        if happened and isinstance(first := happened[0], events.DayOpened):
            self._log_out_all()
            self._directory.end_day(first.day)
