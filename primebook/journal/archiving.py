"""Copies finished days to their archives, and proves the copies. It deletes nothing."""

from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from primebook.config.hours import date_of
from primebook.engine.events import DayOpened
from primebook.journal import batches, bundle
from primebook.journal.archived import ArchivedJournal
from primebook.journal.archives import Archive
from primebook.journal.bundle import SNAPSHOT, Bundle, Manifest
from primebook.journal.interface import Journal
from primebook.journal.recovery import recover
from primebook.process import files
from primebook.process.errors import Damaged, VenueError

NO_DAY = 2**62  # later than any


async def archive_days(
    journal: ArchivedJournal, today: int, keep_days: int, on_no_opening: Callable[[int], None] = lambda day: None
) -> int:
    """Returns the last batch that may now be pruned: every live one up to it has been compared with its archive."""
    archives, proven = journal.archives, await journal.live.first() - 1
    files.make_directory(archives.directory)
    files.sync_directory(archives.directory.parent)
    for leftover in files.leftovers(archives.directory):
        leftover.unlink(missing_ok=True)
    for day in await _days_from(journal, proven + 1, today):
        earlier = archives.holding(day.first)
        if earlier is not None:  # its pruning was cut short
            await _check_earlier(journal, earlier, day.first)
        else:
            await _keep_opening(journal, day.first - 1)
        if day.day > today - keep_days:
            continue
        if earlier is None:
            opening = archives.read_opening(day.first - 1)
            if day.first > 1 and not opening:
                on_no_opening(day.day)
            await _write(journal, day, opening)
        archives.opening(day.first - 1).unlink(missing_ok=True)
        proven = day.last
    return proven


async def _days_from(journal: ArchivedJournal, first: int, today: int) -> list[Archive]:
    """Days that opened in one batch go together, under the last of them."""
    days, live, last = [], journal.live, await journal.last()
    while first <= last:
        if (archive := journal.archives.holding(first)) is not None:
            days.append(archive._replace(first=first))
        else:
            number, day = await _day_at(live, first, last)
            following = await _first_batch_after(live, day, number, last) if day < today else last + 1
            days.append(Archive(first, following - 1, day, await _date_of(live, number)))
        first = days[-1].last + 1
    return days


async def _day_at(live: Journal, first: int, last: int) -> tuple[int, int]:
    """The first batch from `first` on that has any message, and the day on which it ends."""
    async for number, data in live.scan(first - 1):
        if chunks := batches.decode_chunks(number, data):
            return number, max(chunk.day for chunk in chunks)
        if number >= last:
            break
    return last, NO_DAY  # a day begins with messages, so none begins here


async def _first_batch_after(live: Journal, day: int, low: int, last: int) -> int:
    """The one in which the next day opened. `low` is one of this day's."""
    high = found = last + 1
    while high - low > 1:
        middle = (low + high) // 2
        number, its_day = await _day_at(live, middle, high - 1)
        if its_day <= day:
            low = number
        else:
            high, found = middle, found if its_day == NO_DAY else number
    return found


async def _date_of(live: Journal, number: int) -> str:
    batch = batches.decode(number, await live.read(number))
    dates = [event.date for events in batch.events for event in events if isinstance(event, DayOpened)]
    return dates[-1] if dates else date_of(max(batch.times, default=0)).isoformat()


async def _keep_opening(journal: ArchivedJournal, number: int) -> None:
    """Without it, the day's events can still be read, but replaying them needs the days before."""
    path = journal.archives.opening(number)
    if not number or journal.archives.read_opening(number):
        return
    path.unlink(missing_ok=True)  # it is damaged
    with suppress(VenueError):
        state = await recover(journal, number)
        if not state.engine.exchange.chores.is_busy:
            with files.appearing_as(path) as unfinished:
                files.write_in_pieces(unfinished, state.snapshot())


async def _write(journal: ArchivedJournal, day: Archive, opening: bytes) -> None:
    with files.appearing_as(journal.archives.path(day)) as unfinished:
        with bundle.writing(unfinished) as writer:
            if opening:
                writer.add(SNAPSHOT, opening)
            manifest = Manifest("archive", day.first, day.last, "", day.first - 1 if opening else 0)
            await writer.finish(manifest, journal.live.scan(day.first - 1))
        try:
            await _compare(unfinished, day, journal.live, day.first)
        except Damaged as damage:
            raise VenueError(
                f"day {day.day}'s archive failed its check and was discarded, so nothing is pruned: {damage}"
            ) from None


async def _check_earlier(journal: ArchivedJournal, archive: Archive, first: int) -> None:
    try:
        await _compare(journal.archives.path(archive), archive, journal.live, first)
    except Damaged as damage:
        raise VenueError(f"{archive.name} failed its check, so nothing is pruned: {damage}. Move it away") from None


async def _compare(path: Path, archive: Archive, live: Journal, first: int) -> None:
    """Read the whole archive back, and hold its batches from `first` on against the live ones."""
    originals = live.scan(first - 1)
    with closing(Bundle(path)) as written:
        if (written.manifest.first, written.manifest.last) != (archive.first, archive.last):
            raise Damaged("it holds other batches than it should")
        if written.manifest.snapshot and not batches.is_intact(written.read(SNAPSHOT)):
            raise Damaged("its snapshot does not match its checksum")
        for start, block in written.blocks():
            for number, data in enumerate(block, start):
                if number >= first and (number, data) != await anext(originals, None):
                    raise Damaged(f"its batch {number} is not the journal's")
