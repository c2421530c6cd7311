"""A reject is told by the check that failed, with the numbers that it saw. The expected words are model-labelled."""

from string import Formatter

import pytest

from primebook import Origin, Side, TimeInForce
from primebook.engine import commands, events
from primebook.gateway.rejects import WORDING, explain_reject
from primebook.scenario import script
from primebook.scenario.player import Player
from support.mixed_flow import mixed_scenario


def played(text):
    scenario = script.parse(text, "scenario")
    player = Player(scenario)
    return player, [player.take(step) for step in scenario.steps]


def told(player, command):
    return [explain_reject(event) for event in player.apply(command) if isinstance(event, events.Rejected)]


def test_a_requote_is_told_of_the_offer_that_it_was_checked_against_though_that_has_gone_with_it():
    text = "set price_collar 0.10\nquote M 1.00x10 1.10x10\norder S firm sell 5 1.45\nquote M 1.50x10 1.60x10"
    assert played(text)[1][-1][0].notes == ["1.50 is above the national offer, 1.10, by more than 0.10"]


def test_an_opening_only_market_iso_in_pre_open_is_told_what_is_wrong_with_an_iso():
    player, _ = played("set opening rotation\norder A firm buy 1 1.00")
    order = commands.NewOrder("M", 1, 1, Side.BUY, 1, None, Origin.FIRM, TimeInForce.OPG, iso=True)
    assert player.engine.exchange.options[1].is_pre_open
    assert told(player, order) == ["an ISO needs a limit, and cannot be GTC"]


def test_one_away_exchange_too_many_is_told_the_limit():
    player, _ = played("order A firm buy 1 1.00")
    answers = [told(player, commands.AwayQuote("A", 1, f"X{number}", 1, 90, 1, 110, 1)) for number in range(65)]
    assert answers == [[]] * 64 + [["64 other exchanges quote the option already, and no more may"]]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (commands.SetArm("M", 1, "", 0, 100), "the percentage is from 1 to 65535"),
        (commands.SetArm("M", 1, "", 50, 150), "the counting period is from 100 to 15000 ms, in steps of 100"),
    ],
)
def test_a_risk_setting_is_told_its_range(command, words):
    assert told(played("order A firm buy 1 1.00")[0], command) == [words]


def test_every_check_has_words_that_fit_its_numbers():
    seen = set()
    for seed in range(30):
        for _, _, happened in played(mixed_scenario(seed, 150))[0].log:
            for reject in (event for event in happened if isinstance(event, events.Rejected) and event.check):
                fields = [name for _, name, _, _ in Formatter().parse(WORDING[reject.check]) if name]
                assert all(name == "way" or int(name) < len(reject.numbers) for name in fields)
                assert "10000000" not in explain_reject(reject), "a missing price is never shown"
                seen.add(reject.check)
    assert len(seen) > 12
