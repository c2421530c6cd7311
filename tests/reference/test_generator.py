"""Random scenarios reach every kind of outcome, and tell the model from one that gets a fine point wrong."""

import pytest

import reference
from reference import allocation, auctions, book, collar, exchange

REJECTS = """duplicate_id halted bad_size bad_price bad_terms unknown_order in_auction routing not_eligible
auction_in_progress managed_interest crossed_market penny_wide bad_stop behind_book no_auction wrong_side
worse_than_stop crosses_book price_collar"""
ENDINGS = "timer halt response_at_book quote_lock marketable improved through_stop done away_moved"

# Each fault replaces one function of the model.
FAULTS = {
    "own interest is ordinary": (allocation.Walk, "is_own", lambda *_: False),
    "responses are not raised": (allocation, "raise_responses", lambda _: None),
    "a requote costs the tier": (auctions, "keep_tier", lambda *_: None),
    "an ioc ends an auction through the stop": (auctions, "may_rest", lambda _: True),
    "the entry trade skips customers": (auctions, "customers_beside", lambda *_: []),
    "returned contracts end no auction": (auctions, "come_back", lambda option, order: book.handle(option, order)),
    "responses go before the book's customers": (book, "customers_among", lambda _: []),
    "stale prices trade": (book, "rebook_stale", lambda _: None),
    "timers take no responses": (exchange.Exchange, "respond", exchange.Exchange.respond_to_auction),
    "there is no collar": (collar, "price_refusal", lambda *_: None),
}


@pytest.fixture(scope="module")
def played():
    texts = [reference.random_scenario(seed) for seed in range(300)]
    return {text: reference.play(text) for text in texts}


def test_seed_fixes_the_scenario():
    assert reference.random_scenario(1) == reference.random_scenario(1) != reference.random_scenario(2)


def test_random_scenarios_reach_every_reason(played):
    lines = [line.split() for scenario in played.values() for outcomes in scenario for line in outcomes]
    assert {words[2] for words in lines if words[0] == "reject"} == set(REJECTS.split())
    assert {words[2] for words in lines if words[0] == "end"} == set(ENDINGS.split())


@pytest.mark.parametrize("fault", FAULTS)
def test_random_scenarios_expose_fault(played, monkeypatch, fault):
    monkeypatch.setattr(*FAULTS[fault])
    assert any(reference.play(text) != outcomes for text, outcomes in played.items())
