"""The replicated journal, on three NATS servers that sync every write and share this machine."""

import json
import socket
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count

import servers
from measuring import Figure, interleaved, ratio
from primebook.cli.local_cluster import NatsServers
from throughput import order_rate

ROUNDS = 3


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
