"""Long work is done in slices. Other commands come between them, and must find the work as good as done."""

import random
from collections import Counter

import pytest

from primebook import Origin, Side, TimeInForce
from primebook.engine import commands, events
from primebook.engine.commands import Continue, QuoteEntry, SliceWork
from primebook.engine.core import Engine
from primebook.engine.record import Series
from primebook.engine.settings import Settings
from primebook.engine.snapshot.dump import dump
from primebook.engine.snapshot.load import load
from primebook.engine.terms import Cause
from primebook.scenario import script
from primebook.scenario.player import Player
from support.mixed_flow import mixed_scenario

OPTIONS = 300


def disturbed_commands(seed):
    """A market that uses every mechanism, whose members keep being pulled."""
    chance, scenario = random.Random(seed), script.parse(mixed_scenario(seed, 150), "")
    player = Player(scenario)
    for step in scenario.steps:
        player.take(step)
        member = chance.choice(list(player.engine.exchange.members) or ["M1"])
        disturbances = [
            [commands.Disconnected(member, True)],
            [commands.Disconnected(member, chance.random() < 0.5)],
            [commands.KillSwitch(member, True), commands.KillSwitch(member, False)],
            [commands.MassCancel(member, 0, "", 7), commands.ResetProtection(member, 0, "", 7)],
            [commands.SetArm(member, 0, "", 50, 100), commands.ResetProtection(member, 0, "", 7)],
            [commands.CloseDay(), commands.OpenDay("2026-12-22")] * (chance.random() < 0.2),
        ]
        for command in chance.choice(disturbances) if chance.random() < 0.15 else []:
            player.apply(command)
    return [(time, command) for time, command, _ in player.log]


def interest(engine, member, quotes, orders):
    """The serial numbers of what a member has in the market."""
    owner = engine.exchange.members.get(member)
    sides = [side for quote in owner.quotes_by_option.values() for side in (quote.bid, quote.offer)] if owner else []
    found = [side for side in sides if side and quotes]
    found += [order for order in owner.orders.values() if orders(order) and not order.is_auctioned()] if owner else []
    return {(member, order.id, order.index) for order in found}


def pulled_by(engine, command):
    match command:
        case commands.Disconnected(member=member, cancel_orders=all_day_orders):
            return interest(engine, member, True, lambda order: all_day_orders and order.time_in_force != "gtc")
        case commands.KillSwitch(member=member, on=True):
            return interest(engine, member, True, lambda order: True)
        case commands.MassCancel(member=member):
            return interest(engine, member, True, lambda order: order.kind == "equote")
    return set()


def test_what_is_being_pulled_never_trades_and_is_gone_in_the_end():
    met = Counter()
    for seed in range(70):
        chance, engine, pulled, twin = random.Random(seed), Engine(), set(), None
        engine.apply(0, SliceWork(1))
        for time, command in disturbed_commands(seed):
            for each in [commands.Tick(), *[Continue()] * chance.choice([0] * 9 + [1, 30]), command]:
                pulled |= pulled_by(engine, each)
                was_busy, happened = engine.exchange.chores.is_busy, engine.apply(time, each)
                assert twin is None or twin.apply(time, each) == happened, f"seed {seed}"
                for event in happened:
                    if isinstance(event, events.Trade | events.Routed):
                        parties = [event.party] if isinstance(event, events.Routed) else [event.buyer, event.seller]
                        assert not pulled & {(party.member, party.id, party.index) for party in parties}, seed
                        met[type(each)] += was_busy
            if not engine.exchange.chores.is_busy:
                left = [interest(engine, member, True, lambda order: order.left) for member in engine.exchange.members]
                assert not pulled & set().union(*left), f"seed {seed}"
                twin = Engine()  # restored from a snapshot, it must go on in the same way
                load(twin.exchange, dump(engine.exchange))
    kinds = (commands.NewOrder, commands.Quotes, commands.ComplexOrder, commands.AwayQuote, commands.Tick)
    assert all(met[kind] for kind in kinds), met


def quoted_market(slice_steps):
    engine = Engine()
    flow = [SliceWork(slice_steps), commands.OpenDay("2027-01-15"), commands.Configure("XYZ", Settings())]
    for id in range(1, OPTIONS + 1):
        flow.append(commands.ListSeries(Series(id, "XYZ", "XYZ", "2027-01-15" if id % 3 else "2069-07-16", id, True)))
        flow.append(commands.Quotes("M", id, [QuoteEntry(id, Side.BUY, 100, 5), QuoteEntry(id, Side.SELL, 110, 5)]))
        flow.append(commands.NewOrder("M", id, id, Side.BUY, 1, 90, Origin.MM, time_in_force(id)))
    for command in flow:
        engine.apply(0, command)
    return engine


def time_in_force(id):
    return TimeInForce.GTC if id % 2 else TimeInForce.DAY


def slices_of(engine, command):
    slices = [engine.apply(0, command)]
    while engine.exchange.chores.is_busy:
        slices.append(engine.apply(0, Continue()))
    return slices


@pytest.mark.parametrize(
    "flow",
    [
        [commands.CloseDay(), commands.OpenDay("2027-01-18")],
        [commands.Halt("XYZ"), commands.Resume("XYZ")],
        [commands.Disconnected("M", True)],
        [commands.KillSwitch("M", True)],
        [commands.MassCancel("M", 0, "", 7)],
        [commands.Configure("XYZ", Settings(priority_width=5))],
    ],
    ids=lambda flow: type(flow[0]).__name__,
)
def test_slices_are_short_and_leave_the_state_that_one_command_would(flow):
    sliced, whole = quoted_market(20), quoted_market(0)
    for command in flow:
        slices = slices_of(sliced, command)
        assert len(slices) > 5
        assert max(map(len, slices)) < 100
        assert len(slices_of(whole, command)) == 1
    whole.apply(0, SliceWork(20))
    assert dump(sliced.exchange) == dump(whole.exchange)


def test_a_maker_hears_of_a_large_pull_at_once_and_its_next_quote_stays():
    engine = quoted_market(20)
    assert engine.apply(0, commands.Disconnected("M", False)) == [events.QuotesPulled("M", "XYZ", Cause.DISCONNECT)]
    slices_of(engine, commands.Quotes("M", 1, [QuoteEntry(OPTIONS, Side.SELL, 111, 7)]))
    offers = [order for option in engine.exchange.options.values() for order in option.offers.orders()]
    assert [(order.limit, order.left) for order in offers] == [(111, 7)]


def test_a_risk_limit_that_trips_inside_a_bulk_protects_the_options_that_the_bulk_has_yet_to_reach():
    engine = quoted_market(20)
    engine.apply(0, commands.SetArm("M", 0, "", 100, 1000))
    happened = engine.apply(0, commands.Quotes("N", 1, [QuoteEntry(id, Side.BUY, 110, 5) for id in (7, 200, 300)]))
    assert [event.option for event in happened if isinstance(event, events.Trade)] == [7]


def played_in_short_slices(text):
    scenario = script.parse(text, "")
    player = Player(scenario)
    for step in scenario.steps:
        player.take(step)
    player.apply(SliceWork(1))
    (pulled,) = [mpid for mpid in player.engine.exchange.members if player.symbols.member_name(mpid) == "PULLED"]
    return player, pulled


def sellers_in(happened):
    return {event.seller.member for event in happened if isinstance(event, events.Trade)}


def test_a_pulled_response_does_not_trade_in_a_cprime_that_an_order_on_a_leg_ends():
    player, pulled = played_in_short_slices("""set complex_prime true
option A XYZ 2027-07-16 20 call
option B XYZ 2027-07-16 25 call
strategy S +1 A -1 B
quote M 2.00x10 2.20x10 on=A
quote M 1.00x10 1.20x10 on=B
prime P buy 10 1.00 on=S
respond R1 broker sell 10 0.99 member=PULLED on=S
respond R2 broker sell 10 0.99 member=PULLED on=S
order X firm buy 10 2.19 on=A""")
    player.apply(commands.KillSwitch(pulled, True))
    sellers = sellers_in(player.apply(commands.NewOrder("Y", 1, 2, Side.SELL, 10, 101, Origin.FIRM)))
    assert sellers and pulled not in sellers


@pytest.mark.parametrize("has_imbalance", [False, True])
def test_a_pulled_order_does_not_trade_in_an_opening_whose_slices_come_first(has_imbalance):
    lines = ["set opening rotation", *(f"option O{n} XYZ 2027-07-16 {20 + n} call" for n in range(3))]
    for n in range(3):
        lines += [f"quote M 1.00x10 1.20x10 on=O{n}", f"order S{n} firm sell 5 1.10 member=PULLED on=O{n}"]
        lines.append(f"order B{n} customer buy {50 if has_imbalance else 5} 1.30 on=O{n}")
    player, pulled = played_in_short_slices("\n".join([*lines, "wait 500" if has_imbalance else ""]))
    player.time = player.engine.deadline
    assert pulled in sellers_in(player.apply(commands.Tick())), "the first option opens before the pull"
    happened = player.apply(commands.KillSwitch(pulled, True))
    while player.engine.exchange.chores.is_busy:
        happened = happened + player.apply(Continue())
    assert sellers_in(happened) and pulled not in sellers_in(happened)
