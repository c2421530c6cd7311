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
    crosses,
    exchange,
    opening,
    protection,
    state,
    trials,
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
    "a buy's limit alone ends an auction through the stop": (trials, "resting_price", lambda _, order: order.limit),
    "an MPID is a firm": (state.Venue, "firm", lambda _, mpid: mpid),
    "MPIDs are counted as members": (allocation.Walk, "firms", lambda _, offers: {offer.member for offer in offers}),
    "an ending sell is never own interest": (
        allocation.Walk,
        "is_own",
        lambda walk, offer, is_own=allocation.Walk.is_own: offer is not walk.ending_sell and is_own(walk, offer),
    ),
    "a solicitation's cent passes the away offer": (
        allocation.Walk,
        "step_up",
        lambda walk, price: walk.tradable(price + walk.auction.side),
    ),
    "a timer's response is any ioc": (book, "answer_timer", book.handle),
    "a cross minds only customers": (
        crosses,
        "goes_first",
        lambda order, price, goes_first=crosses.goes_first: order.customer and goes_first(order, price),
    ),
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
    "crossed quotes set the range": (opening, "quotes_taken", opening.valid_quotes),
    "an option opens without its quote": (opening, "imbalance_expired", opening.open_option),
    "responses outlive their imbalance": (opening, "end_imbalance", lambda option: setattr(option, "imbalance", None)),
    "nothing can be forced": (opening, "force", lambda _: None),
    "leftovers enter in time order": (opening, "entry_order", lambda orders, _: state.by_time(orders)),
    "leftover limits have no rank": (opening, "by_rank", state.by_time),
    "an ISO outlives a halt": (opening, "make_ordinary", lambda _: None),
    "the opening gives no protection": (opening, "protect", lambda *_: None),
    "complex orders have no protection": (protection, "net_limit_on_arrival", lambda *_: None),
    "a held-back complex order waits for ever": (complex_book, "cancel_held_back", lambda _: False),
    "complex customers have no rank": (complex_book, "rank", lambda order: (-order.side * order.furthest, order.time)),
    "an absurd offer goes first": (
        complex_book,
        "sharing",
        lambda price, order, offers, sharing=complex_book.sharing: [
            offer
            for offer in sharing(price, order, offers)
            if offer.booked == state.best(-order.side, [other.booked for other in offers])
        ],
    ),
    "an absurd price starts an auction": (complex_auctions, "could_trade", lambda *_: True),
    "a cPRIME passes customers' bids": (cprime.ComplexWalk, "crowds_out_customers", lambda *_: False),
    "a cPRIME leaves customers no responses": (cprime.ComplexWalk, "responses_at", lambda *_: []),
    "a response never ends a cPRIME": (cprime, "reaches_response", lambda *_: False),
    "a bid rests above a cPRIME": (cprime, "rests_above_stop", lambda *_: False),
    "a cPRIME's ending buy goes by tiers": (cprime, "share_with_ending_buy", complex_book.share_by_tiers),
    "resting complex orders never trade": (complex_book, "settle", lambda _: None),
    "all units pass a complex order": (complex_book, "customer_units", lambda *_: 0),
    "a Complex Auction jumps the book": (complex_auctions, "bids_ahead", lambda *_: []),
    "a leg never ends a cPRIME": (cprime, "before_leg_order", lambda *_: None),
    "a complex order never ends a cPRIME": (cprime, "would_trade", lambda *_: False),
    "a cPRIME needs no leg prices": (cprime.ComplexWalk, "tradable", allocation.Walk.tradable),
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
