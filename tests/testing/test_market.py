"""The synchronous market."""

import pandas
import pytest

from primebook import RequestRejected, Side
from primebook.testing import Market

LOW, HIGH = "XYZ270115C00050000", "XYZ270115C00055000"
DAY = 24 * 3_600_000


@pytest.fixture
def market():
    return Market([LOW, "xyz   270115c00055000"], start="2027-01-14 10:00")


def terms(fills):
    return [(fill.side, fill.size, fill.price, fill.counterparty) for fill in fills]


def test_orders_and_quotes_trade_and_each_fill_is_given_once(market):
    quote = market.quote("MM", LOW, (100, 10), (105, 10))
    order = market.order("A", LOW, "buy", 14, 105)
    (fill,) = market.fills("MM")
    assert (fill.order, fill.option, fill.time, fill.auction) == (quote, LOW, market.now, 0)
    assert fill.why.startswith("priority interest, filled in full")
    assert terms(market.fills("A")) == [(Side.BUY, 10, 105, "MM")]
    assert market.fills("A") == []
    assert market.top(LOW) == ((105, 4), None)
    market.replace("A", order, 12, 104)
    assert (
        market.why("A", order)
        == "2 rest at 1.04; tier 1, behind 0 at better prices and 0 at its own; there is no offer"
    )
    assert [market.cancel("A", order), market.cancel("A", order)] == [True, False]


def test_a_response_that_lost_says_why(market):
    market.quote("MM02", LOW, (100, 50), (106, 50))
    market.prime("BR", LOW, Side.BUY, 50, 105)
    rfr = market.next_auction()
    assert rfr[1:] == ("prime", LOW, Side.BUY, 50, 105, 100, 106)
    loser = market.respond("MM01", rfr, 50, 104)
    market.respond("MM02", rfr, 50, 104)
    market.advance(100)
    assert terms(market.fills("MM02")) == [(Side.SELL, 50, 104, "BR")]
    assert market.why("MM01", loser) == "tier 3; priority responses at 1.04 took all 50; MM01 held no priority quote"
    assert market.next_auction() is None


def test_the_initiators_own_interest_is_blamed_only_where_it_had_rivals(market):
    market.prime("BR", LOW, Side.BUY, 50, 105)
    rfr = market.next_auction()
    worse, level = (market.respond("BR", rfr, 50, price, origin="firm") for price in (105, 104))
    market.respond("MM02", rfr, 20, 104)
    market.advance(100)
    assert market.why("BR", worse).endswith("it stood at 1.05")
    assert market.why("BR", level).endswith("the initiator's own interest comes last where the contra shares")


def test_a_strategy_is_auctioned_by_its_legs(market):
    market.away(LOW, (200, 10), (210, 10))
    market.away(HIGH, (100, 10), (110, 10))
    market.order("A", {LOW: 1, HIGH: -1}, Side.BUY, 5, 100, auction=True)
    market.respond("MM", market.next_auction(), 5, 98)
    market.advance(500)
    bought, sold = market.fills("A")
    assert (bought.option, sold.option, bought.price - sold.price) == (LOW, HIGH, 98)


def test_what_is_routed_fills_away(market):
    market.away(LOW, None, (105, 10), "PHLX")
    market.order("A", LOW, Side.BUY, 4, 105)
    market.advance(1000)
    assert terms(market.fills("A")) == [(Side.BUY, 4, 105, "PHLX")]


def test_days_turn_and_options_expire(market):
    day, lasting = [market.order("A", LOW, Side.BUY, 1, 100, time_in_force=each) for each in ("day", "gtc")]
    market.advance(DAY)
    assert (market.why("A", day), market.top(LOW)) == ("it was still open at the close", ((100, 1), None))
    market.advance(DAY)
    assert market.why("A", lasting) == "the option expired"
    with pytest.raises(RequestRejected, match="unknown_instrument"):
        market.order("A", LOW, Side.BUY, 1, 100)


def test_mistakes_are_named(market):
    market.away(LOW, (100, 10), (106, 10))
    with pytest.raises(RequestRejected, match=r"1\.10 is above the national offer, 1\.06"):
        market.prime("BR", LOW, Side.BUY, 50, 110)
    with pytest.raises(RequestRejected, match="XYZ270115C00060000 is not listed"):
        market.order("A", "XYZ270115C00060000", Side.BUY, 1, 100)
    with pytest.raises(ValueError, match="only forward"):
        market.advance(-1)
    with pytest.raises(ValueError, match="agents"):
        market.fair_value(LOW)


def test_one_seed_gives_one_result():
    def play(seed):
        market = Market([LOW, HIGH], {"complex_prime": True}, "2027-01-04", agents=seed)
        rfrs = [market.next_auction() for _ in range(200)]
        market.order("ME", LOW, Side.BUY, 30, None)
        market.advance(1000)
        return rfrs, market.fills("ME"), market.now, market.fair_value(LOW)

    first = play(7)
    assert first == play(7) != play(8)
    assert first[1]
    assert {rfr.kind for rfr in first[0]} == {"prime", "iso_prime", "solicitation", "complex", "complex_prime"}


def test_bad_settings_are_named():
    with pytest.raises(ValueError, match="did you mean response_ms"):
        Market([LOW], {"respons_ms": 200})


def test_why_knows_whose_order_it_is_and_what_it_waits_for(market):
    market.away(LOW, None, (105, 10))
    order = market.order("A", LOW, Side.BUY, 4, 105)
    assert market.why("A", order).startswith("4 wait on the Route Timer to be routed at 1.05")
    market.quote("MM", HIGH, (50, 10), (60, 10))
    market.quote("MM", LOW, (100, 10), (110, 10))
    assert market.why("A", market.order("A", {LOW: 1, HIGH: -1}, Side.BUY, 1, 30)).endswith("the legs' offer is 0.60")
    for member, id in (("B", order), ("A", 99)):
        with pytest.raises(ValueError, match=f"{member} has had no order or response {id}"):
            market.why(member, id)


def test_numpys_integers_are_prices_and_floats_are_not(market):
    size, price = pandas.Series([3, 105]).to_numpy()
    market.order("A", LOW, Side.BUY, size, price)
    assert market.top(LOW) == ((105, 3), None)
    for request in (
        lambda: market.order("A", LOW, Side.BUY, 1, 1.05),
        lambda: market.quote("A", LOW, (1.05, 1), None),
        lambda: market.away(LOW, None, (1.05, 1)),
        lambda: market.prime("A", LOW, Side.BUY, 50, 1.05),
    ):
        with pytest.raises(TypeError, match="prices are in cents"):
            request()


def test_a_quote_that_a_rule_cancelled_says_why(market):
    quote = market.quote("MM", LOW, (100, 10), (110, 10))
    with pytest.raises(RequestRejected):
        market.quote("MM", LOW, (-1, 10), (110, 10))
    assert market.why("MM", quote) == "the quote that would have replaced it was rejected"
