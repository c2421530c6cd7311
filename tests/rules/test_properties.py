import os
import subprocess
import sys

import pytest

import reference
from engine import events
from service.scenario import script
from service.scenario.player import Player
from support.invariants import Auditor
from support.processes import REPOSITORY

DIGEST = """
import hashlib, msgspec, reference
from service.scenario import player, script
digest = hashlib.sha256()
for seed in range(150):
    scenario = script.parse(reference.random_scenario(seed), "")
    playing = player.Player(scenario)
    for step in scenario.steps:
        playing.take(step)
    digest.update(msgspec.msgpack.encode(playing.log))
print(digest.hexdigest())
"""


@pytest.mark.parametrize("first", [10**6, 2 * 10**6])
def test_invariants_hold_after_every_command(first):
    seen = set()
    for seed in range(first, first + 250):
        scenario = script.parse(reference.random_scenario(seed), f"seed {seed}")
        player, auditor = Player(scenario), Auditor()
        for step in scenario.steps:
            player.log.clear()
            player.take(step)
            for _, command, happened in player.log:
                auditor.audit(player.engine.exchange, command, happened)
        seen |= set(auditor.seen)
    assert seen >= {events.Trade, events.AuctionEnded, events.RouteReported, events.Cancelled}


def test_the_same_commands_give_the_same_events_under_any_hash_seed():
    path = os.pathsep.join(filter(None, [str(REPOSITORY / "tests"), os.environ.get("PYTHONPATH")]))
    digests = {
        subprocess.check_output(
            [sys.executable, "-P", "-c", DIGEST], env=os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": path}
        )
        for seed in ("1", "2")
    }
    assert len(digests) == 1
