"""A partition at full size: 100,000 options and 200 logins, with ten makers quoting every option on both sides."""

import asyncio
import json
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import crowd
import servers
from load import Line, cancel_frame, round_trips
from measuring import Figure
from primebook import MemberClient, NotDelivered, Side
from primebook.cli.local_cluster import NatsServers
from primebook.wire import packets, sesm
from replication import free_ports
from watching import Admin, probing

OPTIONS = 100_000
LARGE_CLASS = 20_000  # and 400 classes of 200
SETTLE_SECONDS = 15  # a hypervisor that takes back the memory of a finished backup delays every sync meanwhile
LISTENERS = [f"L{number:03}" for number in range(188)]


def write_venue(directory: Path, udp: str, journal: str = "", port: int = 0, more_series: int = 0) -> Path:
    roles = dict.fromkeys(["BRK1", "BRK2", *LISTENERS], "orders") | dict.fromkeys(servers.MAKERS, "market_maker")
    roles |= {"NEW": "orders"} if more_series else {}
    lines = [
        'venue = { hours = "manual", series = "series.txt" }',
        f'gateway.port = {port}\nadmin = {{ port = 0, token = "{servers.TOKEN}" }}',
        "limits = { messages_per_second = 1000000, connections = 300, connections_per_address = 300 }",
        *(f"feeds.{feed} = {{ port = 0, udp = {udp} }}" for feed in ("ais", "tom", "ctom")),
        *(
            f'logins.{name} = {{ secret = "DEMO", roles = ["{role}"], mpids = ["{name}"] }}'
            for name, role in roles.items()
        ),
        journal,
    ]
    (directory / "venue.toml").write_text("\n".join(lines))
    roots = ["BIG"] * LARGE_CLASS + [f"C{number // 200}" for number in range(OPTIONS - LARGE_CLASS + more_series)]
    (directory / "series.txt").write_text("".join(f"{root:6}690716C{10 * n:08}\n" for n, root in enumerate(roots, 1)))
    return directory / "venue.toml"


def replay_seconds(address: str) -> float:
    """Until a new connection has had its whole day."""
    host, port = address.split(":")
    began, tail = time.perf_counter(), b""
    with socket.create_connection((host, int(port)), timeout=60) as line:
        line.sendall(sesm.encode(packets.LoginRequest("1.1", "BRK2", "DEMO", "MEI2.10", 0, 1)))
        while not tail.endswith(sesm.encode(packets.SYNCHRONIZED)):
            tail = tail[-2:] + line.recv(1 << 20)
    return time.perf_counter() - began


def day_at_full_size() -> Iterator[Figure]:
    with ExitStack() as stack:
        directory, udp = stack.enter_context(servers.scratch()), stack.enter_context(servers.feed_targets())
        venue = stack.enter_context(servers.serve(directory, write_venue(directory, udp)))
        admin, watcher, drop_one = Admin(venue), Admin(venue), crowd.FORKING.Event()
        with servers.venue(OPTIONS // 10) as tenth:
            whole, small = (1000 * replay_seconds(each.address()) for each in (venue, tenth))
        yield Figure("listing_replay_ms", whole, f"one login reads 100,000 listings; {small:.1f} at a tenth of that")
        stack.enter_context(crowd.in_background(crowd.listen, venue.address(), LISTENERS))
        stack.enter_context(crowd.in_background(crowd.quote, venue.address(), OPTIONS, drop_one))
        yield Figure("partition_mb", admin.metric("process_resident_memory_bytes") / 1e6, "with 2,000,000 quote sides")
        broker = stack.enter_context(Line(venue.address(), "BRK1"))
        stalls: dict[str, float] = {}

        def watch(name: str, work: Callable[[], object], orders: bool = True) -> float:
            """An order's answer, too, unless sessions are ending. Returns how long the work took."""
            probes = [lambda: watcher.text("GET", "/healthz"), lambda: round_trips(broker, [cancel_frame(1)])]
            with probing(*probes[: 1 + orders]) as seconds:
                began = time.perf_counter()
                work()
                took = time.perf_counter() - began
                time.sleep(0.5 if orders else 5)  # for the aftermath: every login reads the new day
            stalls[name] = 1000 * max(seconds)
            return took

        def disconnect() -> None:
            drop_one.set()
            while '"connected_from": null, "killed": false}]' not in admin.text("GET", "/api/members"):
                time.sleep(0.05)
            admin.post("/api/members/BRK2/release")  # which is answered once the quotes are gone

        def back_up() -> None:
            command = [sys.executable, "-P", "-m", "primebook", "backup", directory / "data", directory / "backup"]
            subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)

        watch("halt", lambda: [admin.post(f"/api/classes/BIG/{action}") for action in ("halt", "resume")])
        watch("disconnect", disconnect)
        yield Figure("backup_s", watch("backup", back_up), f"to {(directory / 'backup').stat().st_size / 1e6:.0f} MB")
        with probing(broker.heartbeat):
            write_venue(directory, udp, more_series=1000)
            time.sleep(SETTLE_SECONDS)
        yield Figure("reload_s", watch("reload", lambda: admin.post("/api/reload")), "a login, 5 classes, 1,000 series")
        for action in ("close", "open"):
            before = admin.metric("primebook_journal_bytes_total")
            seconds = watch(action, partial(admin.post, f"/api/day/{action}"), orders=action == "close")
            yield Figure(f"{action}_s", seconds)
            yield Figure(f"{action}_journal_mb", (admin.metric("primebook_journal_bytes_total") - before) / 1e6)
        yield Figure("longest_stall_ms", max(stalls.values()), ", ".join(f"{k} {v:.0f}" for k, v in stalls.items()))


async def outage(leader: servers.VenueProcess, addresses: list[str]) -> float:
    """From the kill until the library, reconnecting by itself, has a new order acknowledged."""
    async with MemberClient(addresses, "BRK1", "DEMO") as broker:
        await broker.order(1, Side.BUY, 1, 100)
        await asyncio.sleep(5)  # of quotes at the steady rate
        leader.process.kill()
        killed = time.perf_counter()
        try:
            await broker.order(1, Side.BUY, 1, 100)
        except NotDelivered:
            await broker.order(1, Side.BUY, 1, 100)
        return time.perf_counter() - killed


def failover() -> Iterator[Figure]:
    with ExitStack() as stack:
        homes, udp = (
            [stack.enter_context(servers.scratch()) for _ in range(3)],
            stack.enter_context(servers.feed_targets()),
        )
        *nats_ports, port = free_ports(7)
        journal = f"journal.nats = {json.dumps(stack.enter_context(NatsServers(homes[2], nats_ports)).urls)}"
        leader = stack.enter_context(servers.serve(homes[0], write_venue(homes[0], udp, journal)))
        address = leader.address()
        standby = stack.enter_context(servers.serve(homes[1], write_venue(homes[1], udp, journal, port)))
        standby.logged("standing by")
        stack.enter_context(crowd.in_background(crowd.listen, address, LISTENERS))
        stack.enter_context(crowd.in_background(crowd.quote, address, OPTIONS, crowd.FORKING.Event()))
        if '"ready"' in (homes[1] / "log").read_text():
            raise RuntimeError("the standby took over from a leader that was alive")
        yield Figure(
            "failover_s", asyncio.run(outage(leader, [address, f"127.0.0.1:{port}"])), "with the default lease"
        )
