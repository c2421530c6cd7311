"""The venue's sockets: the gateway, FIX, and each feed over TCP and UDP."""

import asyncio
from datetime import date

from primebook.config.loader import Config
from primebook.config.partitions import other_gateways
from primebook.config.schema import Protocol
from primebook.feeds.datagrams import DatagramSender
from primebook.feeds.publisher import Publisher
from primebook.feeds.server import FeedServer
from primebook.gateway.binary.reports.reference import recall_day
from primebook.gateway.binary.server import BinaryGateway
from primebook.gateway.binary.session import Directory
from primebook.gateway.entitlements import Entitlements
from primebook.gateway.fix.server import FixGateway
from primebook.gateway.order_entry import OrderEntry
from primebook.journal.profile import Profile
from primebook.process.errors import VenueError
from primebook.runtime import access
from primebook.runtime.committer import Committer
from primebook.runtime.tenancies import stored_tenancies, tenancies_after
from primebook.transport.authenticator import Authenticator
from primebook.transport.sink import SessionRoll, Sink


class Ports:
    def __init__(self, config: Config, committer: Committer, today: date) -> None:
        sequencer, outbox = committer.sequencer, committer.outbox
        self._is_patient = sequencer.clock.manual
        hours, limits = access.published_hours(config, today), access.listener_limits(config, self._is_patient)
        self._indexes = outbox.indexes
        self.tenancies = tenancies_after(stored_tenancies(committer.state.profile), config, self._indexes)
        self._subscribers = Authenticator([])
        self.order_entry = OrderEntry(sequencer, other_gateways(config))
        directory = Directory(self.order_entry, outbox, hours)
        recall_day(directory)
        directory.seat(self._with_leaving_logins(config, committer.state.profile))
        self.gateway = BinaryGateway(directory, committer, Authenticator([]), limits)
        self.publisher = Publisher(sequencer.exchange, outbox, hours)
        self.sinks: list[Sink] = [SessionRoll(outbox), *self.gateway.sinks, self.publisher]
        self.listeners = {"gateway": self.gateway.listener} | {
            channel.name: FeedServer(self.publisher, channel, committer, self._subscribers, limits).listener
            for channel in self.publisher.channels
        }
        self.fix: FixGateway | None = None
        if config.file.fix.port is not None:
            self.fix = FixGateway(self.order_entry, committer, committer.state.store, limits)
            self.fix.seat(self._entitlements(config, "fix"))
            self.sinks = [self.fix.day_end, *self.sinks, self.fix.reports]
            self.listeners["fix"] = self.fix.listener
        self.senders: list[DatagramSender] = []

    def adopt(self, config: Config) -> None:
        """Its logins and limits hold from now on."""
        self.tenancies = tenancies_after(self.tenancies, config, self._indexes)
        for name, listener in self.listeners.items():
            listener.adopt(access.credentials(config, name), access.listener_limits(config, self._is_patient))
        self.gateway.seat(self._entitlements(config, "gateway"))
        if self.fix is not None:
            self.fix.seat(self._entitlements(config, "fix"))
        self.order_entry.other_partitions = other_gateways(config)

    def _entitlements(self, config: Config, port: str) -> list[Entitlements]:
        return access.entitlements(access.logins_of(config, port), self.tenancies)

    def _with_leaving_logins(self, config: Config, before: Profile) -> list[Entitlements]:
        """Until the file is applied, a login keeps what it is to lose, so that it is told what the start cancels."""
        logins = {login.username: login for login in self._entitlements(config, "gateway")}
        binary = {username: login for username, login in before.logins.items() if login.uses(Protocol.BINARY)}
        old = access.entitlements(binary, stored_tenancies(before))
        leaving = [each for each in old if each.username not in logins or not logins[each.username].covers(each)]
        return [*logins.values(), *leaving]

    def publish_hours(self, config: Config, day: date) -> None:
        self.gateway.directory.hours = self.publisher.hours = access.published_hours(config, day)

    def start_datagrams(self, config: Config) -> None:
        feeds, day = config.file.feeds, self.publisher.exchange.day
        for channel in self.publisher.channels:
            if targets := feeds.named(channel.name).targets():
                try:
                    self.senders.append(DatagramSender(channel.stream, day, targets, feeds.interface, feeds.hops))
                except OSError as error:
                    raise VenueError(f"cannot multicast from feeds.interface {feeds.interface}: {error}") from None

    async def listen(self, config: Config, certificates: access.Certificates) -> None:
        file = config.file
        numbers = {"gateway": file.gateway.port, "fix": file.fix.port or 0}
        for name, listener in self.listeners.items():
            number = numbers[name] if name in numbers else file.feeds.port(name)
            try:
                await listener.listen(file.venue.host, number, certificates.members)
            except OSError as error:
                raise cannot_listen(name, file.venue.host, number, error) from None

    def stop_reading(self) -> None:
        for listener in self.listeners.values():
            listener.stop_reading()
        self.gateway.disconnect_all()
        if self.fix is not None:
            self.fix.disconnect_all()

    async def log_out(self, text: str) -> None:
        """A FIX Logout is numbered, so it must come while the journal is still being written."""
        if self.fix is not None:
            await self.fix.log_out_all(text)

    async def close(self, text: str) -> None:
        self.gateway.closing = True
        if self.fix is not None:
            self.fix.closing = True
        await asyncio.gather(*(listener.close(text) for listener in self.listeners.values()))
        for sender in self.senders:
            sender.close()


def local_host(host: str) -> str:
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)


def cannot_listen(name: str, host: str, port: int, error: OSError) -> VenueError:
    hint = "Is another venue running, or is the port given twice?"
    return VenueError(f"cannot listen on {host}:{port} for {name}: {error.strerror}. {hint}")
