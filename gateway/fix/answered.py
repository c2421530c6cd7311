"""What a line has had answered, so that a copy with PossResend never trades."""

from typing import Final, final

from primebook.transport.store import Store, Table

from .rows import Kept

NAMES_PER_DAY_MAX: Final = 200_000  # of one line


@final
class Answered:
    """The ClOrdIDs of one line's requests on one day that left no order behind: those refused, and mass cancels.

    Each is kept with the line's `offset` then, which changes whenever its sequence numbers begin again.
    """

    def __init__(self, store: Store, day: int, tenant: str) -> None:
        self._table = Table(store, Kept.ANSWERED, day, tenant)

    def has(self, mpid: str, name: str) -> bool:
        return f"{mpid} {name}" in self._table.rows

    def can_be_resent(self, mpid: str, name: str, offset: int) -> bool:
        """Whether it was answered since the numbers last began again."""
        return self._table.rows.get(f"{mpid} {name}") == offset

    def is_full(self) -> bool:
        """From then on, any request may have been answered."""
        return len(self._table.rows) >= NAMES_PER_DAY_MAX

    def add(self, mpid: str, name: str, offset: int) -> None:
        if self.has(mpid, name) or not self.is_full():
            self._table.put(f"{mpid} {name}", offset)
