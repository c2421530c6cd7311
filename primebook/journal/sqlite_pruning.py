"""Deleting a local journal's oldest batches, in steps that are each about as long as a large commit."""

import sqlite3

STEP_BYTES = 1024 * 1024
STEP_ROWS = 1000
STEP_PAGES = 256


def pruned_through(database: sqlite3.Connection) -> int:
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'pruned'").fetchall():
        return 0
    return int(database.execute("SELECT through FROM pruned").fetchall()[0][0])


def prune(database: sqlite3.Connection, through: int) -> None:
    """It leaves a mark, without which a missing batch is damage."""
    _transact(
        database,
        f"""DELETE FROM batches WHERE number <= {through};
        CREATE TABLE IF NOT EXISTS pruned (through INTEGER);
        DELETE FROM pruned;
        INSERT INTO pruned VALUES ({through});""",
    )


def delete_some(database: sqlite3.Connection, through: int) -> bool:
    """Returns whether there were any."""
    query = "SELECT number, length(data) FROM batches WHERE number <= ? ORDER BY number LIMIT ?"
    last = size = 0
    for number, length in database.execute(query, (through, STEP_ROWS)).fetchall():
        if size < STEP_BYTES:
            last, size = number, size + length
    if last:
        prune(database, last)
    return bool(last)


def is_mostly_free(database: sqlite3.Connection) -> bool:
    """Never one from stored format 1, which cannot shrink."""
    free = _pragma(database, "freelist_count") if _pragma(database, "auto_vacuum") else 0
    return 2 * free > _pragma(database, "page_count")


def give_back_some(database: sqlite3.Connection) -> bool:
    """Returns whether free pages are left."""
    _transact(database, f"PRAGMA incremental_vacuum({STEP_PAGES});")
    return _pragma(database, "freelist_count") > 0


def _transact(database: sqlite3.Connection, script: str) -> None:
    try:
        database.executescript(f"BEGIN IMMEDIATE; {script} COMMIT;")
    finally:
        database.rollback()  # or the next batch would be appended inside a transaction that never commits


def _pragma(database: sqlite3.Connection, name: str) -> int:
    return int(database.execute(f"PRAGMA {name}").fetchall()[0][0])
