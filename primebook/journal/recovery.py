"""Rebuilds the venue's state: the newest sound snapshot, then the batches after it, checked against their events."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field

import msgspec
import structlog

from primebook.engine.core import Engine
from primebook.engine.revisions import FIRST_REVISION
from primebook.engine.snapshot.dump import dump
from primebook.engine.snapshot.load import load
from primebook.engine.snapshot.schema import SavedExchange
from primebook.journal import batch_body, batches, format_1
from primebook.journal.batches import Profile
from primebook.journal.interface import Journal
from primebook.process.errors import Damaged, Diverged, VenueError
from primebook.process.garbage import collect_everything, no_collection
from primebook.transport.history import Index

FOLLOW_SECONDS = 0.05

log = structlog.get_logger()


class Snapshot(msgspec.Struct, array_like=True):
    batch: int
    checksum: bytes  # that batch's, which ties the snapshot to its own journal
    exchange: SavedExchange
    indexes: dict[str, Index]
    profile: Profile


_SNAPSHOT = msgspec.msgpack.Decoder(Snapshot)


@dataclass
class State:
    """Everything that the batches up to `batch` have led to."""

    engine: Engine = field(default_factory=lambda: Engine(FIRST_REVISION))  # until the journal adopts another
    indexes: dict[str, Index] = field(default_factory=dict)
    profile: Profile = field(default_factory=Profile)
    batch: int = 0
    checksum: bytes = b""
    commands_replayed: int = 0

    def replay(self, number: int, data: bytes) -> None:
        batch = batches.decode_replayable(number, data)
        if not batches.agree(batch_body.replay(self.engine, batch.times, batch.commands), batch.events):
            raise Diverged(
                f"the engine does not reproduce the events of batch {number}. Start the release that wrote it once, "
                "and stop it cleanly: the next start then begins from its snapshot"
            )
        for chunk in batch.chunks:
            if chunk.stream not in self.indexes:
                self.indexes[chunk.stream] = Index()
            self.indexes[chunk.stream].add(chunk, number)
        self.profile = batch.profile or self.profile
        self.commands_replayed += len(batch.commands)
        self.advance(number, data)

    def advance(self, number: int, data: bytes) -> None:
        self.batch, self.checksum = number, data[: batches.CHECKSUM_SIZE]

    def snapshot(self) -> bytes:
        """Every command that the engine has seen must be in the journal."""
        with no_collection():
            indexes = {name: index for name, index in sorted(self.indexes.items()) if index.head}
            return batches.encode(
                Snapshot(self.batch, self.checksum, dump(self.engine.exchange), indexes, self.profile)
            )


async def recover(journal: Journal, until: int | None = None) -> State:
    """The state after batch `until`, or after the last one."""
    try:
        with no_collection():
            state = await _newest_snapshot(journal, until)
            if state.batch != until:
                async for number, data in journal.scan(state.batch):
                    state.replay(number, data)
                    if number == until:
                        break
    except Damaged as damage:
        raise damage.with_advice(journal.name) from None
    return state


async def stand_by(journal: Journal, on_waiting: Callable[[], None]) -> State:
    """Follow the journal until this process may lead. With the local journal that is at once."""
    state = await recover(journal)
    try:
        while True:
            closed_at = state.engine.exchange.closed_at
            leading = await journal.try_to_lead()
            async for number, data in journal.scan(state.batch):
                state.replay(number, data)
            if leading:
                return state
            if state.engine.exchange.closed_at != closed_at:
                collect_everything()
            on_waiting()
            state.commands_replayed = 0  # the leader takes snapshots of these
            await asyncio.sleep(FOLLOW_SECONDS)
    except Damaged as damage:
        raise damage.with_advice(journal.name) from None


async def _newest_snapshot(journal: Journal, until: int | None) -> State:
    for number in sorted(await journal.snapshots(), reverse=True):
        if until is not None and number > until:
            continue
        if number > await journal.last():
            raise Damaged(f"the journal ends before batch {number}, of which there is a snapshot")
        try:
            snapshot = await read_snapshot(journal, number)
        except Damaged as damage:
            log.warning("snapshot passed over", cause=str(damage))
            continue
        if (snapshot.batch, snapshot.checksum) != (number, (await journal.read(number))[: batches.CHECKSUM_SIZE]):
            raise VenueError(
                f"snapshot {number} in {journal.name} was not taken of this journal. Restore the two from one backup; "
                "or, if you are sure that the journal is the right one, remove the snapshot"
            )
        state = State(Engine(), snapshot.indexes, snapshot.profile, number, snapshot.checksum)
        load(state.engine.exchange, snapshot.exchange)
        return state
    return State()


async def read_snapshot(journal: Journal, number: int) -> Snapshot:
    data = await journal.read_snapshot(number)
    return batches.checked(f"snapshot {number}", data, _SNAPSHOT, format_1.upgrade_snapshot)
