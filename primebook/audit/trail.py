"""The history of an order or an auction, in words."""

from collections.abc import Iterator

from primebook.audit.auction_records import AuctionRecord
from primebook.audit.entries import Entry, ReferenceData
from primebook.audit.explanations import explain, explain_complex
from primebook.audit.lives import Life, Lives
from primebook.audit.parties import label, parties_of
from primebook.audit.shortfalls import Allocation, shortfalls, took
from primebook.audit.wording import clock_time
from primebook.engine import commands, events
from primebook.engine.commands import Command
from primebook.engine.events import Event
from primebook.engine.life import asked_for
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, MAX_PRICE, MAX_SIZE, MILLISECOND, AuctionKind, Context, Kind
from primebook.gateway.rejects import explain_reject
from primebook.prices import dollars
from primebook.terms import Origin, Side

SIDES_SHOWN = 4
KIND_NAMES = {
    AuctionKind.PRIME: "PRIME",
    AuctionKind.ISO_PRIME: "ISO PRIME",
    AuctionKind.SOLICITATION: "Solicitation",
    AuctionKind.COMPLEX: "Complex Auction",
    AuctionKind.COMPLEX_PRIME: "cPRIME",
}


def contra_terms(request: commands.PairedOrder) -> str:
    if request.cross:
        return "QCC" if request.qcc else "customer cross"
    if request.auto_match:
        return "auto-match" + ("" if request.auto_match_limit is None else f" to {dollars(request.auto_match_limit)}")
    return "solicited" if request.solicitation else "last priority" if request.last_priority else "single-price"


def order_lines(entry: Entry, reference: ReferenceData, wanted: set[tuple[str, int]], lives: Lives) -> Iterator[str]:
    """Tell what one command and its events have to say about the `wanted` orders, by their MPIDs and ids."""
    command, lines = entry.command, []
    if not wanted.isdisjoint(_orders_named(command)):
        lines.append(_request(command, reference) + _names(command) + _verdict(entry.events))
    own = [event for event in entry.events if any((each.member, each.id) in wanted for each in parties_of(event))]
    why = {cancel.serial: text for cancel, text in shortfalls(entry.events)} if own else {}
    for event in own:
        lines.append(
            _happening(event, reference) + (f"  # {why[event.serial]}" if type(event) is events.Cancelled else "")
        )
    lines += [_passed_over(entry, life) for life in lives.open.values() if life.left and life.terms.legs is None]
    return (f"{entry.date} {clock_time(entry.time)}  {line}" for line in lines if line)


def _passed_over(entry: Entry, life: Life) -> str:
    """Tell of others that traded at a resting order's price, when it did not."""
    order, allocation = life.terms, Allocation()
    trades = [each for each in entry.events if type(each) is events.Trade]
    for trade in trades if order.kind is Kind.ORDER and order.answers is None else []:
        is_at_its_price = (trade.option, trade.price) == (order.instrument, order.limit)
        is_on_book = trade.context not in (*BETWEEN_COMPLEX_ORDERS, Context.CROSS)
        if is_at_its_price and is_on_book and trade.taker is not order.side:
            allocation.add(trade)
    if not allocation.by_price or (*life.key, 0) in allocation.fills:
        return ""
    others = "; ".join(took(groups, price) for price, groups in allocation.by_price.items())
    return f"not filled  # {'tier 1, in time order' if order.origin is Origin.CUSTOMER else 'tier 3'}; {others}"


def _verdict(happened: list[Event]) -> str:
    for event in happened:
        if type(event) is events.Rejected:
            return f": rejected, {event.reason}  # {explain_reject(event)}".removesuffix("  # ")
    return ""


def _names(command: Command) -> str:
    ticket, account = getattr(command, "ticket", None), getattr(command, "account", "")
    names = [f"ClOrdID {ticket.cl_ord_id}" if ticket else "", f"account {account}" if account else ""]
    return f" ({', '.join(filter(None, names))})" if any(names) else ""


def _orders_named(command: Command) -> list[tuple[str, int]]:
    if not isinstance(command, commands.Request | commands.NoteRefusal):
        return []
    return [(command.member, getattr(command, name, command.id)) for name in ("id", "target", "contra_id")]


def _request(command: Command, reference: ReferenceData) -> str:
    name = "".join(instrument_name(order, reference) for order in asked_for(command, {})[:1])
    match command:
        case commands.NewOrder() | commands.ComplexOrder():
            order = f"{command.side} {_size(command.size)} {name} at {_price(command.limit)}"
            return f"{command.origin} order, {command.time_in_force}: {order}"
        case commands.PairedOrder():
            order = f"{command.side} {_size(command.size)} {name} at {_price(command.price)}"
            return f"paired order: {order}; contra {command.contra_id}, {contra_terms(command)}"
        case commands.Respond():
            event = f"auction {command.auction}" if command.auction else "the opening"
            return (
                f"{command.origin} response to {event}: {command.side} {_size(command.size)} at {_price(command.price)}"
            )
        case commands.Replace():
            return f"replace of order {command.target}: {_size(command.size)} at {_price(command.limit)}"
        case commands.NoteRefusal():
            return f"order to {command.side}: refused by the gateway, {command.reason}: {command.detail}"
        case commands.Cancel():
            return f"cancel of order {command.target}"
        case commands.Quotes():
            sides = [_quote_side(entry, reference) for entry in command.entries[:SIDES_SHOWN]]
            more = len(command.entries) - len(sides)
            return f"quote: {'; '.join(sides)}" + f"; and {more} more sides" * (more > 0)
    return type(command).__name__


def _size(size: int) -> str:
    """FIX passes on a size or a price that it cannot read as one just out of range."""
    return "an invalid size of" if size > MAX_SIZE else str(size)


def _price(price: int | None) -> str:
    return "the market" if price is None else "an invalid price" if price == MAX_PRICE + 1 else dollars(price)


def _quote_side(entry: commands.QuoteEntry, reference: ReferenceData) -> str:
    name = reference.name(entry.option)
    if entry.price is None:
        return f"no {'bid' if entry.side is Side.BUY else 'offer'} in {name}"
    return f"{entry.side} {entry.size} {name} at {dollars(entry.price)}"


def instrument_name(order: events.Entered, reference: ReferenceData) -> str:
    """A strategy that was named by its legs keeps them as they were written."""
    if order.legs:
        return " / ".join(f"{ratio:+} {reference.name(option)}" for option, ratio in order.legs)
    return reference.name(order.instrument, order.legs is not None)


def _happening(event: Event, reference: ReferenceData) -> str:
    match event:
        case events.Trade() | events.ComplexTrade():
            return trade_line(event, reference)
        case events.Cancelled():
            return f"cancelled {event.size}: {event.cause}"
        case events.AuctionStarted():
            return f"auction {event.id} began: {event.side} {event.size} at {dollars(event.price)}"
        case events.RouteTimerStarted():
            return f"route timer {event.id} began: {event.size} expected at {dollars(event.price)}"
        case events.AuctionEnded():
            return f"auction {event.id} ended: {event.ending}"
        case events.RouteTimerEnded():
            return f"route timer {event.id} ended: {event.ending}"
        case events.Routed():
            return f"route {event.route}: {event.size} to {event.exchange} at {dollars(event.price)}"
        case events.RouteReported():
            return f"route {event.route}: {event.exchange} filled {event.filled} and returned {event.returned}"
        case events.RouteOverdue():
            return f"route {event.route} is overdue"
        case events.NotRouted():
            return "not routed: no router is connected"
        case events.CancelPending():
            return f"cancelled while all of it is away: {event.cause}"
        case events.Carried():
            return f"carried over with {event.party.left} open"
    return ""


def trade_line(trade: events.Trade | events.ComplexTrade, reference: ReferenceData) -> str:
    terms = f"{trade.size} at {dollars(trade.price)}"
    if isinstance(trade, events.ComplexTrade):
        verb = f"{label(trade.taker)} {'bought' if trade.side is Side.BUY else 'sold'} {terms} net"
        if trade.maker is None:
            return f"{verb}, by legging in"
        legs = [reference.name(option) for option, _ in reference.strategies[trade.strategy]]
        return f"{verb}, with {label(trade.maker)}  # {explain_complex(trade, legs)}"
    if trade.context in BETWEEN_COMPLEX_ORDERS:
        return ""  # its strategy's line gives the leg prices
    leg = f" of {reference.name(trade.option)}" if trade.context is Context.LEGGED else ""
    return f"{label(trade.buyer)} bought {terms}{leg} from {label(trade.seller)}  # {explain(trade)}"


def auction_lines(record: AuctionRecord, date: str, reference: ReferenceData) -> Iterator[str]:
    started, request = record.started, record.request
    contra = f", contra {contra_terms(request)}" if isinstance(request, commands.PairedOrder) else ""
    name = reference.name(started.instrument, record.is_complex)
    order = f"{label(started.agency)} to {started.side} {started.size} at {dollars(started.price)}"
    yield f"{KIND_NAMES[started.kind]} {started.id} of day {record.day}: {name}"
    yield f"  {date} {clock_time(record.time)}  {order}{contra}"
    yield from (f"  {'before':>10}  {trade_line(trade, reference)}" for trade in record.swept)
    for response in record.responses:
        gone = "" if response.withdrawn is None else f", withdrawn at {_since(record, response.withdrawn).strip()}"
        terms = f"{response.order.size} at {dollars(response.price)}"
        who = f"{response.order.member}:{response.order.id} responded as {response.order.origin}"
        yield f"  {_since(record, response.time)}  {who}: {terms}{gone}"
    if record.ended is not None:
        by = "" if record.ended.ended_by is None else f", by {label(record.ended.ended_by)}"
        yield f"  {_since(record, record.ended.time)}  ended: {record.ended.ending}{by}"
    trades: list[events.Trade | events.ComplexTrade] = [*record.complex_trades, *record.trades]
    yield from (f"  {'':10}  {line}" for trade in trades if (line := trade_line(trade, reference)))
    yield from (f"  {'':10}  {member}:{id} got no more  # {why}" for (member, id), why in record.shortfalls().items())


def _since(record: AuctionRecord, time: int) -> str:
    return f"{(time - record.time) / MILLISECOND:+7.1f} ms"
