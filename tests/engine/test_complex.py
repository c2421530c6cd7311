"""Properties of complex orders."""

from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from primebook.engine.complex.matching import tradable_price
from primebook.engine.complex.solver import least_sum, solve
from primebook.scenario import script
from primebook.scenario.player import Player
from support.leg_rules import WIDEST_TRIED, allowed, leg_market, possible_nets
from support.mixed_flow import mixed_scenario


def net_of(ratios, prices):
    return sum(ratio * price for ratio, price in zip(ratios, prices))


legs = st.tuples(st.integers(7, 21), st.sampled_from((1, -1)), st.integers(1, 50), st.sampled_from((0, 1, 2, 5, 90)))


@given(st.lists(legs, min_size=2, max_size=8), st.data())
def test_the_solver_finds_prices_exactly_when_there_are_some(drawn, data):
    ratios, ranges = [size * sign for size, sign, _, _ in drawn], [(low, low + width) for _, _, low, width in drawn]
    possible = {0}
    for ratio, (low, high) in zip(ratios, ranges):
        possible = {net + ratio * price for net in possible for price in range(low, high + 1)}
    low, high = min(possible), max(possible)
    for net in [*range(low - 2, low + 25), data.draw(st.integers(low, high)), *range(high - 25, high + 2)]:
        prices = solve(ratios, ranges, net)
        assert (prices is not None) == (net in possible)
        assert prices is None or net_of(ratios, prices) == net
        assert all(low <= price <= high for price, (low, high) in zip(prices or [], ranges))
        assert least_sum(ratios, ranges, net) == min((each for each in possible if each >= net), default=None)


def strategies_with_every_leg_offered():
    for seed in range(150):
        scenario = script.parse(mixed_scenario(seed), f"seed {seed}")
        player = Player(scenario)
        for number, step in enumerate(scenario.steps):
            player.take(step)
            for strategy in player.engine.exchange.strategies.values() if number % 23 == 0 else ():
                if all(leg_market(leg.option)[1] <= WIDEST_TRIED for leg in strategy.legs):
                    yield strategy


def test_an_offer_trades_at_the_nearest_net_price_that_brute_force_finds():
    outcomes = Counter()
    for strategy in strategies_with_every_leg_offered():
        possible = possible_nets(strategy)
        for own in {min(possible, default=0) + off for off in (-3, 0, 1)} | {max(possible, default=0) + 1, 0}:
            for limit in (own - 4, own, own + 4):
                within = [net for net in possible if min(own, limit) <= net <= max(own, limit)]
                price = tradable_price(strategy, own, limit)
                assert (price and price.net) == min(within, key=lambda net: abs(net - own), default=None)
                assert price is None or net_of([leg.ratio for leg in strategy.legs], price.legs) == price.net
                assert price is None or allowed(strategy, price.legs)
                outcomes[price and price.net == own] += 1
    assert min(outcomes[True], outcomes[False], outcomes[None]) > 500
