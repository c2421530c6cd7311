"""Auctions of the simulated members, exported as scenarios. They take turns on a manual clock, so a seed fixes all."""

import random
from collections import Counter, deque
from contextlib import suppress

import pytest

from primebook import RequestRejected, Side
from primebook.engine.terms import AuctionKind
from primebook.scenario import script
from primebook.scenario.export import INEXACT, export
from primebook.scenario.player import play
from primebook.simulation.agents import AwayMarkets, Broker, MarketMaker
from primebook.simulation.prices import Prices
from primebook.wire import orders
from support.harness import reports


async def take_turns(venue, seed, turns):
    chance, prices, ais = random.Random(seed), Prices(seed), await venue.feed("ais", from_sequence=1)
    makers = [MarketMaker(await venue.member(name), prices, f"{seed} {name}") for name in ("MM001", "MM002")]
    brokers = [Broker(await venue.member(name), prices, f"{seed} {name}") for name in ("BRK01", "BRK02")]
    away, rfrs, routes, read = AwayMarkets(await venue.member("AWAY1"), prices, f"{seed}"), deque(maxlen=3), deque(), 0
    await away.quote()
    for _ in range(turns):
        maker, broker = chance.choice(makers), chance.choice(brokers)
        acts = {maker.quote: 2, away.quote: 0.3, broker.start_auction: 3, broker.send_order: 6, broker.send_spread: 2}
        with suppress(RequestRejected):
            if rfrs and chance.random() < 0.3:
                await maker.respond(chance.choice(rfrs))
            elif routes and chance.random() < 0.1:
                await away.on_report(routes.popleft())
            else:
                await chance.choices(list(acts), list(acts.values()))[0]()
        last = (await away.client.advance_clock(chance.randint(0, 12))).ais_sequence
        routes += away.client.reports_so_far()
        routes = deque(each for each in routes if isinstance(each, orders.RouteOrder))
        while read < last:
            read, _, message = await anext(aiter(ais))
            rfrs += [message] if maker.wants(message) else []
    await away.client.advance_clock(100)


async def exports(venue):
    return [pair async for pair in export(venue.venue.journal, 1, lambda day, id: True)]


@pytest.mark.parametrize("seed", [1, 2])
async def test_simulated_auctions_rerun_to_the_same_fills(harness, seed):
    day_rules = {"opening": "rotation", "order_monitor": True, "protection_ticks": 5}
    await (venue := harness).start(settings={"complex_prime": True} | (day_rules if seed == 2 else {}))
    await take_turns(venue, seed, 1000)
    exported = await exports(venue)
    assert len(exported) >= 100
    assert {record.started.kind for record, _ in exported} == set(AuctionKind)
    for record, text in exported:
        assert INEXACT not in text, text
        agency, fills = f"{record.started.agency.member}-{record.started.agency.id}", Counter()
        for outcome in (outcome for outcomes in play(script.parse(text, "")) for outcome in outcomes):
            if outcome.words[0] == "trade" and agency in outcome.words:
                fills[outcome.price] += outcome.size
        for trade in record.swept + record.agency_fills() if not record.is_complex else ():
            fills[trade.price] -= trade.size
        assert record.is_complex or not any(fills.values()), text


async def test_a_complex_order_that_only_an_away_quote_keeps_from_legging_in(venue):
    maker, broker, away = [await venue.member(name) for name in ("MM001", "BRK01", "AWAY1")]
    await maker.quote(1, (93, 20), (105, 20))
    await maker.quote(3, (36, 20), (45, 20))
    await away.away_quote("CBOE", 1, (96, 5), None)
    await broker.complex_order({1: 1, 3: -1}, Side.SELL, 11, 48)
    await broker.complex_order({1: 1, 3: -1}, Side.BUY, 8, 70, auction=True)
    await broker.advance_clock(100)
    ((_, text),) = await exports(venue)
    assert INEXACT not in text
    assert "= trade BR01-2 BR01-1 8 0.51" in text


async def test_contracts_that_were_routed_before_the_auction_and_come_back_to_end_it(venue):
    maker, broker, away = [await venue.member(name) for name in ("MM001", "BRK01", "AWAY1")]
    await away.away_quote("CBOE", 1, None, (110, 5))
    await broker.order(1, Side.BUY, 5, 110)
    await broker.advance_clock(200)
    await broker.prime(1, Side.BUY, 50, 105)
    await maker.equote(1, Side.SELL, 60, 104, type="A", event=3)
    await away.report_route((await reports(away, orders.RouteOrder))[0].route, 0)
    ((_, text),) = await exports(venue)
    assert INEXACT not in text
    assert "= trade BR01-1 MM01-1 5 1.04" in text
