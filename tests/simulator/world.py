"""One run: a venue, its clients and its operators, and whatever befalls them under one seed."""

import asyncio
import gc
import logging
import os
import random
import tempfile
import traceback
from collections import Counter
from contextlib import ExitStack
from datetime import datetime
from itertools import count
from pathlib import Path
from unittest.mock import patch

import structlog

from primebook.config.hours import EASTERN
from primebook.process.errors import VenueError
from simulator import cast
from simulator.disk import Disk, journal_class
from simulator.fix_clients import Firm
from simulator.ledger import Ledger
from simulator.loop import InlineExecutor, SimulatedLoop
from simulator.operations import Operations
from simulator.process import Process
from simulator.reconciliation import reconcile
from simulator.record import Record
from simulator.sesm_clients import Member, Subscriber

STEPS = 160
SECONDS_MAX = 150
MIDNIGHT = datetime(2068, 3, 6, tzinfo=EASTERN).timestamp()
# Limits that a run this small would never reach. Each seed picks one of each one's values.
LIMITS = {
    "primebook.runtime.venue.SLICE_STEPS": (3, 200),
    "primebook.runtime.backlog.STEPS_PER_TURN": (2, 100),
    "primebook.runtime.committer.BATCH_COMMANDS_MAX": (5, 2000),
    "primebook.transport.history.CHUNKS_PER_MARK": (3, 64),
    "primebook.transport.history.RECENT_CHUNKS_MAX": (1, 8, 256),
    "primebook.journal.bundle.BLOCK_BYTES": (2**14, 2**21),
    "primebook.journal.sqlite_pruning.STEP_ROWS": (20, 1000),
    "primebook.gateway.fix.server.REFUSING_SECONDS": (0.01, 0.5),
}
# What the log may hold. Any other error means that the venue has met something that it did not expect.
EXPECTED_ERRORS = ("reload refused", "snapshot failed", "archiving failed")


class Failure(AssertionError):
    pass


class World:
    def __init__(self, seed, root, trace):
        self.chance = chance = random.Random(seed)
        self.loop = SimulatedLoop(chance, int(MIDNIGHT - chance.uniform(1, 12)))
        self.first_file = cast.venue_file(chance)
        self.full_drop_copy = cast.FULL_DROP_COPY
        self.loss_share = chance.choice([0, 0.01, 0.05])  # of a firm's FIX messages, which leaves a gap
        self.is_calm = False
        self.has_lost_an_archive = False
        self.happenings = Counter()
        self.clients = {}
        self.disk = Disk(root, chance)
        self.record, self.ledger = Record(self), Ledger(self)
        self.process, self.operations = Process(self), Operations(self)
        self.new_id = count(1).__next__
        self.outcome = self.loop.create_future()  # the first error, or None
        self._trace = trace
        self._tasks = {}  # so that none is collected
        self._errands = []

    def note(self, *words):
        self.happenings[words[0]] += 1
        if self._trace and not self.outcome.done():
            print(f"{self.loop.time():.6f}", *words)

    def end(self, error):
        if not self.outcome.done():
            self.outcome.set_result(error)

    def judge(self, check, *arguments):
        """Run a check from inside the venue, which must not see it fail."""
        try:
            check(*arguments)
        except Exception as error:
            self.end(error)

    def spawn(self, work):
        task = self.loop.create_task(work)
        self._tasks[task] = None
        task.add_done_callback(self._on_task_done)
        return task

    def start_errand(self, work):
        """The run waits for it before it is judged."""
        self._errands.append(self.spawn(work))

    def _on_task_done(self, task):
        del self._tasks[task]
        if not task.cancelled() and task.exception() is not None:
            self.end(task.exception())

    def follow_logins(self, logins):
        """A username that is added, or that changes hands, gets a client that knows nothing of the one before."""
        for username in [*cast.LASTING_LOGINS, *cast.PASSING_LOGINS]:
            client, login = self.clients.get(username), logins.get(username)
            if login is not None and not login.cancel_orders_on_disconnect and username in cast.PASSING_LOGINS:
                self.ledger.forget_cancelling(username)
            if client is not None and login is not None and client.mpids == login.mpids:
                client.follow_login(login)
                continue
            if client is not None:
                self.clients.pop(username).is_retired = True
                self.ledger.forget_cancelling(username)
                self.ledger.forget_orders(username)
            if login is not None and login.mpids:
                self._add(username, (Firm if login.protocols == ["fix"] else Member)(self, username, login))

    def _add(self, name, client):
        self.clients[name] = client
        self.spawn(client.run())

    async def run(self):
        self.loop.call_later(SECONDS_MAX, self.end, AssertionError("something never finished"))
        self.spawn(self.process.supervise())
        for feed in ("ais", "tom", "ctom"):
            self._add(feed, Subscriber(self, feed))
        while not self.process.is_ready:
            await asyncio.sleep(0.01)
        actions = self._actions()
        weights = [weight * self.chance.choice([0, 1, 1, 3]) for weight in actions.values()]
        for _ in range(STEPS):
            self._trade()
            if self.chance.random() < 0.5 and any(weights):
                action = self.chance.choices(list(actions), weights)[0]
                self.note(action.__name__.strip("_"))
                self.start_errand(action())
            await asyncio.sleep(self.chance.choice([0, 0.0003, 0.003, 0.003, 0.03, 0.03, 0.3]))
        self.is_calm = True
        while self._errands:
            await self._errands.pop()
        self.disk.fault = None
        await self._wait_until_no_fault_is_left()
        await reconcile(self)
        self.end(None)

    async def _wait_until_no_fault_is_left(self):
        for link in self.loop.links:
            link.stalled_until = 0
        await asyncio.sleep(1)

    def _actions(self):
        """Return each with its usual weight. A seed leaves some out, so that the others meet more often."""
        operations = self.operations
        return {
            self._cut_a_link: 8,
            self._stall_a_link: 2,
            self._go_away: 3,
            self._go_back: 10,
            self._crash: 2,
            self._fault_the_next_write: 2,
            self._restart: 1,
            operations.roll: 5,
            operations.halt: 2,
            operations.kill_switch: 1,
            operations.correct_a_trade: 4,
            operations.snapshot: 1,
            operations.change_a_login: 7,
            operations.change_firms: 2,
            operations.lose_an_archive: 2,
            operations.damage_an_opening: 2,
            operations.try_a_backup: 2,
            operations.move_to_a_backup: 1,
        }

    def _trade(self):
        for client in self.chance.choices(list(self.clients.values()), k=3):
            for _ in range(self.chance.choice([1, 1, 2, 6])):
                client.act()

    async def _cut_a_link(self):
        if self.loop.links:
            self.chance.choice(self.loop.links).cut(*self.chance.choices([0, 0.01, 0.3, 5], [4, 4, 2, 1], k=2))

    async def _stall_a_link(self):
        if self.loop.links:
            self.chance.choice(self.loop.links).stalled_until = self.loop.time() + self.chance.expovariate(1)

    async def _go_away(self):
        client = self.chance.choice(list(self.clients.values()))
        client.away_until = self.loop.time() + self.chance.expovariate(1)
        client.hang_up()

    async def _go_back(self):
        self.chance.choice(list(self.clients.values())).go_back()

    async def _crash(self):
        """Some come just as a FIX line has logged on, and before it has filled its gap."""
        if self.chance.random() < 0.5:
            firm = self.chance.choice([each for each in self.clients.values() if isinstance(each, Firm)])
            firm.hang_up()
            firm.next_out += firm.next_out > 1
            firm.on_next_logon = self.process.crash
        else:
            self.process.crash()

    async def _fault_the_next_write(self):
        self.disk.fault = self.chance.choice(["fails", "fails late", "is torn"])

    async def _restart(self):
        self.process.stop()

    async def run_job(self, job):
        """It stands in for a process of its own, which may not even start."""
        await asyncio.sleep(self.chance.uniform(0, 0.05))
        if not self.is_calm and self.chance.random() < 0.05:
            raise self.chance.choice([VenueError("the job was killed"), OSError(24, "Too many open files")])
        try:
            return await job.work()
        except OSError as error:
            raise VenueError(str(error)) from None

    def read_log(self, logger, level, entry):
        self.note("log", level, entry)
        if level in ("error", "exception") and not entry["event"].startswith(EXPECTED_ERRORS):
            self.end(AssertionError(f"the venue logged {entry}\n{traceback.format_exc()}"))
        raise structlog.DropEvent


def simulate(seed, trace=False):
    """Return the world as it ended. Raise Failure if a promise was broken."""
    with ExitStack() as stack:
        root = stack.enter_context(tempfile.TemporaryDirectory(dir="/dev/shm" if Path("/dev/shm").is_dir() else None))
        world = World(seed, Path(root), trace)
        stack.enter_context(world.loop.keeping_time())
        stack.enter_context(patch.object(os, "fsync", world.disk.fsync))
        stack.enter_context(patch("primebook.journal.location.SqliteJournal", journal_class(world)))
        stack.enter_context(patch("primebook.journal.sqlite.ThreadPoolExecutor", InlineExecutor))
        stack.enter_context(patch("primebook.runtime.jobs.in_background", world.run_job))
        stack.enter_context(patch.object(logging.getLogger("aiohttp.server"), "disabled", True))
        for name, values in LIMITS.items():
            stack.enter_context(patch(name, world.chance.choice(values)))
        stack.callback(structlog.configure, **structlog.get_config())
        structlog.configure(processors=[world.read_log], wrapper_class=structlog.make_filtering_bound_logger(0))
        error = _run_to_the_end(world)
    if error is not None:
        raise Failure(f"seed {seed}: {error!r}") from error
    return world


def _run_to_the_end(world):
    loop = world.loop
    loop.set_exception_handler(lambda _, context: "exception" in context and world.end(context["exception"]))
    world.spawn(world.run())
    loop.run_until_complete(world.outcome)
    world.disk.data = None  # so that the venue winds down as after a crash
    while tasks := asyncio.all_tasks(loop):
        for task in tasks:
            task.cancel()
        loop.run_until_complete(asyncio.wait(tasks, timeout=5))
    loop.run_until_complete(loop.shutdown_asyncgens())
    loop.close()
    gc.enable()
    return world.outcome.result()
