"""The replicated journal, on three NATS servers that sync every write and share this machine."""

import asyncio
import json
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import count

import servers
from measuring import Figure, interleaved, ratio
from primebook import MemberClient, NotDelivered, Side
from primebook.cli.local_cluster import NatsServers
from throughput import order_rate

ROUNDS = 3
REJOIN_SECONDS = 5


def free_ports(number: int) -> list[int]:
    with ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(number)]
        return [probe.getsockname()[1] for probe in probes]


def cluster() -> Iterator[Figure]:
    with servers.scratch() as directory, NatsServers(directory, free_ports(6)) as nats:
        journals = (f'journal = {{ nats = {json.dumps(nats.urls)}, stream = "bench{number}" }}' for number in count())

        def rate(journal: str) -> float:
            with servers.venue(journal=journal) as venue:
                return order_rate(venue)

        replicated, local = interleaved(lambda: rate(next(journals)), lambda: rate(""), rounds=ROUNDS)
        yield ratio("replicated_vs_local", replicated, local)


def nats_pause() -> Iterator[Figure]:
    """Each server is killed in turn, so one of them is the stream's leader."""
    with servers.scratch() as directory, NatsServers(directory, free_ports(6)) as nats:
        with servers.venue(journal=f"journal.nats = {json.dumps(nats.urls)}") as venue:
            pauses = [asyncio.run(_longest_wait(venue.address(), nats, number)) for number in [0, 1, 2] * 2]
        yield Figure("nats_pause_s", max(pauses), ", ".join(f"{pause:.1f}" for pause in pauses))


async def _longest_wait(address: str, nats: NatsServers, number: int) -> float:
    async with MemberClient(address, "BRK1", "DEMO", reconnect_seconds=60) as broker:

        async def keep_ordering(seconds: float) -> float:
            longest, until = 0.0, time.perf_counter() + seconds
            while (began := time.perf_counter()) < until:
                with suppress(NotDelivered):
                    await broker.order(1, Side.BUY, 1, 100)
                longest = max(longest, time.perf_counter() - began)
            return longest

        nats.kill(number)
        longest = await keep_ordering(1)
        nats.start(number)
        await keep_ordering(REJOIN_SECONDS)
        return longest
