"""Long work, done by a low-priority process of its own so that it never holds up trading."""

import asyncio
import os
import pkgutil
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress

import msgspec

from primebook.config.text import InputError
from primebook.process import logs
from primebook.process.errors import VenueError

NICENESS = 10  # a tenth of a busy core; at 19 a snapshot on a busy machine takes seventy times as long
BAD_INPUT = 2
_PROGRAM = f"import sys; sys.path[:] = sys.argv[3:]; from {__name__} import main; main()"  # the very same code

Streams = tuple[bytes, bytes]  # what a process wrote as its output, and as its errors


class Job(msgspec.Struct):
    """Its fields are sent to the new process, which imports its class by name."""

    async def work(self) -> str:
        raise NotImplementedError


async def in_background(job: Job) -> str:
    """Return what the job gave. Raise InputError if its input was bad, and VenueError if it failed or cannot start."""
    try:
        worker, outcome = _start(job)
    except (OSError, MemoryError, RuntimeError) as error:  # the last is for a thread that cannot be made
        raise VenueError(f"the background job could not be started: {_cause(error)}") from None
    try:
        output, errors = await asyncio.wrap_future(outcome)
    except (OSError, MemoryError) as error:
        raise VenueError(f"the background job's result could not be read: {_cause(error)}") from None
    finally:
        worker.kill()
    if worker.returncode == BAD_INPUT:
        raise InputError(output.decode())
    if worker.returncode < 0:
        raise VenueError(f"the background job was ended by signal {-worker.returncode}")
    if worker.returncode:
        cause = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise VenueError(cause or f"the background job ended with status {worker.returncode}")
    return output.decode()


def _start(job: Job) -> tuple[subprocess.Popen[bytes], Future[Streams]]:
    """Start the process, and a thread that attends to it. If either cannot be started, leave nothing behind."""
    request, outcome = msgspec.json.encode(job), Future[Streams]()
    outcome.set_running_or_notify_cancel()  # the thread tidies up even when nobody waits for it any more
    # Popen's vfork takes the same time however large the venue is, where the event loop's own spawn would fork.
    worker = subprocess.Popen(
        [
            sys.executable,
            "-P",
            "-c",
            _PROGRAM,
            str(os.getpid()),
            f"{type(job).__module__}:{type(job).__name__}",
            *sys.path,
        ],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        process_group=0,  # out of Ctrl-C's reach; a session of its own would get its own share of the processor
    )
    try:
        with suppress(PermissionError):  # a venue whose own priority is lower still may not raise the job's
            os.setpriority(os.PRIO_PROCESS, worker.pid, NICENESS)
        threading.Thread(target=_attend, args=[worker, request, outcome], name="job").start()
    except BaseException:
        _discard(worker)
        raise
    return worker, outcome


def _attend(worker: subprocess.Popen[bytes], request: bytes, outcome: Future[Streams]) -> None:
    try:
        outcome.set_result(worker.communicate(request))
    except Exception as error:
        try:
            _discard(worker)
        finally:
            outcome.set_exception(error)


def _discard(worker: subprocess.Popen[bytes]) -> None:
    """End a process, close its pipes, and collect its status."""
    with worker:
        worker.kill()


def _cause(error: Exception) -> str:
    return "out of memory" if isinstance(error, MemoryError) else str(error)


def _end_with_parent(parent: int) -> None:
    """After `kill -9` nobody wants the result, and the next venue will start a job of its own."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def main() -> None:
    threading.Thread(target=_end_with_parent, args=[int(sys.argv[1])], daemon=True).start()
    logs.configure(quiet=True)
    try:
        job = msgspec.json.decode(sys.stdin.buffer.read(), type=pkgutil.resolve_name(sys.argv[2]))
        sys.stdout.buffer.write(asyncio.run(job.work()).encode())
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode())
        sys.exit(BAD_INPUT)
    except VenueError as error:
        sys.exit(str(error))
