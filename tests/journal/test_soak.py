"""Day after day on a stepped clock, with expiries, reloads, kills and a restore. `make soak` is the long run."""

import asyncio
import json
import random
import urllib.request
from contextlib import AsyncExitStack
from datetime import date, timedelta
from pathlib import Path

import pytest

from primebook import Disconnected, MemberClient, Side
from primebook.config.loader import load
from primebook.journal.location import Location
from primebook.process.tasks import cancel_and_wait
from primebook.wire import mei
from support.ledger import Trader, check_against_journal, finish, more_orders
from support.lossy import free_ports
from support.processes import Server, primebook

DAY_MS = 86_400_000
KEEP_DAYS = 2
LASTING = ["XYZ690716C00020000", "XYZ690716C00025000"]  # which the brokers trade
LIFE_DAYS = 5  # of every other option, so that each is replaced several times in a long run
SETTLING_DAYS = 3  # after a start, until a process is taken to have its full size


class Deployment:
    """A leader, and with a replicated journal a standby. They take turns at two gateway ports."""

    def __init__(self, stack, directory, keys, options, logins):
        self.stack, self.directory, self.options, self.logins = stack, directory, options, logins
        self.keys = keys | {"keep_days": KEEP_DAYS, "snapshot_commands": 20_000}
        self.keys |= {"archive": str(directory / "archive"), "lease_seconds": 2} if keys else {}
        self.ports, self.servers = free_ports(2 if keys else 1), {}
        self.addresses = [f"127.0.0.1:{port}" for port in self.ports]
        self.day, self.generation = 1, 0
        self.write_series(date.today())

    def write_series(self, today):
        expiries = [today + timedelta(days) for days in range(1, LIFE_DAYS + 1)]
        strikes = range(1, self.options // LIFE_DAYS + 1)
        passing = [f"C{strike % 20}{expiry:%y%m%d}C{10 * strike:08}" for expiry in expiries for strike in strikes]
        (self.directory / "series.txt").write_text("\n".join([*LASTING, *passing]))

    def venue_file(self, port):
        lines = [
            f'venue.series = "{self.directory / "series.txt"}"\ngateway.port = {port}',
            'admin = { port = 0, token = "DEMO" }\nfeeds = { ais.port = 0, tom.port = 0, ctom.port = 0 }',
            *(
                f'logins.{name} = {{ secret = "DEMO", roles = ["{role}"], mpids = ["{name}"] }}'
                for name, role in self.logins
            ),
            *(f"journal.{key} = {json.dumps(value)}" for key, value in self.keys.items()),
        ]
        return "\n".join(lines)

    def home(self, port):
        return self.directory / f"{self.generation}-{port}"

    def leader(self):
        return next((server for server in self.servers.values() if server.logged("ready")), None)

    def start_the_missing(self):
        for port in self.ports:
            if port not in self.servers or self.servers[port].process.poll() is not None:
                alone = all(server.process.poll() is not None for server in self.servers.values())
                server = Server(self.home(port), "--clock", "manual", venue_file=self.venue_file(port), wait=False)
                self.servers[port] = self.stack.enter_context(server)
                server.wait_for("ready" if alone else "standing by")

    def kill_the_leader(self):
        (leader := self.leader()).kill()
        for server in set(self.servers.values()) - {leader}:
            server.wait_until_ready()
        self.start_the_missing()

    def journal(self):
        """As the commands name it."""
        server = self.servers[self.ports[0]]
        return server.config if "nats" in self.keys else server.data

    def location(self):
        server = self.servers[self.ports[0]]
        return Location.of(load(server.config), server.data)

    def back_up(self):
        result = primebook("backup", self.journal(), self.directory / "backup")
        assert result.returncode == 0, result.stderr

    def move_to_a_restored_copy(self):
        for server in sorted(self.servers.values(), key=lambda server: server is self.leader()):
            assert server.stop() == 0
        self.back_up()
        self.generation += 1
        (home := self.home(self.ports[0])).mkdir()
        if "nats" in self.keys:
            self.keys["stream"] += "restored"
            (home / "venue.toml").write_text(self.venue_file(self.ports[0]))
        result = primebook(
            "restore", self.directory / "backup", home / ("venue.toml" if "nats" in self.keys else "data")
        )
        assert result.returncode == 0, result.stderr
        self.start_the_missing()

    def call(self, path, body=None):
        url, data = f"http://{self.leader().logged('ready')[-1]['admin']}{path}", body is not None and json.dumps(body)
        request = urllib.request.Request(url, data.encode() if data else None, {"Authorization": "Bearer DEMO"})
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as response:
            return response.read().decode()

    def turn_the_day(self):
        self.call("/api/clock", {"milliseconds": DAY_MS})
        leader = self.leader()
        day = leader.wait_for("day opened", lambda entry: entry["day"] > self.day)
        self.day = day["day"]
        self.write_series(date.fromisoformat(day["date"]))
        self.call("/api/reload", {})
        if self.day > KEEP_DAYS:
            leader.wait_for("days archived", lambda entry: entry["through_day"] == self.day - KEEP_DAYS)

    def sizes(self):
        """In bytes: the live journal, and the leader's and any standby's memory."""
        live = next(line for line in self.call("/metrics").splitlines() if 'stored_bytes{part="live"}' in line)
        servers = sorted(self.servers.values(), key=lambda server: server is not self.leader())
        pages = [int(Path(f"/proc/{server.process.pid}/statm").read_text().split()[1]) for server in servers]
        return [int(float(live.split()[1])), *(4096 * each for each in pages)]


async def quote_everything(maker, chance):
    """Too wide to meet the brokers' orders."""
    products = list(maker.series)
    for first in range(0, len(products), 25):
        sides = [(Side.BUY, chance.randint(50, 60)), (Side.SELL, chance.randint(140, 150))]
        await maker.bulk_quote(
            mei.QuoteEntry(product, price, 10, side)
            for product in products[first : first + 25]
            for side, price in sides
        )
    maker.reports_so_far()


async def keep_stepping(client):
    while True:
        try:
            await client.advance_clock(10)
        except Disconnected:  # by a kill, which leaves a step's outcome unknown
            await asyncio.sleep(0)


async def trade_for_a_day(traders, makers, timekeeper, orders, incident):
    stepping = asyncio.create_task(keep_stepping(timekeeper))
    for trader in traders:
        trader.stopping = False
    await asyncio.gather(*(quote_everything(maker, random.Random(number)) for number, maker in enumerate(makers)))
    trading = [asyncio.create_task(trader.trade(20)) for trader in traders]
    await more_orders(traders, orders // 2)
    await asyncio.to_thread(incident)
    await more_orders(traders, orders // 2)
    await finish(traders, trading)
    await cancel_and_wait(stepping)


def assert_flat(name, sizes, tolerance):
    earlier, later = sizes[: len(sizes) // 2], sizes[len(sizes) // 2 :]
    assert max(later) <= (1 + tolerance) * max(earlier), f"{name} grows: {sizes}"


async def test_day_after_day(keys, tmp_path, pytestconfig):
    is_long = pytestconfig.getoption("soak")
    if keys and not is_long:
        pytest.skip("a minute long on a replicated journal: `make soak` runs it")
    days, options, each_role, orders = (30, 10_000, 10, 5000) if is_long else (4, 200, 2, 400)
    makers, brokers = ([f"{prefix}{number}" for number in range(each_role)] for prefix in "MB")
    logins = [*((name, "market_maker") for name in makers), *((name, "orders") for name in brokers)]
    async with AsyncExitStack() as stack:
        venue = Deployment(stack, tmp_path, keys, options, logins)
        await asyncio.to_thread(venue.start_the_missing)
        clients = {
            name: await stack.enter_async_context(MemberClient(venue.addresses, name, "DEMO", reconnect_seconds=120))
            for name, _ in logins
        }
        traders = [Trader(clients[name], name, name) for name in brokers[1:]]
        restore_day, sizes = 10 if is_long else 3, []
        for day in range(1, days + 1):
            incident = venue.kill_the_leader if day < restore_day and day % 2 == 0 else lambda: None
            incident = venue.back_up if day == restore_day else incident
            await trade_for_a_day(traders, [clients[name] for name in makers], clients[brokers[0]], orders, incident)
            sizes.append(await asyncio.to_thread(venue.sizes))
            print(f"day {day}, MB of live journal and of memory:", *(f"{size / 1e6:.1f}" for size in sizes[-1]))
            if day == restore_day:
                await asyncio.to_thread(venue.move_to_a_restored_copy)
            await asyncio.to_thread(venue.turn_the_day)
            for client in clients.values():
                await client.advance_clock(0)  # by which it is in the new session
        counts = await check_against_journal(venue.location(), traders)
        assert len(venue.location().archives.all()) == days + 1 - KEEP_DAYS
    print("orders, fills and auctions, none lost or doubled:", counts)
    assert min(counts[:2]) > orders
    if is_long:
        live, *memories = zip(*sizes[restore_day + SETTLING_DAYS :])
        assert_flat("the live journal", live, 0.1)
        for memory in memories:
            assert_flat("memory", memory, 0.03)
