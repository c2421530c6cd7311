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
from primebook.journal.archived import ArchivedJournal
from primebook.journal.profile import Profile
from primebook.process.errors import Damaged, Diverged, NotKept, VenueError
from primebook.process.garbage import collect_recent, collect_young, freeze_survivors, no_collection
from primebook.transport.history import Index
from primebook.transport.store import Rows, Store, TableName

FOLLOW_SECONDS = 0.03
MANY_OPTIONS = 100

log = structlog.get_logger()


class Snapshot(msgspec.Struct, array_like=True):
    batch: int
    checksum: bytes  # that batch's, which ties the snapshot to its own journal
    exchange: SavedExchange
    indexes: dict[str, Index]
    profile: Profile
    tables: dict[TableName, Rows] = {}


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
    store: Store = field(default_factory=lambda: Store({}))

    @staticmethod
    def of(snapshot: Snapshot) -> "State":
        state = State(Engine(), snapshot.indexes, snapshot.profile, snapshot.batch, snapshot.checksum)
        state.store = Store(snapshot.tables)
        load(state.engine.exchange, snapshot.exchange)
        return state

    def replay(self, number: int, data: bytes) -> None:
        batch = batches.decode(number, data)
        if not batches.agree(batch_body.replay(self.engine, batch.times, batch.commands), batch):
            raise Diverged(
                f"the engine does not reproduce the events of batch {number}. Start the release that wrote it once, "
                "and stop it cleanly: the next start then begins from its snapshot"
            )
        for chunk in batch.chunks:
            if chunk.stream not in self.indexes:
                self.indexes[chunk.stream] = Index()
            self.indexes[chunk.stream].add(chunk, number)
        self.store.replay(batch.changes)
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
                Snapshot(
                    self.batch, self.checksum, dump(self.engine.exchange), indexes, self.profile, self.store.tables
                )
            )


async def recover(journal: ArchivedJournal, until: int | None = None) -> State:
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


async def stand_by(journal: ArchivedJournal, on_waiting: Callable[[State], None]) -> State:
    """Follow the journal until this process may lead. With the local journal that is at once."""
    state, leading = await recover(journal), False
    freeze_survivors()
    while True:
        exchange = state.engine.exchange
        before = exchange.closed_at, len(exchange.options)
        leading = leading or await journal.live.try_to_lead()
        try:
            async for number, data in journal.scan(state.batch):
                state.replay(number, data)
        except NotKept:  # it has fallen more than a day behind
            state = await recover(journal)
            continue
        except Damaged as damage:
            raise damage.with_advice(journal.name) from None
        if leading:
            return state
        if exchange.closed_at != before[0]:
            collect_recent()
        elif len(exchange.options) > before[1] + MANY_OPTIONS:
            freeze_survivors()
        collect_young()
        on_waiting(state)
        state.commands_replayed = 0  # the leader takes snapshots of these
        await asyncio.sleep(FOLLOW_SECONDS)


async def _newest_snapshot(journal: ArchivedJournal, until: int | None) -> State:
    for number in sorted(await journal.snapshots(), reverse=True):
        if until is not None and number > until:
            continue
        if number > await journal.last():
            raise Damaged(f"the journal ends before batch {number}, of which there is a snapshot")
        try:
            snapshot = decode_snapshot(number, await journal.read_snapshot(number))
        except Damaged as damage:
            log.warning("snapshot passed over", cause=str(damage))
            continue
        if snapshot.batch != number or not await _is_tied(journal, snapshot):
            raise VenueError(
                f"snapshot {number} in {journal.name} was not taken of this journal. Restore the two from one backup; "
                "or, if you are sure that the journal is the right one, remove the snapshot"
            )
        return State.of(snapshot)
    return State()


async def _is_tied(journal: ArchivedJournal, snapshot: Snapshot) -> bool:
    try:
        return snapshot.checksum == (await journal.read(snapshot.batch))[: batches.CHECKSUM_SIZE]
    except NotKept:  # it is a day's opening, and replaying that day will show whether it fits
        return True


def decode_snapshot(number: int, data: bytes) -> Snapshot:
    return batches.checked(f"snapshot {number}", data, _SNAPSHOT, format_1.upgrade_snapshot)
