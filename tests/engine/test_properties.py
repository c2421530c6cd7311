import os
import subprocess
import sys
from collections import Counter

import pytest

import reference
from primebook.engine import commands, events
from primebook.engine.revisions import FIRST_REVISION
from primebook.engine.terms import Bound, Context, Ending, Rule
from primebook.scenario.player import Player
from support.audit import audit
from support.mixed_flow import mixed_scenario
from support.processes import REPOSITORY
from support.responses import AUCTION, IMBALANCE, ROUTE_TIMER
from support.scenarios import ROOT

SLICES = 2
DIGEST = """
import hashlib, reference
from primebook.scenario import player, script
digest = hashlib.sha256()
for seed in range(150):
    scenario = script.parse(reference.random_scenario(seed), "")
    playing = player.Player(scenario)
    for step in scenario.steps:
        playing.take(step)
    digest.update(repr(playing.log).encode())
print(digest.hexdigest())
"""
# What the mixed markets must reach, so that no invariant holds for want of a case.
CASES = {
    *Context,
    Bound.LEG_PRICES,
    Ending.THROUGH_STOP,
    events.RouteReported,
    "crossed",
    "a leg at a customer's price",
    "a cross beside a booked order",
    "a customer shares a net price with another limit",
    "a taker beside an order with its limit",
    "an order rests beside an auction",
    "an order rests beside a cPRIME",
    "an opening among several quotes",
    "a customer's leftover trades",
    "a leftover is cancelled",
    "an offer is moved to a net price",
    *(f"a response to {event} {does}" for event in (AUCTION, ROUTE_TIMER, IMBALANCE) for does in ("trades", "expires")),
    "a Complex Auction with every leg priced",
    "a customer's response is left",
    "a rival is left at the stop",
    "another MPID of the initiator is left at the stop",
    "an order is protected",
    "a complex order is protected",
    "protection is measured from an opening",
    "an exempt trade-through",
    "a former ISO is managed",
    "one MPID's order cancels another's",
}
FAULTS_OF_THE_SECOND_REVISION = {
    "absurd-complex-auction-locks-its-legs": "an auction that could not trade holds its legs",
    "absurd-complex-offer-outranks-customer": "a customer is passed over",
    "complex-auction-response-passes-customer": "a customer is passed over",
    "complex-order-stops-at-its-protection": "it trades beyond protection",
    "cprime-prints-through-customer-bid": "it rests above an auction",
    "cross-prints-through-managed-bid": "a cross prints through a booked price",
    "crossed-quote-sets-the-opening": "it opens outside the largest quote",
    "firm-legs-in-ahead-of-customer": "a customer is passed over",
    "idle-market-order-ends-auction": "an idle order ends an auction",
    "imbalance-response-survives-halt": "a response outlives an imbalance",
    "initiator-ends-its-auction-and-takes-all": "the initiator takes more than its share",
    "opening-leftover-misses-the-book": "it is cancelled beside an offer that was there",
    "opening-leftover-pays-its-limit": "a customer pays more than an offer that was there",
    "opens-after-its-quote-is-pulled": "it opens without a quote",
    "pre-open-limit-escapes-protection": "it is booked beyond protection",
    "route-response-trades-outside-its-event": "a response trades outside a route timer",
    "solicitation-steps-through-away-offer": "the taker trades through",
    "stale-iso-trades-through-at-reopening": "the maker trades through",
    "widest-quote-sets-the-opening": "it opens outside the largest quote",
}
SELF_TRADE = """
firm BR BR1 BR2
stp BR1
order S firm sell 10 1.00 member=BR1
order B firm buy 10 1.00 member=BR2
"""


class PlayerWithoutFirms(Player):
    """Its engine is never told of a firm, as none was before the third revision."""

    def apply(self, command):
        if not isinstance(command, commands.JoinFirm):
            return super().apply(command)
        self.log.append((self.time, command, []))
        return []


def test_invariants_hold_in_the_reference_models_markets():
    seen = sum((audit(reference.random_scenario(seed)) for seed in range(10**6, 10**6 + 200)), Counter())
    assert set(seen) >= {events.Trade, events.AuctionEnded, events.RouteReported, events.Cancelled, Rule.OWN_INTEREST}


@pytest.mark.parametrize("first", range(SLICES))
def test_invariants_hold_in_markets_that_mix_every_mechanism(first, pytestconfig):
    seeds = range(first, pytestconfig.getoption("random_markets"), SLICES)
    seen = sum((audit(mixed_scenario(seed)) for seed in seeds), Counter())
    assert CASES - set(seen) == set()


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("complex-auction-jumps-better-customer", "a taker jumps a better resting order"),
        ("complex-book-stays-crossed", "a crossed book could trade"),
        ("leftover-response-passes-customer", "a customer is passed over"),
        ("leftover-response-trades-through", "the maker trades through"),
        ("leg-prints-through-booked-customer", "a leg prints through a booked price"),
        ("returned-contracts-end-auction", "it rests above an auction"),
        ("solicitation-outside-nbbo", "the maker trades through"),
        ("stale-managed-price-trades-through", "the maker trades through"),
        ("sweep-takes-customer-first", "a customer is passed over"),
    ],
)
def test_the_invariants_catch_the_faults_of_the_first_revision(name, fault):
    text = (ROOT / "corrections" / f"{name}.scn").read_text()
    audit(text)
    with pytest.raises(AssertionError, match=f"^{fault}"):
        audit(text, FIRST_REVISION)


@pytest.mark.parametrize(("name", "fault"), FAULTS_OF_THE_SECOND_REVISION.items())
def test_the_invariants_catch_the_faults_of_the_second_revision(name, fault):
    text = (ROOT / "revision-3" / f"{name}.scn").read_text()
    audit(text)
    with pytest.raises(AssertionError, match=f"^{fault}"):
        audit(text, 2)


def test_the_invariants_catch_a_bid_that_rests_between_a_response_and_a_cprimes_stop():
    text = (ROOT / "revision-3" / "cprime-prints-through-customer-bid.scn").read_text()
    text = text.replace("customer buy 10 1.05", "customer buy 10 0.97")
    audit(text)
    with pytest.raises(AssertionError, match=r"^it rests above a response"):
        audit(text, 2)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ((ROOT / "revision-3" / "own-interest-across-mpids.scn").read_text(), "the initiator takes more"),
        (SELF_TRADE, "a firm trades with itself"),
    ],
    ids=["own interest", "self-trade"],
)
def test_the_invariants_catch_an_engine_that_knows_no_firms(text, fault):
    audit(text)
    with pytest.raises(AssertionError, match=f"^{fault}"):
        audit(text, player_type=PlayerWithoutFirms)


def test_the_same_commands_give_the_same_events_under_any_hash_seed():
    path = os.pathsep.join(filter(None, [str(REPOSITORY / "tests"), os.environ.get("PYTHONPATH")]))
    digests = {
        subprocess.check_output(
            [sys.executable, "-P", "-c", DIGEST], env=os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": path}
        )
        for seed in ("1", "2")
    }
    assert len(digests) == 1
