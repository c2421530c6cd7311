"""What operators do: configure, halt, resume, and cancel an order."""

from ..commands import AdoptRules, Configure, Halt, OperatorCancel, Resume, SliceWork
from ..events import PreOpen, TradingStatus
from ..matching.handling import follow_away_move
from ..opening.rotation import enter_pre_open, rotate
from ..revisions import Legacy
from ..risk.pulling import cancel_all, order_named
from ..state.book import Book
from ..state.chores import Chore
from ..state.exchange import Exchange
from ..state.option import OptionClass
from ..state.order import MISSING
from ..terms import Cause, Ending, Phase, Reason
from .listing import listing
from .stopping import end_timers


def adopt_rules(exchange: Exchange, command: AdoptRules) -> None:
    exchange.legacy = Legacy(command.revision)


def slice_work(exchange: Exchange, command: SliceWork) -> None:
    exchange.chores.slice_steps = command.steps or MISSING


def configure(exchange: Exchange, command: Configure) -> None:
    option_class = exchange.classes.get(command.underlying)
    if option_class is None:
        option_class = exchange.classes[command.underlying] = OptionClass(command.underlying, command.settings)
        if exchange.phase is Phase.OPEN:
            enter_pre_open(exchange, option_class, False)
            announce_pre_open(exchange, option_class)
        return
    published = (option_class.ticks, option_class.priority_width)
    option_class.configure(command.settings)
    if published != (option_class.ticks, option_class.priority_width):
        exchange.chores.begin(_announce_again(exchange, option_class))
    if option_class.rotation is not None:  # a quote may now be of valid width, or none may be needed
        exchange.chores.begin(rotate(exchange, option_class))


def announce_pre_open(exchange: Exchange, option_class: OptionClass) -> None:
    if option_class.rotation is not None:
        exchange.events.append(PreOpen(option_class.underlying, option_class.rotation.due))


def _announce_again(exchange: Exchange, option_class: OptionClass) -> Chore:
    for option in option_class.options:
        exchange.events.append(listing(option))
        yield 1


def halt(exchange: Exchange, command: Halt) -> None:
    option_class = exchange.classes.get(command.underlying)
    if option_class is None or option_class.phase is Phase.HALTED:
        return
    end_timers(exchange, lambda book: book.option_class is option_class, Ending.HALT)
    option_class.phase = Phase.HALTED
    status = status_of(exchange, option_class)
    exchange.events.append(status)
    exchange.chores.begin(_pull_quotes(exchange, option_class, status))


def _pull_quotes(exchange: Exchange, option_class: OptionClass, status: TradingStatus) -> Chore:
    for member in list(exchange.members.values()):
        yield from cancel_all(exchange, member, [option_class.underlying], [], Cause.HALT)
    yield from restate_tops(exchange, status)


def resume(exchange: Exchange, command: Resume) -> None:
    option_class = exchange.classes.get(command.underlying)
    if option_class is None or option_class.phase is Phase.OPEN:
        return
    option_class.phase = Phase.OPEN
    status = status_of(exchange, option_class)
    if exchange.phase is Phase.OPEN:
        enter_pre_open(exchange, option_class, True)
        status.rotation_at = 0 if option_class.rotation is None else option_class.rotation.due
    exchange.events.append(status)
    for option in option_class.options if exchange.phase is Phase.OPEN else []:
        if not status.tops_follow or option.has_waiting_interest():
            exchange.mark_changed(option)
            follow_away_move(exchange, option, True, True)
    exchange.chores.begin(restate_tops(exchange, status))


def status_of(exchange: Exchange, option_class: OptionClass) -> TradingStatus:
    is_large = exchange.chores.is_large(len(option_class.options) + len(option_class.strategies))
    return TradingStatus(option_class.underlying, option_class.phase is Phase.HALTED, is_large)


def restate_tops(exchange: Exchange, status: TradingStatus) -> Chore:
    """Each top carries its class's state. The feeds restate a small class's by themselves."""
    option_class = exchange.classes[status.underlying]
    books: list[Book] = [*option_class.strategies.values(), *option_class.options]
    for book in books:
        if status.tops_follow:
            exchange.restate(book)
        yield 1


def cancel_order(exchange: Exchange, command: OperatorCancel) -> None:
    order = order_named(exchange, command.member, command.target)
    if order is None:
        exchange.reject("", 0, Reason.UNKNOWN_ORDER)
    elif order.is_auctioned():
        exchange.reject("", 0, Reason.IN_AUCTION)
    else:
        exchange.cancel(order, Cause.OPERATOR)
