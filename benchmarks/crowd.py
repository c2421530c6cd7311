"""The members of a full-sized partition, each group in a process of its own."""

import multiprocessing
import random
import select
import selectors
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from multiprocessing.synchronize import Event

import servers
from load import Line, saturate
from makers import SIDES_PER_SECOND, bulk_frames
from primebook.wire import packets, sesm

FORKING = multiprocessing.get_context("fork")
READY_SECONDS = 120
HEARTBEAT_BYTES = 10  # more than an idle line gets in a second


@contextmanager
def in_background(work: Callable[..., None], *arguments: object) -> Iterator[None]:
    """`work` is given an event to set once it is under way."""
    ready = FORKING.Event()
    process = FORKING.Process(target=work, args=(ready, *arguments))
    process.start()
    try:
        give_up = time.monotonic() + READY_SECONDS
        while not ready.wait(0.1):
            if not process.is_alive() or time.monotonic() > give_up:
                raise RuntimeError(f"{work.__name__} did not get under way")
        yield
    finally:
        process.kill()
        process.join()


def listen(ready: Event, address: str, usernames: list[str]) -> None:
    """Each reads its day from the first message, and logs in again for the next."""
    host, port = address.split(":")
    selector, buffer = selectors.DefaultSelector(), bytearray(1 << 20)
    beat, received = time.monotonic() + 1, 0

    def log_in(username: str) -> None:
        with suppress(OSError):
            line = socket.create_connection((host, int(port)))
            line.sendall(sesm.encode(packets.LoginRequest("1.1", username, "DEMO", "MEI2.10", 0, 1)))
            selector.register(line, selectors.EVENT_READ, (line, username))

    for username in usernames:
        log_in(username)
    while True:
        for line, username in (key.data for key, _ in selector.select(0.5)):
            with suppress(OSError):
                if size := line.recv_into(buffer):
                    received += size
                    continue
            selector.unregister(line)
            line.close()
            log_in(username)
        if time.monotonic() > beat:
            if received < HEARTBEAT_BYTES * len(usernames):
                ready.set()
            beat, received = time.monotonic() + 1, 0
            for key in selector.get_map().values():
                with suppress(OSError):
                    key.data[0].sendall(sesm.encode(packets.CLIENT_HEARTBEAT))


def quote(ready: Event, address: str, options: int, drop_one: Event) -> None:
    """Ten makers quote every option, and then requote at random. They stop when the venue hangs up."""
    chance = random.Random(1)
    passes = [bulk_frames(chance, False, options=options) for _ in range(3)]
    lines = [Line(address, name) for name in servers.MAKERS]
    saturate({line: passes[number % 3] for number, line in enumerate(lines)}, 2)
    ready.set()
    began = time.perf_counter()
    with suppress(OSError, RuntimeError):
        for number in count():
            while (wait := began + number * 50 / SIDES_PER_SECOND - time.perf_counter()) > 0:
                for line in select.select(lines, [], [], wait)[0]:
                    line.receive()
            if drop_one.is_set() and len(lines) == len(servers.MAKERS):
                lines.pop().socket.close()
            lines[number % len(lines)].send([chance.choice(chance.choice(passes))])
