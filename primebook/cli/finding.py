"""How a command finds a venue's processes: by the venue file, and for a replicated journal by its roster too."""

import asyncio
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from primebook.config.loader import Config
from primebook.journal.archived import ArchivedJournal
from primebook.journal.location import Location
from primebook.process.errors import VenueError
from primebook.process.tasks import cancel_and_wait
from primebook.runtime.ports import local_host

ROSTER_SECONDS = 3
NATS_PORT = 4222


def own_address(config: Config, port: str) -> str:
    """As the venue file gives it. `port` is `admin`, `gateway` or a feed."""
    return f"{local_host(config.file.host(port))}:{config.file.port(port)}"


async def addresses(config: Config, *ports: str) -> list[list[str]]:
    """For each port, every address at which it may be: the file's own first."""
    roster = await _roster(config)
    return [
        list(dict.fromkeys([own_address(config, port), *(each[port] for each in roster if port in each)]))
        for port in ports
    ]


@asynccontextmanager
async def enrolled(journal: ArchivedJournal, config: Config, bound: dict[str, int]) -> AsyncIterator[None]:
    """Tells the roster, if there is one, where this process listens. `bound` has the ports that are known for sure."""

    async def enrol() -> None:
        from primebook.journal.jetstream import JetStreamJournal

        ports = {port: config.file.port(port) for port in ("gateway", "ais", "tom", "ctom")} | bound
        hosts = {port: await asyncio.to_thread(_reachable, config.file.host(port), config) for port in ports}
        if isinstance(journal.live, JetStreamJournal):
            roster = await journal.live.roster()
            await roster.enrol({port: f"{hosts[port]}:{number}" for port, number in ports.items() if number})

    tasks = [asyncio.create_task(enrol())] if config.file.journal.nats else []
    try:
        yield
    finally:
        await cancel_and_wait(*tasks)


async def _roster(config: Config) -> list[dict[str, str]]:
    """Empty if NATS cannot be reached from here."""
    with suppress(VenueError, TimeoutError, OSError):
        if config.file.journal.nats:
            async with asyncio.timeout(ROSTER_SECONDS), Location.of(config, Path()).open(writable=False) as journal:
                from primebook.journal.jetstream import JetStreamJournal

                if isinstance(journal.live, JetStreamJournal):
                    return await (await journal.live.roster()).read()
    return []


def _reachable(host: str, config: Config) -> str:
    """For a port on every interface, this machine's address on the way to NATS. Nothing is sent to find it."""
    if host == local_host(host):
        return host
    url = config.file.journal.nats[0]
    place = urlsplit(url if "://" in url else f"//{url}")
    with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect((place.hostname, place.port or NATS_PORT))
        return str(probe.getsockname()[0])
    return socket.gethostname()
