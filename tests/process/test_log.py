"""Whatever becomes of the log, trading goes on."""

import asyncio
import fcntl
import json
import os
import resource
from pathlib import Path

import aiohttp
import pytest

from primebook import Disconnected, MemberClient, Side
from primebook.process.logs import LINES_WAITING_MAX
from support.lossy import free_ports
from support.processes import VENUE_FILE, Server, primebook
from support.raw import RawClient


class Unheard:
    """A venue on ports that are known beforehand, since its log will not say."""

    def __init__(self, directory, **options):
        gateway, admin = free_ports(2)
        text = VENUE_FILE.replace("[gateway]\nport = 0", f"[gateway]\nport = {gateway}")
        text = text.replace("[admin]\nport = 0", f"[admin]\nport = {admin}")
        self.server = Server(directory, venue_file=text, wait=False, **options)
        self.gateway, self.admin = f"127.0.0.1:{gateway}", f"http://127.0.0.1:{admin}"

    async def trade(self):
        while self.server.process.poll() is None:
            try:
                async with MemberClient(self.gateway, "BRK01", "DEMO") as broker:
                    return await broker.order(1, Side.BUY, 1, 100)
            except Disconnected:
                await asyncio.sleep(0.05)  # it is still starting

    async def dropped(self):
        async with aiohttp.request("GET", f"{self.admin}/metrics", headers={"Authorization": "Bearer DEMO"}) as answer:
            lines = (await answer.text()).splitlines()
        return next(float(line.split()[1]) for line in lines if line.startswith("primebook_log_lines_dropped_total"))


@pytest.mark.parametrize("fault", ["closed", "full", "reader gone"])
async def test_a_log_that_cannot_be_written_is_dropped_and_counted(tmp_path, fault):
    reader, writer = os.pipe()
    os.close(reader)
    with Path("/dev/full").open("w") as full, os.fdopen(writer, "w") as pipe:
        options = {"closed": {"preexec_fn": lambda: os.close(2)}, "full": {"stderr": full}}.get(fault, {"stderr": pipe})
        venue = Unheard(tmp_path, **options)
    with venue.server:
        assert await venue.trade() == 1
        while not await venue.dropped():
            pass
        assert venue.server.stop() == 0


async def test_a_reader_that_has_stalled_holds_up_nothing_and_hears_what_it_missed(tmp_path):
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, resource.getpagesize())
    venue = Unheard(tmp_path, stderr=writer)
    os.close(writer)

    async def draw_goodbyes():
        for _ in range(LINES_WAITING_MAX // 20 + 10):
            client = await RawClient.connect(venue.gateway)
            client.write(b"\0\0")
            await client.until()
            client.close()

    with venue.server, os.fdopen(reader) as log:
        assert await venue.trade() == 1
        await asyncio.gather(*(draw_goodbyes() for _ in range(20)))
        assert await venue.trade() == 2
        dropped = await venue.dropped()
        assert dropped > 100
        assert next(each for each in map(json.loads, log) if "dropped" in each["event"])["in_all"] >= dropped


def test_a_venue_that_fails_exits_though_nobody_reads_why(tmp_path):
    reader, writer = os.pipe()
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
    (tmp_path / "data").mkdir()
    (tmp_path / "data/journal.sqlite3").symlink_to(tmp_path / "unmounted/journal.sqlite3")
    with os.fdopen(reader), os.fdopen(writer, "w"), Server(tmp_path, wait=False, stderr=writer) as server:
        assert server.process.wait(60) == 1
    assert "is its volume mounted?" in primebook("report", server.data).stderr
