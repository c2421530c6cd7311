import pytest

import reference
from primebook.scenario import script
from primebook.scenario.live import play_live
from primebook.scenario.player import play
from primebook.scenario.transcript import differences, transcript
from support.complex_flow import complex_scenario
from support.scenarios import FILES, SIMPLE_FILES, mirror, name


async def check_live(text):
    scenario = script.parse(text, "scenario")
    played = await play_live(scenario)
    assert not (diff := differences(scenario, played)), diff
    assert all(outcome.notes for outcomes in played for outcome in outcomes if outcome.words[0] == "trade")


@pytest.mark.parametrize("path", FILES, ids=name)
async def test_scenario_through_sockets(path):
    await check_live(path.read_text())


@pytest.mark.parametrize("path", SIMPLE_FILES, ids=name)
async def test_mirror_image_through_sockets(path):
    await check_live(mirror(path.read_text()))


async def test_names_and_values_that_the_wire_cannot_carry():
    await check_live("""
        option Ü a-very-long-underlying 2027-07-16 20 call
        order größer broker buy -5 1.00
        = reject größer bad_size
        order größer broker buy 5 -1.00
        = reject größer bad_price
        quote a-long-name 0.00x0 -
        = reject a-long-name.quote bad_size
        order größer broker buy 99999999999999999999 1.00
        = reject größer bad_size
        wait 200000000
    """)


async def test_random_scenarios_through_sockets_agree_with_the_reference_model():
    for seed in range(40):
        text = reference.random_scenario(seed)
        played = await play_live(script.parse(text, f"seed {seed}"))
        assert [sorted(outcome.text for outcome in outcomes) for outcomes in played] == reference.play(text), text


async def test_random_complex_scenarios_are_the_same_through_sockets():
    for seed in range(15):
        scenario = script.parse(complex_scenario(seed), f"seed {seed}")
        await check_live(transcript(scenario, play(scenario)))
