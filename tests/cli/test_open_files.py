"""`primebook serve` under a low `ulimit -n`."""

import asyncio
import resource
import socket
from contextlib import ExitStack
from functools import partial

from primebook import MemberClient, Side
from support.processes import VENUE_FILE, Server


async def test_idle_admin_connections_cost_neither_a_snapshot_nor_an_operator(tmp_path):
    limited = partial(resource.setrlimit, resource.RLIMIT_NOFILE, (128, 256))
    venue_file = f"{VENUE_FILE}[journal]\nsnapshot_commands = 100\n"
    with Server(tmp_path, venue_file=venue_file, preexec_fn=limited) as server, ExitStack() as stack:
        assert '"allowed": 256, "needed": 964' in server.log.read_text()
        for _ in range(256):
            stack.enter_context(socket.create_connection(tuple(server.ready["admin"].split(":"))))
        assert server.admin("force", "XYZ").returncode == 0
        async with MemberClient(server.ready["gateway"], "BRK01", "DEMO") as broker:
            await asyncio.gather(*(broker.order(1, Side.BUY, 1, 100) for _ in range(100)))
        server.wait_for("snapshot taken")
        assert server.stop() == 0
