"""A finished auction as a scenario that gives the same fills. Each export is played, to be sure."""

from collections import Counter
from collections.abc import AsyncIterator, Callable

from primebook.audit.auction_records import AuctionRecord, AuctionRecorder
from primebook.audit.auction_view import NameParty
from primebook.audit.entries import Entry, ReferenceData, spans_from
from primebook.audit.trail import KIND_NAMES
from primebook.audit.wording import clock_time
from primebook.engine import events
from primebook.engine.revisions import REVISION
from primebook.engine.state.exchange import Exchange
from primebook.engine.state.strategy import Leg, Strategy
from primebook.engine.terms import COMPLEX_AUCTIONS, Ending, Kind
from primebook.journal import batches
from primebook.journal.archived import ArchivedJournal
from primebook.journal.recovery import recover
from primebook.scenario import script
from primebook.scenario.player import Player
from primebook.scenario.transcript import transcript
from primebook.scenario.what_if import records_of
from primebook.scenario.writer import ScenarioWriter, party_name

INEXACT = "# NOT EXACT: this gives other fills than the auction did."


async def export(
    journal: ArchivedJournal, first_batch: int, wanted: Callable[[int, int], bool]
) -> AsyncIterator[tuple[AuctionRecord, str]]:
    """The auctions that began in `first_batch` or later and are `wanted`, by their day and id."""
    for span in await spans_from(journal, first_batch):
        async for exported in _export_span(journal, span, wanted):
            yield exported


async def _export_span(
    journal: ArchivedJournal, span: range, wanted: Callable[[int, int], bool]
) -> AsyncIterator[tuple[AuctionRecord, str]]:
    engine, recorder = (await recover(journal, span.start - 1)).engine, AuctionRecorder()
    reference = ReferenceData()
    writers: dict[int, ScenarioWriter] = {}
    async for number, data in journal.scan(span.start - 1):
        for *_, time, command, happened in reference.entries(batches.decode(number, data)):
            for event in happened:
                if isinstance(event, events.AuctionStarted) and wanted(engine.exchange.day, event.id):
                    writers[event.id] = _writer(engine.exchange, event, happened, time)
            engine.apply(time, command)
            for writer in writers.values():
                writer.follow(time, command, happened)
            for record in recorder.follow(Entry(number, engine.exchange.day, "", time, command, happened)):
                if record.started.id in writers:
                    yield record, _finish(writers.pop(record.started.id), record, engine.exchange)
        if number + 1 >= span.stop:
            return


def _writer(
    exchange: Exchange, started: events.AuctionStarted, happened: list[events.Event], time: int
) -> ScenarioWriter:
    if started.kind not in COMPLEX_AUCTIONS:
        option = exchange.options[started.instrument]
        return ScenarioWriter(exchange, [option], None, [option.side(started.side).opposite()], time)
    strategy = exchange.strategies.get(started.instrument)
    if strategy is None:  # this very order creates it
        legs = next(event.legs for event in happened if isinstance(event, events.StrategyListed))
        strategy = Strategy(started.instrument, [Leg(exchange.options[option], ratio) for option, ratio in legs])
    far = [leg.taken_by(strategy.side(started.side)) for leg in strategy.legs]
    return ScenarioWriter(exchange, [leg.option for leg in strategy.legs], strategy, far, time)


def _finish(writer: ScenarioWriter, record: AuctionRecord, exchange: Exchange) -> str:
    started, ended = record.started, record.ended
    if ended is not None:
        writer.wait_until(ended.time)
        if ended.ending in (Ending.HALT, Ending.CLOSE):
            writer.lines.append(f"halt {writer.underlying}")
    title = f"# {KIND_NAMES[started.kind]} {started.id}, begun on {exchange.date} at {clock_time(record.time)}."
    scenario = script.parse("\n".join([title, *writer.lines]), "export")
    player = Player(scenario)
    text = transcript(scenario, [player.take(step) for step in scenario.steps])
    agency = party_name(started.agency)
    original = _fills(record, lambda party: f"{agency}.contra" if party.kind is Kind.CONTRA else party_name(party))
    again = [_fills(each, player.symbols.name_of) for each in records_of(player)]
    if again == [original]:
        return text
    if (revision := exchange.legacy.revision) != REVISION:
        return f"{INEXACT} It ran under revision {revision} of the rules, and this uses {REVISION}.\n{text}"
    return f"{INEXACT} A scenario cannot say all that the wire can.\n{text}"


def _fills(record: AuctionRecord, name: NameParty) -> Counter[tuple[str, str, int]]:
    fills: Counter[tuple[str, str, int]] = Counter()
    for trade in record.swept + record.trades:
        fills[name(trade.buyer), name(trade.seller), trade.price] += trade.size
    return fills
