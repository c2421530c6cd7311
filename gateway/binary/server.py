"""The binary gateway's port."""

from primebook.transport.authenticator import Authenticator
from primebook.transport.listener import Committer, Limits, Listener
from primebook.transport.outbox import Stream
from primebook.transport.sesm_connection import SesmConnection
from primebook.transport.sink import Sink
from primebook.wire import mei
from primebook.wire.sesm import Messages

from ..entitlements import Entitlements
from .acknowledgements import Acknowledgements
from .dispatch import dispatch
from .reports.sink import Reports
from .session import Directory

PULLS_WAITING_MAX = 8


class BinaryGateway:
    def __init__(
        self, directory: Directory, committer: Committer, authenticator: Authenticator, limits: Limits
    ) -> None:
        self.directory = directory
        self.sinks: list[Sink] = [Acknowledgements(), Reports(directory)]
        self.connected: dict[str, MemberConnection] = {}  # by username
        self.closing = False
        self.listener = Listener(mei.PROTOCOL, committer, authenticator, limits, lambda: MemberConnection(self))

    def seat(self, logins: list[Entitlements]) -> None:
        """A connected login that loses something under which it may have interest is logged out."""
        wanted, entry = {login.username: login for login in logins}, self.directory.order_entry
        were_trading = {username for username, connection in self.connected.items() if connection.is_trading}
        for username, connection in list(self.connected.items()):
            before, after = connection.session.entitlements, wanted.get(username)
            if after is None or not after.covers(before):
                connection.log_out("this login has been removed" if after is None else "its entitlements have changed")
            elif after.router and not before.router and connection.is_trading:
                entry.connect(after)
        for username, session in self.directory.sessions.items():
            before, after = session.entitlements, wanted.get(username)
            is_leaving = after is None or not after.covers(before)
            if is_leaving and before.cancel_orders_on_disconnect and username not in were_trading:
                entry.disconnect(before)  # it may have orders from before it had that setting
        self.directory.seat(logins)

    def disconnect_all(self) -> None:
        """Do now what each disconnection would, while members can still hear of it."""
        for connection in self.connected.values():
            connection.stop_trading()
        self.closing = True


class MemberConnection(SesmConnection):
    def __init__(self, gateway: BinaryGateway) -> None:
        super().__init__(gateway.listener)
        self._gateway = gateway
        self._directory = gateway.directory
        self.is_trading = False
        self._is_waiting_for_pulls = False

    def stream_for(self, username: str) -> Stream | None:
        if username in self._gateway.connected:
            return None
        self._gateway.connected[username] = self
        self.session = self._directory.sessions[username]
        return self.session.stream

    async def on_login(self, sequence: int, highest: int) -> None:
        self.is_trading = not self._gateway.closing
        if self.is_trading and not self.day_is_over:
            self._directory.order_entry.connect(self.session.entitlements)
        await super().on_login(sequence, highest)

    def is_held(self) -> bool:
        """So a member that has caught up knows every instrument, and does not find the day still closed."""
        return bool(self.username) and not self.day_is_over and self.listener.committer.is_opening()

    def serve(self) -> bool:
        """A login that has asked for many large pulls waits for them, since each costs every command a little."""
        pulls = self._directory.exchange.chores.pulls
        if len(pulls) < PULLS_WAITING_MAX or not self.is_trading:
            return super().serve()
        if sum(pull.member.name in self.session.entitlements.mpids for pull in pulls) < PULLS_WAITING_MAX:
            return super().serve()
        if not self._is_waiting_for_pulls:
            self._is_waiting_for_pulls = True
            self._directory.order_entry.stream.after_backlog(self._go_on)
        return False

    def _go_on(self) -> None:
        self._is_waiting_for_pulls = False
        self.listener.enqueue(self)

    def on_messages(self, messages: Messages) -> None:
        dispatch(self._directory, self.session, self.day, messages)

    def log_out(self, text: str) -> None:
        self.stop_trading()
        self.goodbye_after_answers("A", text)

    def stop_trading(self) -> None:
        was_trading, self.is_trading = self.is_trading, False
        if was_trading and not self._gateway.closing:
            self._directory.order_entry.disconnect(self.session.entitlements)

    def on_end(self) -> None:
        del self._gateway.connected[self.claimed]
        self.stop_trading()
