"""The replicated journal, on three NATS servers that sync every write and share this machine."""

import asyncio
import json
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count
from statistics import median

import servers
from measuring import Figure, interleaved, ratio
from primebook import MemberClient, NotDelivered, Side
from primebook.cli.local_cluster import NatsServers
from throughput import order_rate

ROUNDS = 3


def free_ports(number: int) -> list[int]:
    with ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(number)]
        return [probe.getsockname()[1] for probe in probes]


async def outage(leader: servers.VenueProcess, addresses: list[str]) -> float:
    """From the kill until the library, reconnecting by itself, has a new order acknowledged."""
    async with MemberClient(addresses, "BRK1", "DEMO") as broker:
        await broker.order(1, Side.BUY, 1, 100)
        leader.process.kill()
        killed = time.perf_counter()
        try:
            await broker.order(1, Side.BUY, 1, 100)
        except NotDelivered:
            await broker.order(1, Side.BUY, 1, 100)
        return time.perf_counter() - killed


def cluster() -> Iterator[Figure]:
    with servers.scratch() as directory, NatsServers(directory, free_ports(6)) as nats:
        journals = (f'journal = {{ nats = {json.dumps(nats.urls)}, stream = "bench{number}" }}' for number in count())

        def rate(journal: str) -> float:
            with servers.venue(journal=journal) as venue:
                return order_rate(venue)

        def failover() -> float:
            journal, (port,) = next(journals), free_ports(1)
            with servers.venue(journal=journal) as leader:
                address = leader.address()
                with servers.venue(journal=journal, port=port) as standby:
                    standby.logged("standing by")
                    return asyncio.run(outage(leader, [address, f"127.0.0.1:{port}"]))

        replicated, local = interleaved(lambda: rate(next(journals)), lambda: rate(""), rounds=ROUNDS)
        yield ratio("replicated_vs_local", replicated, local)
        yield Figure("failover_s", median(failover() for _ in range(ROUNDS)), "with a lease of 2 s")
