"""Archiving, done at once and in the test's own process."""

from primebook.journal.archiving import archive_days


async def archive_all_but_today(harness):
    """Return the archives' files, oldest first. Their batches are pruned."""
    venue = harness.venue
    await venue.committer.flush()
    await venue.journal.live.prune(await archive_days(venue.journal, venue.exchange.day, 1))
    return [venue.journal.archives.path(archive) for archive in venue.journal.archives.all()]
