"""Failures that end the program with a message instead of a traceback."""


class VenueError(Exception):
    """The venue cannot run. The message says why, and what to do."""


class NoJournal(VenueError):
    """There is none to read."""


class Damaged(VenueError):
    """Stored data does not match its checksum, or cannot be decoded."""

    def with_advice(self, journal: str) -> VenueError:
        return VenueError(
            f"the journal in {journal} is damaged: {self}. It may hold acknowledged orders, so the venue will not "
            "guess: restore it from a backup, or start afresh elsewhere and reconcile with the members"
        )


class NotKept(Damaged):
    """A batch has been archived, and its archive is not at hand, or is damaged. The live journal is none the worse."""

    def with_advice(self, journal: str) -> VenueError:
        return self


class Diverged(VenueError):
    """The engine, given the stored commands, does not give the stored events."""


class Deposed(VenueError):
    """Another process has taken over the journal, so this one must not go on."""
