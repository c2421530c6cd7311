"""A background job that cannot start, or cannot finish, says why and leaves nothing behind."""

import asyncio
import errno
import os
import resource
import subprocess
import threading
from contextlib import ExitStack, contextmanager, suppress

import pytest

from primebook import Side
from primebook.process.errors import VenueError
from primebook.runtime import jobs
from primebook.scenario.jobs import WhatIf
from support.harness import eventually

JOB = WhatIf(b"quote MM9 1.00x100 1.06x100\n")


def open_descriptors():
    return set(os.listdir("/dev/fd"))  # noqa: PTH208


@contextmanager
def only_spare_descriptors(count):
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    with ExitStack() as stack:
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, limits)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(map(int, open_descriptors())) + 20, limits[1]))
        taken = []
        with suppress(OSError):
            while True:
                taken.append(stack.enter_context(open(os.devnull, "rb")))  # noqa: PTH123
        for file in taken[:count]:
            file.close()
        yield


@pytest.fixture
def workers(monkeypatch):
    """The processes that have been started."""
    started = []

    class Noted(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            started.append(self)

    monkeypatch.setattr(subprocess, "Popen", Noted)
    return started


def is_tidied(worker):
    return worker.returncode is not None and all(pipe.closed for pipe in (worker.stdin, worker.stdout, worker.stderr))


def failing_with(error):
    def fail(*arguments, **options):
        raise error

    return fail


@pytest.mark.parametrize("spare", [0, 3, 7])
async def test_too_few_descriptors(spare):
    before = open_descriptors()
    with only_spare_descriptors(spare), pytest.raises(VenueError, match=r"could not be started.*Too many open files"):
        await jobs.in_background(JOB)
    assert open_descriptors() <= before


@pytest.mark.parametrize(
    ("error", "cause"),
    [(BlockingIOError(errno.EAGAIN, "no more processes"), "no more processes"), (MemoryError(), "out of memory")],
)
async def test_no_process_can_be_made(monkeypatch, error, cause):
    monkeypatch.setattr(subprocess, "Popen", failing_with(error))
    with pytest.raises(VenueError, match=f"could not be started.*{cause}"):
        await jobs.in_background(JOB)


async def test_no_thread_can_be_made(monkeypatch, workers):
    with monkeypatch.context() as patch, pytest.raises(VenueError, match="could not be started: no new thread"):
        patch.setattr(threading.Thread, "start", failing_with(RuntimeError("no new thread")))
        await jobs.in_background(JOB)
    assert is_tidied(*workers)


async def test_no_memory_for_the_result(monkeypatch, workers):
    monkeypatch.setattr(subprocess.Popen, "communicate", failing_with(MemoryError()))
    with pytest.raises(VenueError, match="could not be read: out of memory"):
        await jobs.in_background(JOB)
    assert is_tidied(*workers)


async def test_a_job_that_is_killed(workers):
    running = asyncio.create_task(jobs.in_background(JOB))
    await asyncio.sleep(0)
    workers[0].kill()
    with pytest.raises(VenueError, match="ended by signal 9"):
        await running


async def test_a_job_that_is_given_up(workers):
    running = asyncio.create_task(jobs.in_background(JOB))
    await asyncio.sleep(0)
    running.cancel()
    await eventually(lambda: is_tidied(*workers))
    assert workers[0].returncode < 0


async def test_a_job_runs_even_if_its_priority_may_not_be_set(monkeypatch):
    monkeypatch.setattr(os, "setpriority", failing_with(PermissionError()))
    assert await jobs.in_background(JOB)


async def test_trading_goes_on_when_a_snapshot_falls_due_without_a_descriptor(venue, capsys):
    broker, logged = await venue.member("BRK01"), []
    venue.venue.snapshots.commands_between = 1
    with only_spare_descriptors(0):
        await broker.order(1, Side.BUY, 1, 100)
        await eventually(lambda: logged.append(capsys.readouterr().err) or "Too many open files" in "".join(logged), 10)
        assert await broker.order(1, Side.BUY, 1, 100) == 2
    assert await venue.venue.snapshots.take()
