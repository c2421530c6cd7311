"""SIGTERM and Ctrl-C end a start promptly and cleanly, whatever stage it has reached."""

import asyncio
import json
import os
import signal
import socket

import pytest

from primebook.cli.local_cluster import NatsServers
from primebook.config import schema
from primebook.journal.location import Location
from support.lossy import free_ports
from support.processes import VENUE_FILE, Server

PROMPT_SECONDS = 10  # less than any wait that would end by itself


def starting(directory, **journal):
    keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in journal.items())
    return Server(directory, venue_file=f"{VENUE_FILE}[journal]\n{keys}", wait=False)


def check_ends_cleanly(server):
    assert server.process.wait(PROMPT_SECONDS) == 0, server.log.read_text()
    lines = [json.loads(line) for line in server.log.read_text().splitlines()]
    assert lines[-1]["event"] == "stopped"
    assert [line for line in lines if line["level"] not in ("info", "warning")] == []


def on_nats(keys):
    return Location("", schema.Journal(**keys)).open(writable=True)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_while_it_connects(tmp_path, number):
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        starting(tmp_path, nats=[f"nats://127.0.0.1:{silent.getsockname()[1]}"]) as server,
    ):
        silent.settimeout(60)
        with silent.accept()[0]:
            server.process.send_signal(number)
            check_ends_cleanly(server)


async def test_while_it_recovers_without_a_pause(venue, tmp_path):
    """Its snapshots are pipes. The newer shows that recovery has begun, and the older would hold it for ever."""
    await venue.roll()
    await venue.crash()
    for number in (1, 2):
        os.mkfifo(venue.data / f"snapshot.{number}")
    with starting(tmp_path) as server:
        with (venue.data / "snapshot.2").open("wb", buffering=0) as pipe:
            pipe.write(bytes(2**21))  # more than a pipe holds, so it is being read
            server.process.terminate()
        check_ends_cleanly(server)


@pytest.mark.cluster
def test_while_too_few_nats_servers_are_up(tmp_path):
    servers = NatsServers(tmp_path, free_ports(6))
    servers.start(0)
    try:
        with starting(tmp_path, nats=servers.urls) as server:
            server.wait_for("waiting for the journal")
            server.process.terminate()
            check_ends_cleanly(server)
    finally:
        servers.kill(0)


@pytest.mark.cluster
async def test_while_it_stands_by_for_the_lease(replicated, tmp_path):
    replicated["lease_seconds"] = 600
    async with on_nats(replicated) as leader:
        while not await leader.live.try_to_lead():
            await asyncio.sleep(0.05)
        with starting(tmp_path, **replicated) as server:
            await asyncio.to_thread(server.wait_for, "standing by")
            server.process.send_signal(signal.SIGINT)
            check_ends_cleanly(server)


@pytest.mark.cluster
async def test_while_its_first_batch_gets_no_answer_and_it_releases_the_lease(replicated, tmp_path):
    replicated["lease_seconds"] = 600
    async with on_nats(replicated) as journal:
        jetstream = journal.live._jetstream
        config = (await jetstream.stream_info(replicated["stream"])).config
        await jetstream.update_stream(config.evolve(subjects=[f"{replicated['stream']}.elsewhere"]))
        with starting(tmp_path, **replicated) as server:
            await asyncio.to_thread(server.wait_for, "waiting for the journal")
            server.process.terminate()
            await asyncio.to_thread(check_ends_cleanly, server)
        while not await journal.live.try_to_lead():
            await asyncio.sleep(0.05)


@pytest.mark.cluster
async def test_a_lease_whose_taking_was_cancelled_is_released(replicated):
    replicated["lease_seconds"] = 600
    async with on_nats(replicated) as successor:
        async with on_nats(replicated) as journal:
            store = journal.live._lease._store
            update = store.update

            async def cancelled_before_the_answer(*arguments, **options):
                store.update = update
                await update(*arguments, **options)
                raise asyncio.CancelledError

            store.update = cancelled_before_the_answer
            with pytest.raises(asyncio.CancelledError):
                while not await journal.live.try_to_lead():
                    await asyncio.sleep(0.05)
        async with asyncio.timeout(PROMPT_SECONDS):
            while not await successor.live.try_to_lead():
                await asyncio.sleep(0.05)


@pytest.mark.cluster
async def test_a_leader_that_is_deposed_as_it_stops_does_not_start_again(replicated, tmp_path):
    with starting(tmp_path, **replicated) as server:
        server.wait_until_ready()
        server.process.send_signal(signal.SIGSTOP)
        async with on_nats(replicated) as successor:
            while not await successor.live.try_to_lead():
                await asyncio.sleep(0.05)
            await successor.append(await successor.last() + 1, b"the successor's first batch")
            server.process.terminate()
            server.process.send_signal(signal.SIGCONT)
            await asyncio.to_thread(check_ends_cleanly, server)
