"""A scenario's transcript, with the story of each of its auctions."""

from typing import Any

from service.history.picture import picture
from service.history.stories import Chronicle, Story
from service.scenario import script
from service.scenario.player import Player
from service.scenario.transcript import differences, transcript


def stories_of(player: Player) -> list[Story]:
    chronicle = Chronicle()
    return [story for time, command, events in player.log for story in chronicle.follow(1, 0, time, command, events)]


def what_if(text: str) -> dict[str, Any]:
    """Raises InputError if the scenario is malformed."""
    scenario = script.parse(text, "scenario")
    player = Player(scenario)
    played = [player.take(step) for step in scenario.steps]
    names = {instrument[:2]: name for name, instrument in reversed(player.cast.instruments.items())}
    pictures = [
        picture(story, names[story.started.instrument, story.is_complex], player.cast.name_of)
        for story in stories_of(player)
    ]
    return {
        "transcript": transcript(scenario, played),
        "differences": differences(scenario, played),
        "auctions": pictures,
    }
