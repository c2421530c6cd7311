"""A digest of all the events that a scenario causes, which releases with different event fields can compare."""

import hashlib

from primebook.engine.commands import AdoptRules
from primebook.scenario import script
from primebook.scenario.player import Player


def digest_of(text, revision, fields):
    """`fields` names those that count, for each class of event and each of their parts."""
    scenario = script.parse(text, "scenario")
    player = Player(scenario)
    player.apply(AdoptRules(revision))
    for step in scenario.steps:
        player.take(step)
    plain = [_plain(happened, fields) for _, _, happened in player.log]
    return hashlib.sha256(repr(plain).encode()).hexdigest()[:16]


def _plain(value, fields):
    name = type(value).__name__
    name = "Accepted" if name in ("Entered", "Replaced") else name  # which is all that revision 2's release said
    if name in fields:
        return [name, *(_plain(getattr(value, field), fields) for field in fields[name])]
    if isinstance(value, list | tuple):
        return [_plain(each, fields) for each in value if type(each).__name__ != "CancelPending"]
    return str(value)
