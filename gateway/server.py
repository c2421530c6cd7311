"""The gateway's port."""

from collections.abc import Sequence

from engine.commands import SetRouter
from gateway.desk import Desk
from gateway.logins import Login
from gateway.reports.reporter import Reporter
from gateway.requests.dispatch import dispatch
from primebook._serving.access import Doorkeeper, Limits
from primebook._serving.port import Committer, Port
from primebook._serving.session import Session
from primebook._serving.streams import Stream
from primebook.wire import mei


class Gateway:
    def __init__(
        self, reporter: Reporter, committer: Committer, logins: Sequence[Login], doorkeeper: Doorkeeper, limits: Limits
    ) -> None:
        self.desks = {login.username: Desk(login, reporter) for login in logins}
        self.reporter = reporter
        self.routers: list[Desk] = []
        self.connected: dict[str, MemberSession] = {}  # by username, in the order of logging in
        self.port = Port(mei.PROTOCOL, committer, doorkeeper, limits, lambda: MemberSession(self))

    def choose_router(self) -> None:
        """Routes go to the router that has been connected longest."""
        venue = self.reporter.venue
        if self.routers:  # otherwise the last one stays, for a timer that fires just before the engine hears
            self.reporter.router = self.routers[0].stream
        if venue.exchange.has_router != bool(self.routers):
            venue.submit(SetRouter(bool(self.routers)))


class MemberSession(Session):
    def __init__(self, gateway: Gateway) -> None:
        super().__init__(gateway.port)
        self._gateway = gateway

    def stream_for(self, username: str) -> Stream | None:
        if username in self._gateway.connected:
            return None
        self._gateway.connected[username] = self
        self._desk = self._gateway.desks[username]
        return self._desk.stream

    async def on_login(self, sequence: int, highest: int) -> None:
        if self._desk.login.router:
            self._gateway.routers.append(self._desk)
            self._gateway.choose_router()
        await super().on_login(sequence, highest)

    def on_message(self, message: bytes) -> None:
        dispatch(self._desk, message)

    def on_end(self) -> None:
        del self._gateway.connected[self._desk.login.username]
        if self._desk in self._gateway.routers:
            self._gateway.routers.remove(self._desk)
            self._gateway.choose_router()
