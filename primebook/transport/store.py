"""What the gateway must remember and the engine does not know. Recovery runs no sink, so it is stored, not derived."""

from typing import Final, final

FREED_PER_BATCH: Final = 2000

Rows = dict[str, bytes]
Change = tuple[str, str, bytes]  # a table, a key and a value. With no key, the table is dropped


@final
class Store:
    """Tables of packed rows. Each change goes to the journal with the open batch. This is a stored format."""

    def __init__(self, tables: dict[str, Rows]) -> None:
        self.tables = tables
        self._changes: list[Change] = []
        self._dropped: list[Rows] = []  # freed a little at a time, since a day's rows at once would be a long pause

    def get(self, table: str, key: str) -> bytes:
        """Empty if there is no such row."""
        rows = self.tables.get(table)
        return b"" if rows is None else rows.get(key, b"")

    def size(self, table: str) -> int:
        rows = self.tables.get(table)
        return 0 if rows is None else len(rows)

    def put(self, table: str, key: str, value: bytes) -> None:
        self._changes.append((table, key, value))
        self._apply(table, key, value)

    def drop(self, table: str) -> None:
        self.put(table, "", b"")

    def take_changes(self) -> list[Change]:
        changes, self._changes = self._changes, []
        self._free_some()
        return changes

    def replay(self, changes: list[Change]) -> None:
        for table, key, value in changes:
            self._apply(table, key, value)
        self._free_some()

    def _apply(self, table: str, key: str, value: bytes) -> None:
        rows = self.tables.get(table)
        if not key:
            self._dropped.append(self.tables.pop(table, {}))
        elif rows is None:
            self.tables[table] = {key: value}
        else:
            rows[key] = value

    def _free_some(self) -> None:
        if self._dropped:
            rows = self._dropped[-1]
            for _ in range(min(len(rows), FREED_PER_BATCH)):
                rows.popitem()
            if not rows:
                self._dropped.pop()
