"""What operators do: list, configure, halt and resume."""

from ..auctions.ending import conclude
from ..commands import AdoptRules, Configure, Halt, ListSeries, Resume
from ..events import Listed, TradingStatus
from ..matching.handling import follow_away_move
from ..revisions import Legacy
from ..risk.protection import enforce_arm, pull_quotes
from ..state.auction import Auction
from ..state.exchange import Exchange
from ..state.option import Option, OptionClass
from ..state.route import RouteTimer
from ..terms import Cause, Ending, Phase, Reason


def listing(option: Option) -> Listed:
    return Listed(option.series, option.option_class.ticks, option.option_class.priority_width)


def adopt_rules(exchange: Exchange, command: AdoptRules) -> None:
    exchange.legacy = Legacy(command.revision)


def configure(exchange: Exchange, command: Configure) -> None:
    option_class = exchange.classes.get(command.underlying)
    if option_class is None:
        exchange.classes[command.underlying] = OptionClass(command.underlying, command.settings)
        return
    published = (option_class.ticks, option_class.priority_width)
    option_class.configure(command.settings)
    if published != (option_class.ticks, option_class.priority_width):
        exchange.events += [listing(option) for option in option_class.options]


def list_series(exchange: Exchange, command: ListSeries) -> None:
    series = command.series
    option_class = exchange.classes.get(series.underlying)
    if option_class is None or series.id in exchange.options:
        exchange.reject("", 0, Reason.UNKNOWN_INSTRUMENT if option_class is None else Reason.DUPLICATE_ID)
        return
    option = Option(series, option_class)
    exchange.options.add(option)
    option_class.options.append(option)
    exchange.last_product = max(exchange.last_product, series.id)
    exchange.events.append(listing(option))


def halt(exchange: Exchange, command: Halt) -> None:
    option_class = exchange.classes.get(command.underlying)
    if option_class is None or option_class.phase is Phase.HALTED:
        return
    end_timers(exchange, option_class, Ending.HALT)
    option_class.phase = Phase.HALTED
    exchange.events.append(TradingStatus(option_class.underlying, True))
    for member in exchange.members.values():
        pull_quotes(exchange, member, [option_class.underlying], Cause.HALT)


def end_timers(exchange: Exchange, only: OptionClass | None, ending: Ending) -> None:
    """Auctions are allocated, since their agency orders are guaranteed. Then route timers end, without routing."""
    for timer in list(exchange.timers.running.values()):
        if isinstance(timer, Auction) and (only is None or timer.book.option_class is only):
            conclude(exchange, timer, ending, None)
            enforce_arm(exchange)
    for timer in list(exchange.timers.running.values()):
        if isinstance(timer, RouteTimer) and (only is None or timer.side.book.option_class is only):
            exchange.end_route_timer(timer, ending)


def resume(exchange: Exchange, command: Resume) -> None:
    option_class = exchange.classes.get(command.underlying)
    if option_class is None or option_class.phase is Phase.OPEN:
        return
    option_class.phase = Phase.OPEN
    exchange.events.append(TradingStatus(option_class.underlying, False))
    for option in option_class.options if exchange.phase is Phase.OPEN else []:
        exchange.mark_changed(option)
        follow_away_move(exchange, option, True, True)
