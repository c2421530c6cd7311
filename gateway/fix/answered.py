"""What a line has had answered, so that a copy with PossResend never trades. The tables are a stored format."""

from typing import Final, final

from primebook.transport.store import Store, Table

NAMES_PER_DAY_MAX: Final = 200_000  # of one line


@final
class Answered:
    """The ClOrdIDs of one line's requests on one day that left no order behind: those refused, and mass cancels."""

    def __init__(self, store: Store, day: int, tenant: str) -> None:
        self._table = Table(store, f"{day} answered {tenant}")

    def has(self, mpid: str, name: str) -> bool:
        return f"{mpid} {name}" in self._table.rows

    def is_full(self) -> bool:
        """From then on, any request may have been answered."""
        return len(self._table.rows) >= NAMES_PER_DAY_MAX

    def add(self, mpid: str, name: str) -> None:
        if not self.is_full() and not self.has(mpid, name):
            self._table.put(f"{mpid} {name}", 0)
