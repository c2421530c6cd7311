"""No unfinished file outlasts its writer for long, and no new directory is lost in a power cut."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from datetime import date

import pytest

from primebook.config.starter import write_starter
from primebook.journal.archiving import archive_days
from primebook.journal.location import Location
from primebook.process import files
from support.processes import primebook

# The program, on a disk whose first sync never ends.
STUCK_PROGRAM = """
import os, time
from primebook.cli import main

def stick(descriptor):
    print("stuck", flush=True)
    while True:
        time.sleep(0.01)

os.fsync = stick
main()
"""


@contextmanager
def stuck(*arguments):
    def heed_signals():
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    command = [sys.executable, "-P", "-c", STUCK_PROGRAM, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=heed_signals) as process:
        try:
            assert process.stdout.readline() == b"stuck\n"
            yield process
        finally:
            process.kill()


def names_in(directory):
    return sorted(path.name for path in directory.iterdir())


def write(path):
    with files.appearing_as(path) as unfinished:
        files.write_in_pieces(unfinished, b"whole")


@pytest.fixture
async def data(venue):
    await venue.stop()
    return venue.data


@pytest.fixture
def target(tmp_path):
    (tmp_path / "target").mkdir()
    return tmp_path / "target"


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, -15), (signal.SIGHUP, -1), (signal.SIGINT, 1)])
def test_a_backup_that_is_stopped_leaves_nothing(data, target, number, status):
    with stuck("backup", data, target / "backup") as process:
        assert names_in(target)
        process.send_signal(number)
        assert process.wait(10) == status
    assert names_in(target) == []


def test_an_export_that_is_stopped_leaves_nothing(data, target):
    with stuck("export", data, "orders", "--output", target / "orders.csv") as process:
        process.terminate()
        process.wait(10)
    assert names_in(target) == []


def test_a_backups_file_is_left_alone_while_it_runs_and_removed_once_it_is_killed(data, target):
    with stuck("backup", data, target / "first"):
        unfinished = names_in(target)
        write(target / "beside")
        assert names_in(target) == ["beside", *unfinished]
    assert primebook("backup", data, target / "second").returncode == 0
    assert names_in(target) == ["beside", "second"]


async def test_neither_a_start_nor_the_archiver_removes_a_file_that_is_being_written(data):
    location = Location(str(data))
    files.make_directory(location.archives.directory)
    with files.appearing_as(data / "a") as first, files.appearing_as(location.archives.directory / "b") as second:
        first.touch()
        second.touch()
        async with location.open(writable=True) as journal:
            await archive_days(journal, today=1, keep_days=1)
        assert first.exists() and second.exists()


def test_the_lock_decides_and_a_file_without_one_goes_by_its_process(target):
    with subprocess.Popen(["true"]) as ended:
        pass
    kept = ["unfinished.2024.txt", f"unfinished.{os.getpid()}.0000000a", "unfinished.txt"]
    unlocked = [f"unfinished.{os.getpid()}.0000000b{suffix}" for suffix in ("", "-journal", ".lock")]
    for name in [*kept, *unlocked, f"unfinished.{ended.pid}.0000000c"]:
        (target / name).touch()
    write(target / "new")
    assert names_in(target) == sorted(["new", *kept])


@pytest.fixture
def synced(monkeypatch):
    """Whether a directory has been synced while it held a given entry."""
    entries, fsync = set(), os.fsync

    def note(descriptor):
        fsync(descriptor)
        if os.path.isdir(descriptor):  # noqa: PTH112
            entries.update((os.fstat(descriptor).st_ino, name) for name in os.listdir(descriptor))  # noqa: PTH208

    monkeypatch.setattr(os, "fsync", note)
    return lambda path: (path.parent.stat().st_ino, path.name) in entries


async def test_every_level_of_a_new_data_directory_is_synced(harness, tmp_path, synced):
    harness.data = tmp_path / "venues/first/data"
    await harness.start()
    assert all(map(synced, [harness.data, *harness.data.parents[:2]]))


def test_so_is_the_directory_that_init_makes(tmp_path, synced):
    write_starter(tmp_path / "venue", "127.0.0.1", date(2027, 1, 4))
    assert synced(tmp_path / "venue")
