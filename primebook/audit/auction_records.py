"""Everything about one auction, gathered from the commands and events that pass."""

from dataclasses import dataclass, field

from primebook.audit.entries import Entry
from primebook.audit.shortfalls import NameMember, shortfalls
from primebook.engine import commands, events
from primebook.engine.events import Event
from primebook.engine.terms import COMPLEX_AUCTIONS, MILLISECOND, Cause, Context


@dataclass
class Response:
    time: int
    order: events.Entered
    price: int
    withdrawn: int | None = None


@dataclass
class AuctionRecord:
    day: int
    batch: int  # in which it began
    time: int
    request: commands.PairedOrder | commands.ComplexOrder
    started: events.AuctionStarted
    swept: list[events.Trade]  # what the agency order took before the auction began
    responses: list[Response] = field(default_factory=list)
    ended: events.AuctionEnded | None = None
    trades: list[events.Trade] = field(default_factory=list)
    complex_trades: list[events.ComplexTrade] = field(default_factory=list)
    conclusion: list[Event] = field(default_factory=list)  # from its ending to the next auction's, in that command

    @property
    def is_complex(self) -> bool:
        return self.started.kind in COMPLEX_AUCTIONS

    def milliseconds_until(self, time: int | None, places: int) -> float | None:
        return None if time is None else round((time - self.time) / MILLISECOND, places)

    def shortfalls(self, name: NameMember = str) -> dict[tuple[str, int], str]:
        """Why each response that was left over got no more, by its member and id."""
        left_over = [pair for pair in shortfalls(self.conclusion, name) if pair[0].cause is Cause.AUCTION_OVER]
        return {(cancel.party.member, cancel.party.id): why for cancel, why in left_over}

    def agency_fills(self) -> list[events.Trade]:
        """Of a paired order, without what other orders took of the leftover responses."""
        return [trade for trade in self.trades if trade.context not in (Context.BOOK, Context.SWEEP)]


class AuctionRecorder:
    def __init__(self) -> None:
        self.running: dict[int, AuctionRecord] = {}
        self._responses: dict[int, Response] = {}  # to those auctions, by serial

    def follow(self, entry: Entry) -> list[AuctionRecord]:
        """Returns the auctions that this command finished."""
        batch, day, _, time, command, happened = entry
        finished: list[AuctionRecord] = []
        for event in happened:
            if finished and not isinstance(event, events.AuctionEnded):
                finished[-1].conclusion.append(event)
            if isinstance(event, events.AuctionStarted):
                if isinstance(command, commands.PairedOrder | commands.ComplexOrder):
                    trades = [each for each in happened if isinstance(each, events.Trade)]
                    swept = [each for each in trades if event.agency.serial in (each.buyer.serial, each.seller.serial)]
                    self.running[event.id] = AuctionRecord(day, batch, time, command, event, swept)
            elif isinstance(event, events.Entered) and (record := self.running.get(event.answers or 0)):
                record.responses.append(Response(time, event, event.limit or 0))
                self._responses[event.serial] = record.responses[-1]
            elif isinstance(event, events.AuctionEnded) and event.id in self.running:
                self.running[event.id].ended, self.running[event.id].conclusion = event, [event]
                finished.append(self.running[event.id])
            elif isinstance(event, events.Trade) and event.auction in self.running:
                self.running[event.auction].trades.append(event)
            elif isinstance(event, events.ComplexTrade) and event.auction in self.running:
                self.running[event.auction].complex_trades.append(event)
            elif isinstance(event, events.Cancelled) and event.party.serial in self._responses:
                self._responses[event.party.serial].withdrawn = None if event.cause is Cause.AUCTION_OVER else time
        for record in finished:
            del self.running[record.started.id]
            for response in record.responses:
                self._responses.pop(response.order.serial, None)
        return finished
