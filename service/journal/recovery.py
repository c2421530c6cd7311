"""Rebuilds the venue's state from its journal, checking the engine against the stored events on the way."""

from dataclasses import dataclass, field

from engine.core import Engine
from primebook._serving.history import Index
from service.errors import VenueError
from service.journal import batches
from service.journal.batches import Profile
from service.journal.interface import Journal


@dataclass
class State:
    """Everything that the batches up to `batch` have led to."""

    engine: Engine = field(default_factory=Engine)
    indexes: dict[str, Index] = field(default_factory=dict)
    profile: Profile = field(default_factory=Profile)
    batch: int = 0

    def replay(self, number: int, data: bytes) -> None:
        batch, apply = batches.decode_replayable(number, data), self.engine.apply
        events = list(map(apply, batch.times, batch.commands))
        # An earlier release may have stored fewer fields, so bytes that differ are compared again as values.
        if batches.pack(events) != bytes(batch.events) and events != batches.decode(number, data).events:
            raise VenueError(
                f"the engine does not reproduce the events of batch {number}. If primebook was upgraded after a "
                "crash, start the earlier release once and stop it cleanly, then upgrade"
            )
        for chunk in batch.chunks:
            self.indexes.setdefault(chunk.stream, Index()).add(chunk, number)
        self.profile = batch.profile or self.profile
        self.batch = number


async def recover(journal: Journal) -> State:
    state = State()
    async for number, data in journal.scan(state.batch):
        state.replay(number, data)
    return state
