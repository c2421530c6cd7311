"""The profile and the classes' settings in a snapshot, for a reading that does not begin with the first day."""

from contextlib import suppress

import structlog

from primebook.engine.settings import Settings
from primebook.journal.archived import ArchivedJournal
from primebook.journal.profile import Profile
from primebook.journal.recovery import decode_snapshot
from primebook.process.errors import Damaged

log = structlog.get_logger()


async def settings_after(journal: ArchivedJournal, batch: int) -> tuple[Profile, dict[str, Settings]]:
    """Return them as they stood after a batch. If its snapshot is lost, the next one serves, and the log says so."""
    for number in [number for number in await journal.snapshots() if number >= batch]:
        with suppress(Damaged):
            snapshot = decode_snapshot(number, await journal.read_snapshot(number))
            if number != batch:
                log.warning(
                    "a day's opening state is not at hand, so some roles and widths are taken from a later snapshot",
                    batches=f"{batch + 1} to {number}",
                )
            return snapshot.profile, {underlying: settings for underlying, settings, _ in snapshot.exchange.classes}
    log.warning("no snapshot is at hand, so roles and widths are taken to be the defaults", from_batch=batch + 1)
    return Profile(), {}
