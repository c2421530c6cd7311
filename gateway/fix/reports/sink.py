"""Which function reports each event."""

from collections.abc import Callable
from typing import final

from primebook.engine import events
from primebook.engine.commands import Command
from primebook.engine.events import Event
from primebook.transport.sink import Asker, Sink

from ...order_entry import Refusal
from ..directory import Directory
from ..request import FixRequest
from . import corrections, trading
from .copies import copy_of


@final
class Reports(Sink):
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def publish(self, time: int, asker: Asker | None, command: Command, happened: list[Event]) -> None:
        directory = self._directory
        for event in happened:
            if isinstance(event, events.Entered):
                if isinstance(asker, FixRequest):
                    asker.answer_entered(event)
                elif event.member in directory.drops:
                    directory.orders.note_change(copy_of(directory, event))
            elif isinstance(event, events.Accepted):
                if isinstance(asker, FixRequest) and asker.target is not None:
                    asker.target.cancel_name = asker.name
                    directory.orders.of(asker.mpid).use(asker.name, asker.target.serial)
            elif isinstance(event, events.Trade):
                trading.trade(directory, event)
            elif isinstance(event, (events.Cancelled, events.CancelPending)):
                trading.cancelled(directory, event)
            elif not isinstance(event, events.Top):
                self._report_other(asker, command, event)

    def _report_other(self, asker: Asker | None, command: Command, event: Event) -> None:
        directory = self._directory
        if isinstance(event, events.Rejected) and isinstance(asker, FixRequest):
            asker.refuse(Refusal(*directory.order_entry.explain(command, event)))
        elif isinstance(event, events.Replaced):
            trading.replaced(directory, event, asker if isinstance(asker, FixRequest) else None)
        elif isinstance(event, events.ComplexTrade):
            trading.complex_trade(directory, event)
        elif isinstance(event, events.RouteReported):
            trading.route_reported(directory, event)
        elif isinstance(event, events.Carried):
            trading.carried(directory, event)
        elif isinstance(event, events.Listed):
            directory.instruments.follow(event)
        elif isinstance(event, events.TradeCorrected):
            corrections.trade_corrected(directory, event)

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
