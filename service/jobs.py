"""Long work on the journal, done by a low-priority process of its own so that it never holds up trading."""

import asyncio
import os
import subprocess
import sys

import msgspec

from service import logs
from service.errors import VenueError
from service.journal.location import Location
from service.journal.recovery import recover

NICENESS = 19


class TakeSnapshot(msgspec.Struct, tag=True):
    """It replays the journal for itself, so a snapshot also proves that the journal can be recovered."""

    location: Location
    batch: int

    async def work(self) -> str:
        async with self.location.open(writable=False) as journal:
            state = await recover(journal, self.batch)
            await journal.write_snapshot(state.batch, state.snapshot())
        return ""


Job = TakeSnapshot


async def in_background(job: Job) -> str:
    """Returns what the job gave. Raises VenueError if it failed."""
    # Popen's vfork takes the same time however large the venue is, where the event loop's own spawn would fork.
    worker = subprocess.Popen(  # noqa: ASYNC220
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    )
    try:
        os.setpriority(os.PRIO_PROCESS, worker.pid, NICENESS)
        output, errors = await asyncio.to_thread(worker.communicate, msgspec.json.encode(job))
    finally:
        worker.kill()
    if worker.returncode:
        cause = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise VenueError(cause or f"the background job ended with status {worker.returncode}")
    return output.decode()


if __name__ == "__main__":
    logs.configure(quiet=True)
    try:
        sys.stdout.buffer.write(asyncio.run(msgspec.json.decode(sys.stdin.buffer.read(), type=Job).work()).encode())
    except VenueError as error:
        sys.exit(str(error))
