"""What the gateway must remember and the engine does not know. Recovery runs no sink, so it is stored, not derived."""

from typing import Final, final

FREED_PER_BATCH: Final = 2000

Key = str | int
Rows = dict[Key, bytes | int]
TableName = tuple[str, int, str] | str  # what it holds, its day and whose it is. Stored format 2 has text
Change = tuple[TableName, Key | None, bytes | int]  # a table, a key and a value. With no key, the table is dropped


@final
class Store:
    """Tables of packed rows. Each change goes to the journal with the open batch. This is a stored format."""

    def __init__(self, tables: dict[TableName, Rows]) -> None:
        self.tables = tables
        self.changes: list[Change] = []
        self._dropped: list[Rows] = []  # freed a little at a time, since a day's rows at once would be a long pause

    def names(self) -> list[tuple[str, int, str]]:
        return [name for name in self.tables if not isinstance(name, str)]

    def drop(self, table: TableName) -> None:
        self.changes.append((table, None, 0))
        self._dropped.append(self.tables.pop(table))

    def take_changes(self) -> list[Change]:
        changes, self.changes = self.changes, []
        self._free_some()
        return changes

    def replay(self, changes: list[Change]) -> None:
        for table, key, value in changes:
            if key is None:
                self._dropped.append(self.tables.pop(table))
            else:
                self.tables.setdefault(table, {})[key] = value
        self._free_some()

    def _free_some(self) -> None:
        if self._dropped:
            rows = self._dropped[-1]
            for _ in range(min(len(rows), FREED_PER_BATCH)):
                rows.popitem()
            if not rows:
                self._dropped.pop()


@final
class Table:
    """The way to one table, which is in the store only once it has a row. There must be no second way that writes."""

    def __init__(self, store: Store, kind: str, day: int = 0, owner: str = "") -> None:
        self._name: TableName = (str(kind), day, owner)
        self.rows: Rows = store.tables.get(self._name, {})
        self._store = store

    def row(self, key: Key) -> bytes:
        """Empty if there is none."""
        value = self.rows.get(key)
        return value if isinstance(value, bytes) else b""

    def number(self, key: Key) -> int:
        """-1 if there is none."""
        value = self.rows.get(key)
        return value if isinstance(value, int) else -1

    def put(self, key: Key, value: bytes | int) -> None:
        if not len(self.rows):
            self._store.tables[self._name] = self.rows
        self.rows[key] = value
        self._store.changes.append((self._name, key, value))
