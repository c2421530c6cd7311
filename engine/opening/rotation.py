"""When a class is in pre-open, and when each of its options may leave it."""

from ..commands import ForceOpen
from ..risk.pulling import clear
from ..settings import Opening
from ..state.chores import Chore
from ..state.exchange import Exchange
from ..state.option import Option, OptionClass
from ..state.rotation import Rotation
from ..terms import MILLISECOND, Phase, Reason
from .uncrossing import lacks_quote, open_or_announce


def enter_pre_open(exchange: Exchange, option_class: OptionClass, is_reopening: bool) -> None:
    """As its day begins, or it resumes. A class with no rotation waits only for the hours, or if it never opened."""
    settings, before = option_class.settings, option_class.rotation
    has_rotation = settings.opening is Opening.ROTATION
    if has_rotation or exchange.now < exchange.hours_begin:
        for option in option_class.options:
            option.is_pre_open = True
    elif before is None or not any(option.is_pre_open for option in option_class.options):
        option_class.rotation = None
        return
    due = max(exchange.now, exchange.hours_begin) + (settings.opening_pause_ms * MILLISECOND if has_rotation else 0)
    is_reopening = is_reopening and exchange.now >= exchange.hours_begin
    option_class.rotation = Rotation(exchange.next_event_id(), due, option_class, is_reopening)
    exchange.timers.start(option_class.rotation)
    exchange.has_rotations = True


def is_listed_in_pre_open(option_class: OptionClass) -> bool:
    rotation = option_class.rotation
    return rotation is not None and (option_class.settings.opening is Opening.ROTATION or not rotation.has_started)


def start(exchange: Exchange, rotation: Rotation) -> None:
    exchange.timers.stop(rotation)
    rotation.has_started = True
    exchange.chores.begin_within_slice(rotate(exchange, rotation.option_class))


def rotate(exchange: Exchange, option_class: OptionClass) -> Chore:
    for option in option_class.options:
        yield 1 + _open_if_ready(exchange, option)


def open_changed(exchange: Exchange) -> None:
    """Call it once a command is complete, since that may have brought the quote that an option waits for."""
    book = exchange.first_changed
    while book is not None:
        if book.is_pre_open:
            _open_if_ready(exchange, exchange.options.get(book.id))
        book = book.next_changed


def _open_if_ready(exchange: Exchange, option: Option | None) -> int:
    rotation = None if option is None else option.option_class.rotation
    if option is None or rotation is None or not rotation.has_started or not _is_waiting(exchange, option):
        return 0
    clear(exchange, option)
    if lacks_quote(option):
        return 0
    return open_or_announce(exchange, option)


def _is_waiting(exchange: Exchange, option: Option) -> bool:
    return option.is_pre_open and option.imbalance is None and exchange.phase_of(option.option_class) is Phase.OPEN


def force(exchange: Exchange, command: ForceOpen) -> None:
    """It needs no quote, and does not wait for the pause to end. But the hours must have begun."""
    option_class, option = exchange.classes.get(command.underlying), exchange.options.get(command.option)
    if option_class is None or (command.option and option is None):
        exchange.reject("", 0, Reason.UNKNOWN_INSTRUMENT)
    elif exchange.phase_of(option_class) is not Phase.OPEN or exchange.now < exchange.hours_begin:
        exchange.reject("", 0, Reason.HALTED if option_class.phase is Phase.HALTED else Reason.CLOSED)
    else:
        exchange.chores.begin(_force(exchange, option_class.options if option is None else [option]))


def _force(exchange: Exchange, options: list[Option]) -> Chore:
    for option in options:
        steps = open_or_announce(exchange, option) if _is_waiting(exchange, option) else 0
        if option.imbalance is not None and not exchange.legacy.imbalance_always_opens:
            option.imbalance.is_forced = True
        yield 1 + steps
