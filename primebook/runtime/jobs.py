"""Long work, done by a low-priority process of its own so that it never holds up trading."""

import asyncio
import os
import pkgutil
import subprocess
import sys
import threading
import time

import msgspec

from primebook.config.text import InputError
from primebook.process import logs
from primebook.process.errors import VenueError

NICENESS = 10  # a tenth of a busy core; at 19 a snapshot on a busy machine takes seventy times as long
BAD_INPUT = 2
_PROGRAM = f"from {__name__} import main; main()"


class Job(msgspec.Struct):
    """Its fields are sent to the new process, which imports its class by name."""

    async def work(self) -> str:
        raise NotImplementedError


async def in_background(job: Job) -> str:
    """Returns what the job gave. Raises InputError if its input was bad, and VenueError if it failed."""
    # Popen's vfork takes the same time however large the venue is, where the event loop's own spawn would fork.
    worker = subprocess.Popen(  # noqa: ASYNC220
        [sys.executable, "-P", "-c", _PROGRAM, str(os.getpid()), f"{type(job).__module__}:{type(job).__name__}"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        process_group=0,  # out of Ctrl-C's reach; a session of its own would get its own share of the processor
    )
    try:
        os.setpriority(os.PRIO_PROCESS, worker.pid, NICENESS)
        output, errors = await asyncio.to_thread(worker.communicate, msgspec.json.encode(job))
    finally:
        worker.kill()
    if worker.returncode == BAD_INPUT:
        raise InputError(output.decode())
    if worker.returncode:
        cause = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise VenueError(cause or f"the background job ended with status {worker.returncode}")
    return output.decode()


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
