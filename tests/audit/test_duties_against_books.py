"""The duties that are read from events agree with a count of the engine's own books after every command."""

import random
from collections import Counter

from msgspec.structs import replace

from primebook import Side
from primebook.audit.duties.tracker import DutyTracker
from primebook.audit.entries import ReferenceData
from primebook.config.schema import Duties, Login, Role
from primebook.engine import commands
from primebook.engine.core import Engine
from primebook.engine.terms import Phase
from primebook.journal import batch_body
from primebook.journal.batches import Batch
from primebook.journal.profile import Profile
from primebook.scenario import script
from primebook.scenario.player import Player
from support.mixed_flow import mixed_scenario


def disturbance(chance, exchange, maker):
    (option_class,) = exchange.classes.values()
    sides = [(option, side) for option in (1, 2, 3) for side in Side]
    bulk = [
        commands.QuoteEntry(option, side, near(chance, exchange, option, side), chance.choice((0, 1, 1, 5, 5, 5, 5)))
        for option, side in chance.choice((sides, sides, sides[::2] + sides[1::2], chance.choices(sides, k=6)))
    ]
    return chance.choice(
        [
            *[commands.Quotes(maker, 7, bulk)] * 8,
            *[commands.ResetProtection(maker, 0, "", 7), commands.Continue()] * 3,
            commands.SetArm(maker, 0, "", 150, 100),
            commands.MassCancel(maker, 0, "", chance.randint(1, 7)),
            commands.Disconnected(maker, False),
            commands.CancelQuote(maker, 0, 1),
            commands.Configure(
                option_class.underlying, replace(option_class.settings, valid_width=chance.choice((2, 4, 6)))
            ),
        ]
    )


def near(chance, exchange, option, side):
    return exchange.options[option].series.strike // 100 + chance.randint(-4, 1) * (1 if side is Side.BUY else -1)


def flow(seed):
    """Return two makers, and a market's commands. Odd seeds do their long work in slices of one step."""
    chance, scenario = random.Random(seed), script.parse(mixed_scenario(seed), "")
    player = Player(scenario)
    makers = [player.symbols.members.of(name) for name in ("M1", "M2")]
    player.apply(commands.SliceWork(seed % 2))
    for step in scenario.steps:
        player.take(step)
        player.time += 1_000_000
        player.apply(commands.Tick())
        if chance.random() < 0.6:
            player.apply(disturbance(chance, player.engine.exchange, chance.choice(makers)))
    return makers, [(time, command) for time, command, _ in player.log]


def width_on_the_book(exchange, maker, option):
    member = exchange.member(maker)
    quote = member.quotes_by_option.get(option.id)
    if quote is None or quote.bid is None or quote.offer is None:
        return None
    pulls = [pull for pull in exchange.chores.pulls if pull.member is member and pull.underlyings]
    if any(min(quote.bid.serial, quote.offer.serial) <= pull.last_serial for pull in pulls):
        return None
    return quote.offer.limit - quote.bid.limit


def count_books(exchange, maker, elapsed, times):
    option_class = next(iter(exchange.classes.values()), None)
    if option_class is None or option_class.phase is not Phase.OPEN:
        return
    widths = [width_on_the_book(exchange, maker, each) for each in option_class.options if not each.is_pre_open]
    valid = sum(width is not None and width <= option_class.settings.valid_width for width in widths)
    required = len(widths) - 2 if option_class.lead == maker else 0.6 * len(widths)
    times[maker, "open"] += elapsed * bool(widths)
    times[maker, "complied"] += elapsed * (bool(widths) and valid >= required)
    times[maker, "wide"] += elapsed * (len(widths) - widths.count(None) - valid)


def test_the_times_agree():
    totals = Counter()
    for seed in range(120):
        (makers, log), engine, reference = flow(seed), Engine(), ReferenceData()
        login = Login("-", [Role.MARKET_MAKER], makers)
        reference.profile = Profile(owners=dict.fromkeys(makers, "MM"), logins={"MM": login}, duties=Duties())
        tracker, counted, read, latest = DutyTracker(reference), Counter(), Counter(), log[0][0]
        for time, command in log:
            for maker in makers:
                count_books(engine.exchange, maker, time - latest, counted)
            latest = time
            stored = batch_body.replay(engine, [time], [command])
            for entry in reference.entries(Batch(1, [], [time], [command], stored, None, [], is_old=False)):
                tracker.follow(entry, True)
        (day,) = tracker.finish()
        for (maker, _), compliance in day.roles.items():
            read.update({(maker, "open"): compliance.open_time, (maker, "complied"): compliance.complied_time})
        read.update({(each.mpid, "wide"): each.wide_time for each in day.assignments()})
        assert +read == +counted, f"seed {seed}"
        totals.update(kind for _, kind in +read)
    assert min(totals[kind] for kind in ("open", "complied", "wide")) > 100
