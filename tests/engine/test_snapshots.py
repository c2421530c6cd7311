"""An engine restored from a snapshot carries on exactly as the original would."""

import random

import msgspec
import pytest

import reference
from primebook.engine import commands
from primebook.engine.core import Engine
from primebook.engine.snapshot.dump import dump
from primebook.engine.snapshot.load import load
from primebook.engine.snapshot.schema import SavedExchange
from primebook.scenario import script
from primebook.scenario.player import Player
from support.complex_flow import complex_scenario
from support.mixed_flow import mixed_scenario


def operator_command(chance, members):
    member = chance.choice(members)
    return chance.choice(
        [
            commands.SetArm(member, 0, "", chance.choice((50, 150)), 100),
            commands.SetArm(member, 0, "", chance.choice((50, 150)), 100),
            commands.MassCancel(member, 0, "", chance.randint(1, 7)),
            commands.ResetProtection(member, 0, "", 7),
            commands.KillSwitch(member, chance.random() < 0.5),
            commands.SetLimits(member, 20, 0, 0),
            commands.Disconnected(member, True),
            commands.SetRouter(chance.random() < 0.7),
        ]
    )


def logged_commands(text, seed):
    """A scenario's commands, with protections and a change of day mixed in."""
    chance, scenario = random.Random(seed), script.parse(text, "")
    player = Player(scenario)
    for step in scenario.steps:
        player.take(step)
        makers = [name for name, member in player.engine.exchange.members.items() if member.quotes]
        if makers and chance.random() < 0.15:
            player.apply(operator_command(chance, makers))
        elif chance.random() < 0.01:
            player.apply(commands.CloseDay())
            player.apply(commands.OpenDay(chance.choice(("2026-12-22", "2027-07-17"))))
    return player.log


@pytest.mark.parametrize("generate", [reference.random_scenario, complex_scenario, mixed_scenario])
def test_restoring_before_every_command_changes_no_event(generate):
    for seed in range(60):
        engine = Engine()
        for time, command, events in logged_commands(generate(seed), seed):
            stored = msgspec.msgpack.encode(dump(engine.exchange))
            engine = Engine()
            load(engine.exchange, msgspec.msgpack.decode(stored, type=SavedExchange))
            assert msgspec.msgpack.encode(dump(engine.exchange)) == stored
            assert engine.apply(time, command) == events, f"seed {seed}"
