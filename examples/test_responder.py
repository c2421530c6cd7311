"""Tests of responder.py against the real venue: `pytest examples`."""

import asyncio

import pytest

from primebook import Side
from primebook.wire import mei
from responder import answer_auctions

CALL = "XYZ270115C00050000"
pytestmark = pytest.mark.primebook(options=[CALL], start="2027-01-04")


async def start(venue, udp=False):
    """Returns the responder's client and task, and a broker to start auctions with."""
    maker, ais = await venue.member("MM001"), await venue.subscriber("ais", udp=udp)
    await venue.away(CALL, (100, 10), (110, 10))
    return maker, asyncio.create_task(answer_auctions(maker, ais)), await venue.member("BRK01")


def fills(maker):
    return [(each.side, each.size, each.price) for each in maker.reports_so_far() if isinstance(each, mei.Execution)]


async def test_it_wins_half_of_every_auction(primebook_venue):
    maker, _task, broker = await start(primebook_venue)
    for _ in range(10):
        for side in Side:
            await broker.prime(CALL, side, 50, 105)
            await primebook_venue.advance(100)
    assert fills(maker) == [(Side.SELL, 25, 104), (Side.BUY, 25, 106)] * 10


async def test_it_loses_to_a_better_price(primebook_venue):
    maker, _task, broker = await start(primebook_venue)
    rival = await primebook_venue.member("MM002")
    await broker.prime(CALL, Side.BUY, 50, 105)
    await rival.equote(CALL, Side.SELL, 50, 103, type="A", event=1)
    await primebook_venue.advance(100)
    (cancel,) = [each for each in maker.reports_so_far() if isinstance(each, mei.CancelNotice)]
    assert "at 1.03 took all 50" in await primebook_venue.explain("MM01", cancel.id)


async def test_it_recovers_a_lost_rfr_in_time(primebook_venue):
    maker, _task, broker = await start(primebook_venue, udp=True)
    primebook_venue.drop_packets("ais", 2)
    await broker.prime(CALL, Side.BUY, 50, 105)
    await primebook_venue.advance(100)
    assert fills(maker) == [(Side.SELL, 25, 104)]


async def test_it_goes_on_after_losing_its_link(primebook_venue):
    maker, task, broker = await start(primebook_venue)
    await primebook_venue.cut("MM001")
    await broker.prime(CALL, Side.BUY, 50, 105)
    await primebook_venue.advance(100)
    await primebook_venue.mend("MM001")
    await broker.prime(CALL, Side.BUY, 20, 105)
    await primebook_venue.advance(100)
    assert fills(maker) == [(Side.SELL, 10, 104)]
    assert not task.done()
