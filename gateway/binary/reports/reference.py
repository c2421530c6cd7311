"""What every login hears: the day, the instruments, halts and openings."""

from primebook.engine import events
from primebook.engine.complex.order_entry import strategy_listing
from primebook.engine.day.listing import listing
from primebook.engine.terms import Phase
from primebook.wire import mei, orders
from primebook.wire.layout import Message
from primebook.wire.reference import series_fields, session_of, wire_legs

from ..session import Directory


def recall_day(directory: Directory) -> None:
    """A day that began in stored format 1 has no shared stream, so one is made for the logins that are added later.

    Call it before any login is seated.
    """
    exchange = directory.exchange
    if directory.shared.last or not exchange.day:
        return
    for status in "SP" if exchange.phase is Phase.OPEN else "C":
        directory.broadcast(_system_state(directory, status))
    for option in exchange.options.values():
        listed(directory, listing(option))
    for strategy in exchange.strategies.values():
        strategy_listed(directory, strategy_listing(strategy))
    for name, option_class in exchange.classes.items():
        if option_class.phase is Phase.HALTED:
            directory.broadcast(_status(directory, name, "H", 0))


def day_opened(directory: Directory, event: events.DayOpened) -> None:
    directory.broadcast(_system_state(directory, "S"))
    directory.broadcast(_system_state(directory, "P"))


def day_closed(directory: Directory, event: events.DayClosed) -> None:
    directory.broadcast(_system_state(directory, "C"))


def listed(directory: Directory, event: events.Listed) -> None:
    series, today = event.series, directory.exchange.date
    fields = series_fields(series, event.ticks, event.priority_width, event.active, directory.hours, today)
    directory.broadcast(mei.SeriesUpdate(directory.time_of_day(), series.id, *fields))


def strategy_listed(directory: Directory, event: events.StrategyListed) -> None:
    time, legs = directory.time_of_day(), wire_legs(event.legs)
    directory.broadcast(mei.StrategyUpdate(time, event.id, event.underlying, "A", "N", len(legs), legs))


def trading_status(directory: Directory, event: events.TradingStatus) -> None:
    expected = 0 if event.halted else event.rotation_at or directory.exchange.now
    directory.broadcast(_status(directory, event.underlying, "H" if event.halted else "R", expected))


def pre_open(directory: Directory, event: events.PreOpen) -> None:
    directory.broadcast(_status(directory, event.underlying, "O", event.rotation_at))


def opened(directory: Directory, event: events.Opened) -> None:
    directory.broadcast(orders.OptionOpened(directory.time_of_day(), event.option, event.price, event.size))


def _system_state(directory: Directory, status: str) -> Message:
    session = session_of(directory.exchange.day)
    return mei.SystemState(directory.time_of_day(), mei.PROTOCOL, session, status)


def _status(directory: Directory, underlying: str, status: str, expected: int) -> Message:
    time = directory.time_of_day()
    expected = expected and max(1, time + expected - directory.exchange.now)  # it may have been before midnight
    return mei.UnderlyingStatus(time, underlying, status, "A" if status == "O" else "M", expected)
