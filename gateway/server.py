"""The gateway's port."""

from collections.abc import Sequence

from gateway.desk import Desk
from gateway.logins import Login
from gateway.reports import Reporter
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
        self.connected: dict[str, MemberSession] = {}  # by username, in the order of logging in
        self.port = Port(mei.PROTOCOL, committer, doorkeeper, limits, lambda: MemberSession(self))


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

    def on_message(self, message: bytes) -> None:
        dispatch(self._desk, message)

    def on_end(self) -> None:
        del self._gateway.connected[self._desk.login.username]
