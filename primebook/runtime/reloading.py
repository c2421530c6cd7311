"""The venue file as this process last read it, whether it leads or stands by."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import date

import structlog

from primebook.config.loader import Config
from primebook.config.text import InputError
from primebook.engine.terms import Phase
from primebook.journal.profile import Lineage, Profile
from primebook.process.errors import VenueError
from primebook.runtime import takeover, venue_file
from primebook.runtime.access import Certificates
from primebook.runtime.agreement import Contradiction, changed_keys, some_of
from primebook.runtime.venue import Venue

log = structlog.get_logger()


class Reloader:
    def __init__(self, config: Config, read: Callable[[], Config]) -> None:
        self.config = config
        self.certificates = Certificates(config)
        self.venue: Venue | None = None
        self.lock = asyncio.Lock()  # held while a venue starts, too
        self._read = read
        self._background: asyncio.Task[None] | None = None
        self._asked_again = False
        config.last_expiries(date.today())  # now, and not in the middle of a takeover

    async def reload(self) -> list[str]:
        """All or nothing. Returns what changed, or raises InputError or VenueError."""
        try:
            async with self.lock:
                changes = await self._reload()
        except (InputError, VenueError) as error:
            log.error("reload refused; nothing has changed", cause=str(error))
            raise
        log.info("reloaded", changes=changes)
        return changes

    def reload_soon(self) -> None:
        """For a signal, which nobody waits on."""
        self._asked_again = True
        if self._background is None or self._background.done():
            self._background = asyncio.create_task(self._reload_while_asked())

    async def config_to_lead_with(self, profile: Profile) -> tuple[Config, Lineage]:
        """The lock must be held."""
        if not self.config.file.journal.nats:
            return self.config, Lineage()
        if takeover.replaced_file(self.config, profile.lineage) is not None:
            try:
                self._adopt(*await self._read_again())
            except (InputError, VenueError) as error:
                log.error("reload refused; nothing has changed", cause=str(error))
        return takeover.in_force(self.config, profile)

    async def _reload(self) -> list[str]:
        config, certificates = await self._read_again()
        if self.venue is not None:
            return await self._apply(self.venue, config, certificates)
        self._adopt(config, certificates)
        return ["this process is not leading, and will use the file when it does"]

    async def _reload_while_asked(self) -> None:
        while self._asked_again:
            self._asked_again = False
            with suppress(InputError, VenueError):
                await self.reload()

    async def _read_again(self) -> tuple[Config, Certificates]:
        def read() -> tuple[Config, Certificates]:
            config = self._read()
            config.last_expiries(date.today())
            return config, Certificates(config)

        config, certificates = await asyncio.to_thread(read)
        old, new = self.config.file.journal, config.file.journal
        fixed = changed_keys(venue_file.fixed_keys(self.config), venue_file.fixed_keys(config))
        if fixed := fixed + ["the NATS login"] * ((old.password, old.token) != (new.password, new.token)):
            raise Contradiction(f"{config.source}: only a restart can change {', '.join(fixed)}")
        return config, certificates

    async def _apply(self, venue: Venue, config: Config, certificates: Certificates) -> list[str]:
        old, lineage = venue.config, venue.committer.state.profile.lineage
        if config.file.journal.nats:
            lineage = await asyncio.to_thread(takeover.lineage_after, lineage, old, config)
        await venue.scheduler.opened()
        last_product = venue.exchange.last_product
        changes = venue.apply(config, lineage)
        self._adopt(config, certificates)
        if rekeyed := changed_keys(_secrets(old), _secrets(config)):
            changes.append(f"new secrets for {some_of(rekeyed)}")
        if old.file.journal.keep_days != config.file.journal.keep_days:
            changes.append(f"journal.keep_days: now {config.file.journal.keep_days}")
        for name in sorted(config.classes.keys() - old.classes.keys()):
            if venue.exchange.classes[name].phase is Phase.HALTED:
                changes.append(f"class {name} is still halted: `admin resume` opens it")
        await venue.backlog.finished()
        await venue.committer.flush()  # one that waited for a start is answered before the admin port knows the venue
        listed = sum(option > last_product for option in venue.exchange.options)
        return changes + [f"{listed:,} series listed"] * bool(listed) + _left_for_the_open(venue)

    def _adopt(self, config: Config, certificates: Certificates) -> None:
        self.config = config
        self.certificates.adopt(certificates)


def _secrets(config: Config) -> dict[str, str]:
    return {name: login.secret for name, login in config.logins.items()} | {"the admin API": config.file.admin.token}


def _left_for_the_open(venue: Venue) -> list[str]:
    return [] if venue.is_open else ["the day is closed, so any new series will be listed when it opens"]
