"""The binary gateway's port."""

from primebook.transport.authenticator import Authenticator
from primebook.transport.listener import Committer, Limits, Listener
from primebook.transport.outbox import Stream
from primebook.transport.sesm_connection import SesmConnection
from primebook.transport.sink import Sink
from primebook.wire import mei
from primebook.wire.sesm import Messages

from .acknowledgements import Acknowledgements
from .dispatch import dispatch
from .reports.sink import Reports
from .session import Directory


class BinaryGateway:
    def __init__(
        self, directory: Directory, committer: Committer, authenticator: Authenticator, limits: Limits
    ) -> None:
        self.directory = directory
        self.sessions = directory.sessions
        self.sinks: list[Sink] = [Acknowledgements(), Reports(directory)]
        self.connected: dict[str, MemberConnection] = {}  # by username
        self.closing = False
        self.listener = Listener(mei.PROTOCOL, committer, authenticator, limits, lambda: MemberConnection(self))

    def disconnect_all(self) -> None:
        """Do now what each disconnection would, while members can still hear of it."""
        for username in self.connected:
            self.directory.order_entry.disconnect(self.sessions[username].entitlements)
        self.closing = True


class MemberConnection(SesmConnection):
    def __init__(self, gateway: BinaryGateway) -> None:
        super().__init__(gateway.listener)
        self._gateway = gateway
        self._directory = gateway.directory

    def stream_for(self, username: str) -> Stream | None:
        if username in self._gateway.connected:
            return None
        self._gateway.connected[username] = self
        self._session = self._gateway.sessions[username]
        return self._session.stream

    async def on_login(self, sequence: int, highest: int) -> None:
        if not self.day_is_over and not self._gateway.closing:
            self._directory.order_entry.connect(self._session.entitlements)
        await super().on_login(sequence, highest)

    def on_messages(self, messages: Messages) -> None:
        dispatch(self._directory, self._session, self.day, messages)

    def on_end(self) -> None:
        del self._gateway.connected[self._session.entitlements.username]
        if self.username and not self._gateway.closing:
            self._directory.order_entry.disconnect(self._session.entitlements)
