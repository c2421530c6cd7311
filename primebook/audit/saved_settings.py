"""The profile and the classes' settings in a snapshot, for a reading that does not begin with the first day."""

from contextlib import suppress

import msgspec
import structlog

from primebook.engine.settings import Settings
from primebook.engine.snapshot.schema import SavedExchange
from primebook.journal import batches, format_1
from primebook.journal.archived import ArchivedJournal
from primebook.journal.profile import Profile
from primebook.process.errors import Damaged

log = structlog.get_logger()


class _Outline(msgspec.Struct, array_like=True):
    """A `recovery.Snapshot` whose books are left as bytes."""

    batch: int
    checksum: bytes
    exchange: list[msgspec.Raw]
    indexes: msgspec.Raw
    profile: Profile


class _SavedClass(msgspec.Struct, array_like=True):
    underlying: str
    settings: Settings


_OUTLINE = msgspec.msgpack.Decoder(_Outline)
_CLASSES = SavedExchange.__struct_fields__.index("classes")


async def settings_after(journal: ArchivedJournal, batch: int) -> tuple[Profile, dict[str, Settings]]:
    """Return them as they stood after a batch. If its snapshot is lost, the next one serves, and the log says so."""
    for number in [number for number in await journal.snapshots() if number >= batch]:
        with suppress(Damaged):
            data = await journal.read_snapshot(number)
            outline = batches.checked(f"snapshot {number}", data, _OUTLINE, format_1.upgrade_snapshot)
            classes = msgspec.msgpack.decode(outline.exchange[_CLASSES], type=list[_SavedClass])
            if number != batch:
                log.warning(
                    "a day's opening state is not at hand, so some roles and widths are taken from a later snapshot",
                    batches=f"{batch + 1} to {number}",
                )
            return outline.profile, {each.underlying: each.settings for each in classes}
    log.warning("no snapshot is at hand, so roles and widths are taken to be the defaults", from_batch=batch + 1)
    return Profile(), {}
