"""Long work, done by a low-priority process of its own so that it never holds up trading."""

import asyncio
import os
import subprocess
import sys
import threading
import time

import msgspec

from config.text import InputError, decode
from service import logs
from service.errors import VenueError
from service.history.export import export
from service.journal.location import Location
from service.journal.recovery import recover
from service.scenario.what_if import what_if

NICENESS = 19
BAD_INPUT = 2


class TakeSnapshot(msgspec.Struct, tag=True):
    """It replays the journal for itself, so a snapshot also proves that the journal can be recovered."""

    location: Location
    batch: int

    async def work(self) -> str:
        async with self.location.open(writable=False) as journal:
            state = await recover(journal, self.batch)
            await journal.write_snapshot(state.batch, state.snapshot())
        return ""


class ExportAuction(msgspec.Struct, tag=True):
    location: Location
    batch: int  # the auction began in it, or later
    day: int | None
    auction: int

    async def work(self) -> str:
        async with self.location.open(writable=False) as journal:
            async for _, scenario in export(
                journal, self.batch, lambda day, id: id == self.auction and self.day in (None, day)
            ):
                return scenario
        raise VenueError("the journal has no such finished auction")


class WhatIf(msgspec.Struct, tag=True):
    scenario: bytes

    async def work(self) -> str:
        return msgspec.json.encode(what_if(decode(self.scenario, "the scenario"))).decode()


Job = TakeSnapshot | ExportAuction | WhatIf


async def in_background(job: Job) -> str:
    """Returns what the job gave. Raises InputError if its input was bad, and VenueError if it failed."""
    # Popen's vfork takes the same time however large the venue is, where the event loop's own spawn would fork.
    worker = subprocess.Popen(  # noqa: ASYNC220
        [sys.executable, "-P", "-m", __name__, str(os.getpid())],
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


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, args=[int(sys.argv[1])], daemon=True).start()
    logs.configure(quiet=True)
    try:
        sys.stdout.buffer.write(asyncio.run(msgspec.json.decode(sys.stdin.buffer.read(), type=Job).work()).encode())
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode())
        sys.exit(BAD_INPUT)
    except VenueError as error:
        sys.exit(str(error))
