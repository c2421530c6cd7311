"""An event loop whose time passes only when it says so, and whose sockets are in memory."""

import asyncio
import sys
import time
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager
from itertools import count
from unittest.mock import patch

from simulator.links import Link, Server

TURN_SECONDS = 0.00002


class InlineExecutor(Executor):
    """It does a thread's work at once, so that nothing depends on the system's scheduler."""

    def __init__(self, *_):
        pass

    def submit(self, work, /, *arguments, **keywords):
        future = Future()
        try:
            future.set_result(work(*arguments, **keywords))
        except Exception as error:
            future.set_exception(error)
        return future


class SimulatedLoop(asyncio.BaseEventLoop):
    def __init__(self, chance, epoch_seconds):
        super().__init__()
        self.chance = chance
        self.servers = {}  # by port
        self.links = []
        self._seconds = 1000.0
        self._epoch_seconds = epoch_seconds - self._seconds
        self._work_seconds_max = chance.choice([0.00001, 0.0001, 0.0005])
        self._ports = count(40_000)
        self._selector = self

    def time(self):
        return self._seconds

    def select(self, timeout):
        if timeout is None:
            raise AssertionError("every task is waiting, and nothing is due")
        self._seconds += max(timeout, TURN_SECONDS)

    def _process_events(self, events):
        pass

    def _write_to_self(self):
        pass

    def run_in_executor(self, executor, work, *arguments):
        return asyncio.wrap_future(InlineExecutor().submit(work, *arguments), loop=self)

    async def create_server(self, new_protocol, host=None, port=None, **_):
        return Server(self, new_protocol, host, port or next(self._ports))

    async def connect(self, port):
        """Return a reader, and the client's end of a new link. Raise ConnectionError if nobody listens."""
        await asyncio.sleep(self.chance.uniform(0, 0.001))
        if port not in self.servers:
            raise ConnectionRefusedError
        reader = asyncio.StreamReader(limit=2**24)
        self.links = [link for link in self.links if link.is_open]
        self.links.append(Link(self, port, asyncio.StreamReaderProtocol(reader), self.servers[port].new_protocol()))
        return reader, self.links[-1].client

    @contextmanager
    def keeping_time(self):
        """Every clock of the `time` module is this loop's, also where the product has imported one by name."""
        clocks = {
            "monotonic": self.time,
            "monotonic_ns": lambda: int(self._seconds * 1e9),
            "time": lambda: self._epoch_seconds + self._seconds,
            "time_ns": lambda: int(self._epoch_seconds) * 10**9 + int(self._seconds * 1e9),
            "perf_counter": self._time_after_some_work,
        }
        modules = [module for name, module in sys.modules.items() if name.startswith("primebook.")]
        with ExitStack() as patches:
            for name, clock in clocks.items():
                for module in [*(each for each in modules if vars(each).get(name) is getattr(time, name)), time]:
                    patches.enter_context(patch.object(module, name, clock))
            yield

    def _time_after_some_work(self):
        self._seconds += self.chance.uniform(0, self._work_seconds_max)
        return self._seconds
