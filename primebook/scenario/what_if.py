"""A scenario's transcript, with the record of each of its auctions."""

from typing import Any

from primebook.audit.auction_records import AuctionRecord, AuctionRecorder
from primebook.audit.auction_view import auction_view
from primebook.audit.entries import Entry
from primebook.scenario import script
from primebook.scenario.player import Player
from primebook.scenario.transcript import differences, transcript


def records_of(player: Player) -> list[AuctionRecord]:
    recorder = AuctionRecorder()
    return [record for logged in player.log for record in recorder.follow(Entry(0, 1, "", *logged))]


def what_if(text: str) -> dict[str, Any]:
    """Raises InputError if the scenario is malformed."""
    scenario = script.parse(text, "scenario")
    player = Player(scenario)
    played = [player.take(step) for step in scenario.steps]
    names = {instrument[:2]: name for name, instrument in reversed(player.symbols.instruments.items())}
    views = [
        auction_view(
            record,
            names[record.started.instrument, record.is_complex],
            player.symbols.name_of,
            player.symbols.member_name,
        )
        for record in records_of(player)
    ]
    return {
        "transcript": transcript(scenario, played),
        "differences": differences(scenario, played),
        "auctions": views,
    }
