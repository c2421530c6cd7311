"""Events to feed messages."""

from collections.abc import Callable
from typing import Any, Final, final

from primebook.engine import events
from primebook.engine.commands import Command
from primebook.engine.events import Event
from primebook.engine.state.exchange import Exchange
from primebook.engine.terms import COMPLEX_AUCTIONS, Context
from primebook.transport.outbox import Outbox
from primebook.transport.sink import Asker, Sink
from primebook.wire import feeds
from primebook.wire.generated import write_feeds as write
from primebook.wire.layout import Message
from primebook.wire.reference import Hours

from . import messages, strategies
from .channel import Channel

_TRADE_CONDITIONS: Final = {
    Context.BOOK: "I",
    Context.SWEEP: "S",
    Context.PRIME: "a",
    Context.SOLICITATION: "a",
    Context.ISO_PRIME: "b",
    Context.COMPLEX: "f",
    Context.LEGGED: "j",
    Context.COMPLEX_PRIME: "g",
    Context.CROSS: "c",
    Context.OPENING: "I",
    Context.REOPENING: "J",
}


@final
class Publisher(Sink):
    def __init__(self, exchange: Exchange, outbox: Outbox, hours: Hours) -> None:
        self.exchange = exchange
        self.hours = hours
        self.ais = Channel("ais", outbox)
        self.tom = Channel("tom", outbox)
        self.ctom = Channel("ctom", outbox)
        self.channels = [self.ais, self.tom, self.ctom]
        self.time = 0

    def publish(self, time: int, asker: Asker | None, command: Command, happened: list[Event]) -> None:
        self.time = time
        for event in happened:
            if isinstance(event, events.Top):  # the commonest skip the table
                _top(self, event)
            elif isinstance(event, events.Trade):
                _trade(self, event)
            elif not isinstance(event, (events.Entered, events.Accepted, events.Cancelled)):
                publish = _PUBLISHERS.get(type(event))
                if publish is not None:
                    publish(self, event)


def _top(publisher: Publisher, top: events.Top) -> None:
    tom, product, bid, offer = publisher.tom, top.instrument, top.bid, top.offer
    option = publisher.exchange.options.get(product)  # None if it has just been delisted
    nanoseconds, halted = tom.stamp(publisher.time), option is not None and messages.is_stopped(option)
    if bid is not None and offer is not None and not bid.customer_led and not offer.customer_led:
        messages.both_sides(tom.top_packet(product), nanoseconds, product, bid, offer, halted)
        return
    # The side that a customer's order has swept goes first, so that the feed never shows a crossed market.
    if offer is not None and not offer.customer_led:
        messages.one_side(tom.top_packet(product), nanoseconds, product, False, offer, halted)
    if bid is not None:
        messages.one_side(tom.top_packet(product), nanoseconds, product, True, bid, halted)
    if offer is not None and offer.customer_led:
        messages.one_side(tom.top_packet(product), nanoseconds, product, False, offer, halted)


def _trade(publisher: Publisher, trade: events.Trade) -> None:
    tom, condition = publisher.tom, _TRADE_CONDITIONS[trade.context]
    nanoseconds = tom.stamp(publisher.time)
    write.last_sale(
        tom.stream.packet(), nanoseconds, trade.option, trade.id, 0, 0, 0, trade.price, trade.size, condition
    )


def _trade_corrected(publisher: Publisher, event: events.TradeCorrected) -> None:
    """Trade IDs begin again each day, so the feed cannot name an earlier day's."""
    tom, trade, before = publisher.tom, event.trade, event.number - 1
    if trade.day != publisher.exchange.day:
        return
    which, condition = (tom.stamp(publisher.time), trade.option, trade.id), _TRADE_CONDITIONS[trade.context]
    tom.send(feeds.TradeCancel(*which, before, event.price_before, event.size_before, condition))
    if event.size:
        tom.send(feeds.LastSale(*which, event.number, trade.id, before, event.price, event.size, condition))


def _auction_started(publisher: Publisher, event: events.AuctionStarted) -> None:
    publisher.ais.send(request_for_responses(publisher.ais.stamp(publisher.time), event))


def request_for_responses(nanoseconds: int, event: events.AuctionStarted) -> Message:
    if event.kind in COMPLEX_AUCTIONS:
        return strategies.auction(nanoseconds, event)
    what = (event.instrument, "P", event.id, event.price, event.side, event.size, 0, 0, 0)
    return feeds.LiquidityEvent(nanoseconds, *what, "", event.agency.origin)


def _route_timer_started(publisher: Publisher, event: events.RouteTimerStarted) -> None:
    ais, side, origin = publisher.ais, event.side, event.party.origin
    unfilled = event.size - event.to_route - event.to_match
    sizes = (event.to_match, event.to_route, unfilled, unfilled if event.through else 0)
    what = (event.option, "R", event.id, event.price, side, *sizes)
    ais.send(feeds.LiquidityEvent(ais.stamp(publisher.time), *what, "", origin))


def _imbalance(publisher: Publisher, event: events.Imbalance) -> None:
    sizes = [messages.capped(size) for size in (event.matched, 0, event.unfilled, event.through_range)]
    what = (event.option, "O", 0, event.price, event.side, sizes[0], sizes[1], sizes[2], sizes[3])
    publisher.ais.send(feeds.LiquidityEvent(publisher.ais.stamp(publisher.time), *what, "", None))


def _strategy_listed(publisher: Publisher, event: events.StrategyListed) -> None:
    for channel in (publisher.ais, publisher.ctom):
        channel.send_value("C", event.id, strategies.definition(channel.stamp(publisher.time), event))


def _strategy_top(publisher: Publisher, top: events.StrategyTop) -> None:
    ctom, strategy = publisher.ctom, publisher.exchange.strategies.get(top.strategy)
    if strategy is None:  # it ended with the day
        return
    if top.bid is not None and top.offer is not None:
        ctom.send_value("T", strategy.id, strategies.both_sides(ctom.stamp(publisher.time), strategy))
    else:
        ctom.send_value("T", strategy.id, strategies.one_side(ctom.stamp(publisher.time), strategy, top.offer is None))


def _complex_trade(publisher: Publisher, trade: events.ComplexTrade) -> None:
    publisher.ctom.send(strategies.sale(publisher.ctom.stamp(publisher.time), trade))


def _day_opened(publisher: Publisher, event: events.DayOpened) -> None:
    for channel in publisher.channels:
        channel.begin_day()
    _day_changed(publisher, event)


def _day_changed(publisher: Publisher, event: events.DayOpened | events.DayClosed) -> None:
    day, open = publisher.exchange.day, isinstance(event, events.DayOpened)
    for channel in publisher.channels:
        channel.send_value("S", 0, messages.system_state(channel.stamp(publisher.time), channel.protocol, day, open))


def _listed(publisher: Publisher, event: events.Listed) -> None:
    message = messages.series(publisher.time % messages.SECOND, event, publisher.hours, publisher.exchange.date)
    _send_to_all(publisher, "P", event.series.id, message)


def _class_status(publisher: Publisher, event: events.TradingStatus | events.PreOpen) -> None:
    status = messages.underlying_status(publisher.time, publisher.exchange.classes[event.underlying])
    _send_to_all(publisher, "U", event.underlying, status)


def _trading_status(publisher: Publisher, event: events.TradingStatus) -> None:
    _class_status(publisher, event)
    if event.tops_follow:
        return
    option_class, ctom = publisher.exchange.classes[event.underlying], publisher.ctom
    # Every top goes out again, for its change of condition.
    for strategy in option_class.strategies.values():
        ctom.send_value("T", strategy.id, strategies.both_sides(ctom.stamp(publisher.time), strategy))
    for option in option_class.options:
        nanoseconds = publisher.tom.stamp(publisher.time)
        messages.top_of(publisher.tom.top_packet(option.id), nanoseconds, option)


def _send_to_all(publisher: Publisher, type: str, subject: int | str, message: Message) -> None:
    for channel in publisher.channels:
        channel.stamp(publisher.time)
        channel.send_value(type, subject, message)


_PUBLISHERS: Final[dict[type, Callable[[Publisher, Any], None]]] = {
    events.AuctionStarted: _auction_started,
    events.RouteTimerStarted: _route_timer_started,
    events.StrategyListed: _strategy_listed,
    events.StrategyTop: _strategy_top,
    events.ComplexTrade: _complex_trade,
    events.TradeCorrected: _trade_corrected,
    events.DayOpened: _day_opened,
    events.DayClosed: _day_changed,
    events.Listed: _listed,
    events.TradingStatus: _trading_status,
    events.PreOpen: _class_status,
    events.Imbalance: _imbalance,
}
