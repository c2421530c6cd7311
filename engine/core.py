"""The engine's front door."""

from collections.abc import Callable
from typing import Any, Final, cast, final

from engine import away, commands, day, handling, operations, orders, protection, quotes, routing
from engine.auctions import ending, responses, starting
from engine.auctions.auction import Auction
from engine.commands import Command
from engine.events import Event
from engine.exchange import Exchange
from engine.revisions import REVISION
from engine.routes import Route, RouteTimer
from engine.strategies import entry, watching
from engine.terms import Ending


def _let_time_pass(exchange: Exchange, command: commands.Tick) -> None:
    """Due timers have fired before any command is handled, so nothing is left to do."""


_NEW_ORDER: Final[object] = commands.NewOrder
_CANCEL: Final[object] = commands.Cancel
HANDLERS: Final[dict[type, Callable[[Exchange, Any], None]]] = {
    commands.Replace: orders.replace,
    commands.Quotes: quotes.bulk_quote,
    commands.CancelQuote: quotes.cancel_quote,
    commands.AwayQuote: away.away_quote,
    commands.AwayReport: away.away_report,
    commands.SetRouter: away.set_router,
    commands.PairedOrder: starting.paired_order,
    commands.Respond: responses.respond,
    commands.DefineStrategy: entry.define_strategy,
    commands.ComplexOrder: entry.complex_order,
    commands.Tick: _let_time_pass,
    commands.MassCancel: protection.mass_cancel,
    commands.ResetProtection: protection.reset,
    commands.SetArm: protection.set_arm,
    commands.SetLimits: protection.set_limits,
    commands.KillSwitch: protection.kill_switch,
    commands.Disconnected: protection.disconnected,
    commands.OpenDay: day.open_day,
    commands.CloseDay: day.close_day,
    commands.AdoptRules: operations.adopt_rules,
    commands.Configure: operations.configure,
    commands.ListSeries: operations.list_series,
    commands.Halt: operations.halt,
    commands.Resume: operations.resume,
}


@final
class Engine:
    def __init__(self, revision: int = REVISION) -> None:
        self.exchange = Exchange(revision)

    @property
    def deadline(self) -> int:
        """When the next timer is due, or `NEVER`."""
        return self.exchange.timers.deadline

    def apply(self, time: int, command: Command) -> list[Event]:
        """Fire the timers due by `time`, carry out the command, and return all that happened, in order."""
        exchange = self.exchange
        events: list[Event] = []
        exchange.events = events
        while exchange.timers.deadline <= time:
            self._fire()
        exchange.now = time
        kind = type(command)
        if kind is _NEW_ORDER:  # the two commonest skip the table, for a direct call
            orders.new_order(exchange, cast(commands.NewOrder, command))
        elif kind is _CANCEL:
            orders.cancel(exchange, cast(commands.Cancel, command))
        else:
            HANDLERS[kind](exchange, command)
        self._settle()
        return events

    def _fire(self) -> None:
        exchange = self.exchange
        timer = exchange.timers.earliest()
        exchange.now = timer.due
        if isinstance(timer, Auction):
            ending.conclude(exchange, timer, Ending.TIMER, None)
        elif isinstance(timer, RouteTimer):
            handling.route_when_due(exchange, timer)
        elif isinstance(timer, Route):
            routing.note_overdue(exchange, timer)
        self._settle()

    def _settle(self) -> None:
        protection.enforce_arm(self.exchange)
        if self.exchange.last_strategy and watching.needs_a_look(self.exchange):
            watching.try_resting_orders(self.exchange)
        self.exchange.publish_tops()


def is_compiled() -> bool:
    return not hasattr(_let_time_pass, "__code__")
