"""Properties of complex orders."""

from collections import Counter
from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from engine import events
from engine.strategies.pricing import leg_prices, solve
from engine.terms import AuctionKind, Context, Side
from service.scenario import script
from service.scenario.player import Player
from support.complex_flow import complex_scenario

SEEDS = range(250)


def plays():
    """After each step of each scenario: the exchange, and the step's events."""
    for seed in SEEDS:
        scenario = script.parse(complex_scenario(seed), f"seed {seed}")
        player = Player(scenario)
        for step in scenario.steps:
            player.log.clear()
            player.take(step)
            yield player.engine.exchange, [event for _, _, happened in player.log for event in happened]


def allowed(strategy, prices):
    """The rule, word for word."""
    options = [leg.option for leg in strategy.legs]
    if not all(price > 0 and o.bids.national() <= price <= o.offers.national() for o, price in zip(options, prices)):
        return False
    at_customer = any(
        order.customer and order.level.price == price
        for option, price in zip(options, prices)
        for order in option.bids.orders() + option.offers.orders()
    )
    return not at_customer or any(
        o.bids.displayed() < price < o.offers.displayed() for o, price in zip(options, prices)
    )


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


def test_leg_prices_are_allowed_and_are_found_whenever_brute_force_finds_some():
    outcomes = Counter()
    for number, (exchange, _) in enumerate(plays()):
        for strategy in exchange.strategies.values() if number % 23 == 0 else ():
            ratios = [leg.ratio for leg in strategy.legs]
            markets = [(leg.option.bids.national(), leg.option.offers.national()) for leg in strategy.legs]
            if not all(-20 < offer - bid < 20 for bid, offer in markets):
                continue
            every = list(product(*(range(bid, offer + 1) for bid, offer in markets)))
            possible = {net_of(ratios, prices) for prices in every if allowed(strategy, prices)}
            for net in {net_of(ratios, prices) + off for prices in every for off in (-1, 0, 1)}:
                prices = leg_prices(strategy, net)
                assert (prices is not None) == (net in possible)
                assert prices is None or (net_of(ratios, prices) == net and allowed(strategy, prices))
                outcomes[prices is None] += 1
    assert min(outcomes[True], outcomes[False]) > 500


def test_legs_fill_in_whole_ratios_and_add_up_to_the_net_price():
    seen = Counter()
    for exchange, happened in plays():
        moved = any(isinstance(e, events.Top | events.Routed) for e in happened)
        for position, trade in enumerate(happened):
            if not isinstance(trade, events.ComplexTrade):
                continue
            strategy, sign = exchange.strategies[trade.strategy], 1 if trade.side is Side.BUY else -1
            bought, paid = Counter(), 0
            for leg in happened[position + 1 :]:
                if not isinstance(leg, events.Trade) or leg.context not in (Context.COMPLEX, Context.LEGGED):
                    break
                way = 1 if leg.taker is Side.BUY else -1
                assert (leg.buyer if way > 0 else leg.seller) == trade.taker
                bought[leg.option] += way * leg.size
                paid += way * leg.size * leg.price
            assert bought == {option: sign * ratio * trade.size for option, ratio in strategy.definition()}
            assert paid == sign * trade.price * trade.size
            if trade.maker is not None and not moved:
                assert allowed(strategy, trade.leg_prices)
                seen["checked against the NBBO"] += 1
            seen["legged" if trade.maker is None else "at zero or below" if trade.price <= 0 else "crossed"] += 1
    assert len(seen) == 4
    assert min(seen.values()) > 50


def test_no_option_is_ever_held_twice_and_an_ended_auction_holds_nothing():
    held, kinds, current = {}, set(), None
    for exchange, happened in plays():
        if exchange is not current:
            held, current = {}, exchange
        for event in happened:
            if isinstance(event, events.AuctionStarted):
                is_complex = event.kind is AuctionKind.COMPLEX
                options = dict(exchange.strategies[event.instrument].definition()) if is_complex else [event.instrument]
                assert not held.keys() & options
                held |= dict.fromkeys(options, event.id)
                kinds.add(event.kind)
            elif isinstance(event, events.AuctionEnded):
                held = {option: auction for option, auction in held.items() if auction != event.id}
        assert held == {id: option.holder.id for id, option in exchange.options.items() if option.holder}
    assert kinds == set(AuctionKind)


def test_no_resting_order_that_could_leg_in_is_overlooked():
    resting = 0
    for exchange, _ in plays():
        for strategy in exchange.strategies.values():
            for side in (strategy.bids, strategy.offers):
                resting += bool(side.levels)
                assert not side.levels or strategy.option_class.halted or not could_leg(strategy, side)
    assert resting > 10_000


def could_leg(strategy, side):
    net = 0
    for leg in strategy.legs:
        option, buys = leg.option, side.buys == (leg.ratio > 0)
        far = option.offers if buys else option.bids
        level = far.best_level()
        if level is None or level.size < abs(leg.ratio) or (level.price > far.away if buys else level.price < far.away):
            return False
        if option.holder or option.bids.route_timer or option.offers.route_timer:
            return False
        net += leg.ratio * level.price
    return side.best_price() >= net if side.buys else side.best_price() <= net
