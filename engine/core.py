"""The engine's interface: a command in, its events out."""

from collections.abc import Callable
from typing import Any, Final, final

from . import commands
from .auctions import ending, responses, starting
from .commands import Command
from .complex import order_entry as complex_entry
from .complex import triggers
from .continuous import away, order_entry, quotes
from .day import corrections, listing, open_close, operations
from .events import Event
from .matching import handling
from .opening import rotation, uncrossing
from .revisions import REVISION
from .risk import firms, protection, pulling
from .routing import isos
from .state.auction import Auction
from .state.exchange import Exchange
from .state.rotation import ImbalanceTimer, Rotation
from .state.route import Route, RouteTimer
from .terms import Ending


def _let_time_pass(exchange: Exchange, command: Command) -> None:
    """Due timers have fired before any command is handled, so nothing is left to do."""


def _continue(exchange: Exchange, command: commands.Continue) -> None:
    exchange.chores.do_slice()


# These finish any work that is waiting, in one go. So a venue holds them back until there is none.
AFTER_CHORES: Final = (commands.OpenDay, commands.Resume, commands.Delist)
# And so does every other command during an opening, but these.
DURING_OPENING: Final = (
    commands.Continue,
    commands.Tick,
    commands.Disconnected,
    commands.SetRouter,
    commands.NoteRefusal,
)

HANDLERS: Final[dict[type, Callable[[Exchange, Any], None]]] = {
    commands.Replace: order_entry.replace,
    commands.Quotes: quotes.bulk_quote,
    commands.CancelQuote: quotes.cancel_quote,
    commands.AwayQuote: away.away_quote,
    commands.AwayReport: away.away_report,
    commands.SetRouter: away.set_router,
    commands.PairedOrder: starting.paired_order,
    commands.Respond: responses.respond,
    commands.DefineStrategy: complex_entry.define_strategy,
    commands.ComplexOrder: order_entry.complex_order,
    commands.Tick: _let_time_pass,
    commands.NoteRefusal: _let_time_pass,
    commands.MassCancel: protection.mass_cancel,
    commands.ResetProtection: protection.reset,
    commands.SetArm: protection.set_arm,
    commands.SetLimits: protection.set_limits,
    commands.PreventSelfTrades: firms.prevent_self_trades,
    commands.JoinFirm: firms.join_firm,
    commands.KillSwitch: protection.kill_switch,
    commands.Disconnected: protection.disconnected,
    commands.CancelOrders: protection.cancel_orders,
    commands.CorrectTrade: corrections.correct_trade,
    commands.OpenDay: open_close.open_day,
    commands.CloseDay: open_close.close_day,
    commands.AdoptRules: operations.adopt_rules,
    commands.Configure: operations.configure,
    commands.ListSeries: listing.list_series,
    commands.Delist: listing.delist,
    commands.OperatorCancel: operations.cancel_order,
    commands.SliceWork: operations.slice_work,
    commands.Continue: _continue,
    commands.Halt: operations.halt,
    commands.Resume: operations.resume,
    commands.ForceOpen: rotation.force,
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
        if exchange.timers.deadline <= time:
            exchange.chores.allow_slice()
            while exchange.timers.deadline <= time:
                self._fire()
        exchange.now = time
        if exchange.chores.is_busy:
            self._make_way(command)
        if isinstance(command, commands.NewOrder):  # the two commonest skip the table, for a direct call
            order_entry.new_order(exchange, command)
        elif isinstance(command, commands.Cancel):
            order_entry.cancel(exchange, command)
        else:
            HANDLERS[type(command)](exchange, command)
        self._settle()
        return events

    def _make_way(self, command: Command) -> None:
        chores = self.exchange.chores
        if isinstance(command, AFTER_CHORES) or (chores.is_opening and not isinstance(command, DURING_OPENING)):
            chores.finish()
            self._settle()

    def _fire(self) -> None:
        exchange = self.exchange
        timer = exchange.timers.earliest()
        exchange.now = timer.due
        if isinstance(timer, Auction):
            ending.conclude(exchange, timer, Ending.TIMER, None)
        elif isinstance(timer, RouteTimer):
            pulling.visit(exchange, timer.side.book)
            if timer.orders:
                handling.route_when_due(exchange, timer)
        elif isinstance(timer, Route):
            isos.note_overdue(exchange, timer)
        elif isinstance(timer, Rotation):
            rotation.start(exchange, timer)
        elif isinstance(timer, ImbalanceTimer):
            uncrossing.open_when_due(exchange, timer)
        self._settle()

    def _settle(self) -> None:
        protection.enforce_arm(self.exchange)
        if self.exchange.has_rotations:
            rotation.open_changed(self.exchange)
        if self.exchange.last_strategy and triggers.any_triggered(self.exchange):
            triggers.try_resting_orders(self.exchange)
        self.exchange.publish_tops()


def is_compiled() -> bool:
    return not hasattr(_let_time_pass, "__code__")
