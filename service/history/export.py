"""A finished auction as a scenario that gives the same fills. Each export is played, to be sure."""

from collections import Counter
from collections.abc import AsyncIterator, Callable

from engine import events
from engine.exchange import Exchange
from engine.revisions import REVISION
from engine.strategies.strategy import Leg, Strategy
from engine.terms import AuctionKind, Ending, Kind
from service.describe import clock_time
from service.history.picture import NameParty
from service.history.scripting import Scribe, party_name
from service.history.stories import Chronicle, Story
from service.history.telling import KIND_NAMES
from service.journal import batches
from service.journal.interface import Journal
from service.journal.recovery import recover
from service.scenario import script
from service.scenario.player import Player
from service.scenario.transcript import transcript
from service.scenario.what_if import stories_of

INEXACT = "# NOT EXACT: this gives other fills than the auction did."


async def export(
    journal: Journal, first_batch: int, wanted: Callable[[int, int], bool]
) -> AsyncIterator[tuple[Story, str]]:
    """The auctions that began in `first_batch` or later and are `wanted`, by their day and id."""
    engine, chronicle = (await recover(journal, first_batch - 1)).engine, Chronicle()
    scribes: dict[int, Scribe] = {}
    async for number, data in journal.scan(first_batch - 1):
        batch = batches.decode(number, data)
        for time, command, happened in zip(batch.times, batch.commands, batch.events):
            for event in happened:
                if isinstance(event, events.AuctionStarted) and wanted(engine.exchange.day, event.id):
                    scribes[event.id] = _scribe(engine.exchange, event, happened, time)
            engine.apply(time, command)
            for scribe in scribes.values():
                scribe.follow(time, command, happened)
            for story in chronicle.follow(engine.exchange.day, number, time, command, happened):
                if story.started.id in scribes:
                    yield story, _finish(scribes.pop(story.started.id), story, engine.exchange)


def _scribe(exchange: Exchange, started: events.AuctionStarted, happened: list[events.Event], time: int) -> Scribe:
    if started.kind is not AuctionKind.COMPLEX:
        option = exchange.options[started.instrument]
        return Scribe(exchange, [option], None, [option.side(started.side).opposite()], time)
    strategy = exchange.strategies.get(started.instrument)
    if strategy is None:  # this very order creates it
        legs = next(event.legs for event in happened if isinstance(event, events.StrategyListed))
        strategy = Strategy(started.instrument, [Leg(exchange.options[option], ratio) for option, ratio in legs])
    far = [leg.taken_by(strategy.side(started.side)) for leg in strategy.legs]
    return Scribe(exchange, [leg.option for leg in strategy.legs], strategy, far, time)


def _finish(scribe: Scribe, story: Story, exchange: Exchange) -> str:
    started, ended = story.started, story.ended
    if ended is not None:
        scribe.wait_until(ended.time)
        if ended.ending in (Ending.HALT, Ending.CLOSE):
            scribe.lines.append(f"halt {scribe.underlying}")
    title = f"# {KIND_NAMES[started.kind]} {started.id}, begun on {exchange.date} at {clock_time(story.time)}."
    scenario = script.parse("\n".join([title, *scribe.lines]), "export")
    player = Player(scenario)
    text = transcript(scenario, [player.take(step) for step in scenario.steps])
    agency = party_name(started.agency)
    original = _fills(story, lambda party: f"{agency}.contra" if party.kind is Kind.CONTRA else party_name(party))
    again = [_fills(each, player.cast.name_of) for each in stories_of(player)]
    if again == [original]:
        return text
    if (revision := exchange.legacy.revision) != REVISION:
        return f"{INEXACT} It ran under revision {revision} of the rules, and this uses {REVISION}.\n{text}"
    return f"{INEXACT} A scenario cannot say all that the wire can.\n{text}"


def _fills(story: Story, name: NameParty) -> Counter[tuple[str, str, int]]:
    fills: Counter[tuple[str, str, int]] = Counter()
    for trade in story.swept + story.trades:
        fills[name(trade.buyer), name(trade.seller), trade.price] += trade.size
    return fills
