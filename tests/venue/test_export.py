import asyncio
from collections import Counter

from config.demo import demo_config
from engine.terms import AuctionKind
from service.admin.watch import Watch
from service.history.export import INEXACT, export
from service.scenario import script
from service.scenario.player import play
from service.simulation.market import simulate, with_simulated_logins
from service.venue import PRIVATE_PORTS
from support.harness import eventually


async def test_simulated_auctions_rerun_to_the_same_fills(harness):
    config = with_simulated_logins(demo_config(PRIVATE_PORTS | {"venue": {"hours": "manual"}}))
    watch = Watch(await harness.start(config, manual=False))
    market = asyncio.create_task(simulate(harness.venue, seed=1, pace=20))
    await eventually(lambda: len(watch.stories) >= 200 or market.done(), seconds=60)
    market.cancel()
    await asyncio.wait([market])
    assert market.cancelled()
    exported = [pair async for pair in export(harness.venue.journal, 1, lambda day, id: True)]
    assert len(exported) >= 200
    assert {story.started.kind for story, _ in exported} == set(AuctionKind)
    for story, text in exported:
        assert INEXACT not in text, text
        agency, fills = f"{story.started.agency.member}-{story.started.agency.id}", Counter()
        for outcome in (outcome for outcomes in play(script.parse(text, "")) for outcome in outcomes):
            if outcome.words[0] == "trade" and agency in outcome.words:
                fills[outcome.price] += outcome.size
        for trade in story.swept + story.agency_fills() if not story.is_complex else ():
            fills[trade.price] -= trade.size
        assert story.is_complex or not any(fills.values()), text
