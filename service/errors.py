"""Failures that end the program with a message instead of a traceback."""


class VenueError(Exception):
    """The venue cannot run. The message says why, and what to do."""


class Damaged(VenueError):
    """Stored data does not match its checksum, or cannot be decoded."""
