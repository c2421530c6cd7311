"""What every login hears: the day, the instruments and halts."""

from engine import events
from engine.operations import listing
from engine.strategies.entry import strategy_listing
from gateway.reports.reporter import Reporter
from primebook.wire import mei
from primebook.wire.reference import series_fields, session_of, wire_legs


def greet_newcomers(reporter: Reporter) -> None:
    """Tell the logins that were added in the middle of a day what the others have heard."""
    exchange = reporter.venue.exchange
    newcomers = [stream for stream in reporter.streams.values() if not stream.last]
    if not newcomers:
        return
    messages = [_system_state(reporter, status) for status in ("SP" if exchange.open else "C")]
    messages += [_series_update(reporter, listing(option)) for option in exchange.options.values()]
    messages += [_strategy_update(reporter, strategy_listing(each)) for each in exchange.strategies.values()]
    messages += [_status(reporter, name, True) for name, each in exchange.classes.items() if each.halted]
    for stream in newcomers:
        for message in messages:
            stream.add(message)


def day_opened(reporter: Reporter, event: events.DayOpened) -> None:
    reporter.broadcast(_system_state(reporter, "S"))
    reporter.broadcast(_system_state(reporter, "P"))


def day_closed(reporter: Reporter, event: events.DayClosed) -> None:
    reporter.broadcast(_system_state(reporter, "C"))


def listed(reporter: Reporter, event: events.Listed) -> None:
    reporter.broadcast(_series_update(reporter, event))


def strategy_listed(reporter: Reporter, event: events.StrategyListed) -> None:
    reporter.broadcast(_strategy_update(reporter, event))


def trading_status(reporter: Reporter, event: events.TradingStatus) -> None:
    reporter.broadcast(_status(reporter, event.underlying, event.halted))


def _system_state(reporter: Reporter, status: str) -> bytes:
    session = session_of(reporter.venue.exchange.day)
    return mei.SystemState(reporter.time_of_day(), mei.PROTOCOL, session, status).encode()


def _series_update(reporter: Reporter, event: events.Listed) -> bytes:
    series, today = event.series, reporter.venue.exchange.date
    fields = series_fields(series, event.ticks, event.priority_width, event.active, reporter.hours, today)
    return mei.SeriesUpdate(reporter.time_of_day(), series.id, *fields).encode()


def _strategy_update(reporter: Reporter, event: events.StrategyListed) -> bytes:
    legs = wire_legs(event.legs)
    return mei.StrategyUpdate(reporter.time_of_day(), event.id, event.underlying, "A", "N", len(legs), legs).encode()


def _status(reporter: Reporter, underlying: str, halted: bool) -> bytes:
    time = reporter.time_of_day()
    return mei.UnderlyingStatus(time, underlying, "H" if halted else "R", "M", 0 if halted else time).encode()
