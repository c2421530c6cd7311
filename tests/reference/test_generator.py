"""Random scenarios reach every kind of outcome, and tell the model from one that gets a fine point wrong."""

import pytest

import reference
from reference import (
    allocation,
    auctions,
    book,
    collar,
    complex_auctions,
    complex_book,
    cprime,
    exchange,
    opening,
    protection,
)

REJECTS = """duplicate_id halted bad_size bad_price bad_terms unknown_order in_auction routing not_eligible
auction_in_progress managed_interest crossed_market penny_wide bad_stop behind_book no_auction wrong_side
worse_than_stop crosses_book price_collar order_monitor not_open bad_strategy too_many_strategies unknown_instrument"""
OUTCOMES = "reject rfr end trade cancelled notify route filled_away bbo imbalance opened"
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
    "there is no price protection": (protection, "limit_on_arrival", lambda *_: None),
    "a crossed market is the reference": (
        protection,
        "reference_price",
        lambda option, side: option.national_best(-side),
    ),
    "no market is too wide": (protection, "too_wide", lambda _: False),
    "members trade with themselves": (book, "self_trades", lambda *_: []),
    "the opening trades nothing": (opening, "pair_off", lambda *_: None),
    "an imbalance takes no responses": (
        exchange.Exchange,
        "respond_to_imbalance",
        exchange.Exchange.respond_to_auction,
    ),
    "resting complex orders never trade": (complex_book, "settle", lambda _: None),
    "all units pass a complex order": (complex_book, "customer_units", lambda *_: 0),
    "a Complex Auction jumps the book": (complex_auctions, "ranks_ahead", lambda *_: False),
    "a leg never ends a cPRIME": (cprime, "before_leg_order", lambda *_: None),
    "a complex order never ends a cPRIME": (cprime, "would_trade", lambda *_: False),
    "a cPRIME needs no leg prices": (cprime.ComplexWalk, "print_price", allocation.Walk.print_price),
}


@pytest.fixture(scope="module")
def played():
    texts = [reference.random_scenario(seed) for seed in range(900)]
    return {text: reference.play(text) for text in texts}


def test_seed_fixes_the_scenario():
    assert reference.random_scenario(1) == reference.random_scenario(1) != reference.random_scenario(2)


def test_random_scenarios_reach_every_reason(played):
    lines = [line.split() for scenario in played.values() for outcomes in scenario for line in outcomes]
    assert {words[2] for words in lines if words[0] == "reject"} == set(REJECTS.split())
    assert {words[2] for words in lines if words[0] == "end"} == set(ENDINGS.split())
    assert {words[0] for words in lines} == set(OUTCOMES.split())


def test_random_crosses_reach_every_outcome(played):
    commands = [pair for text, outcomes in played.items() for pair in zip(text.splitlines(), outcomes, strict=True)]
    lines = [line.split() for command, outcomes in commands if command.startswith("cross") for line in outcomes]
    reached = {words[2] if words[0] == "reject" else words[0] for words in lines}
    assert reached >= {"trade", "not_open", "not_eligible", "auction_in_progress", "bad_stop", "behind_book"}


@pytest.mark.parametrize("fault", FAULTS)
def test_random_scenarios_expose_fault(played, monkeypatch, fault):
    monkeypatch.setattr(*FAULTS[fault])
    assert any(reference.play(text) != outcomes for text, outcomes in played.items())
