"""The gateway's port."""

from collections.abc import Sequence

from engine.commands import Disconnected, SetRouter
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
        self.connected: dict[str, MemberSession] = {}  # by username
        self.routers: list[Desk] = []  # routes go to the first, which has been connected longest
        self.closing = False
        self.port = Port(mei.PROTOCOL, committer, doorkeeper, limits, lambda: MemberSession(self))
        self._reporter = reporter
        self._venue = reporter.venue

    def arrive(self, desk: Desk) -> None:
        if desk.login.router and not self.closing:
            self.routers.append(desk)
            self._choose_router()

    def leave(self, desk: Desk) -> None:
        """Cancel on disconnect."""
        login = desk.login
        if self.closing:
            return
        if desk in self.routers:
            self.routers.remove(desk)
            self._choose_router()
        if login.market_maker or login.cancel_orders_on_disconnect:
            for mpid in login.mpids:
                self._venue.submit(Disconnected(mpid, login.cancel_orders_on_disconnect))

    def let_everyone_go(self) -> None:
        """Do now what each disconnection would, while members can still hear of it."""
        for username in self.connected:
            self.leave(self.desks[username])
        self.closing = True

    def _choose_router(self) -> None:
        if self.routers:  # otherwise the last one stays, for a timer that fires just before the engine hears
            self._reporter.router = self.routers[0].stream
        if self._venue.exchange.has_router != bool(self.routers):
            self._venue.submit(SetRouter(bool(self.routers)))


class MemberSession(Session):
    def __init__(self, gateway: Gateway) -> None:
        super().__init__(gateway.port)
        self._gateway = gateway
        self._outbox = gateway.port.committer.outbox

    def stream_for(self, username: str) -> Stream | None:
        if username in self._gateway.connected:
            return None
        self._gateway.connected[username] = self
        self._desk = self._gateway.desks[username]
        return self._desk.stream

    async def on_login(self, sequence: int, highest: int) -> None:
        if not self.day_is_over:
            self._gateway.arrive(self._desk)
        await super().on_login(sequence, highest)

    def on_message(self, message: bytes) -> None:
        if self.day == self._outbox.day:  # otherwise its End of Session is on the way
            dispatch(self._desk, message)

    def on_end(self) -> None:
        del self._gateway.connected[self._desk.login.username]
        if self.username:
            self._gateway.leave(self._desk)
