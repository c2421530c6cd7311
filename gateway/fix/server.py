"""The FIX port, and each connection's I/O."""

import asyncio
import time
from contextlib import suppress

import structlog

from primebook.engine.commands import Command
from primebook.engine.terms import Cause
from primebook.errors import ProtocolError
from primebook.transport.authenticator import Authenticator
from primebook.transport.connection import Connection
from primebook.transport.listener import Committer, Limits, Listener
from primebook.transport.outbox import Delivery
from primebook.transport.store import Store
from primebook.wire.fix.framing import GARBLED, VERSION, Framer
from primebook.wire.fix.message import Message, parse
from primebook.wire.generated.fix import Tag

from ..entitlements import Entitlements
from ..order_entry import OrderEntry
from .directory import Directory
from .dispatch import Dispatcher
from .outflow import Outflow
from .reports.sink import DayEnd, Reports
from .resending import resent
from .session import Session, logon_fault

BYTES_PER_VISIT = 6144  # about 32 orders
LOGOUT_SECONDS = 2.0  # for a firm to answer ours
REFUSING_SECONDS = 5.0  # after a cancel on disconnect, as at MIAX

log = structlog.get_logger()


class FixGateway:
    def __init__(self, order_entry: OrderEntry, committer: Committer, store: Store, limits: Limits) -> None:
        self.directory = Directory(order_entry, committer.outbox, store)
        self.day_end = DayEnd(self.directory, self._end_day)
        self.reports = Reports(self.directory)
        self.connected: dict[str, FixConnection] = {}  # by username
        self.refusing_until: dict[str, float] = {}
        self.closing = False
        self.listener = Listener(VERSION, committer, Authenticator([]), limits, lambda: FixConnection(self))

    def seat(self, logins: list[Entitlements]) -> None:
        """A connected line that loses something under which it may have orders is logged out."""
        wanted = {login.username: login for login in logins}
        for username, connection in list(self.connected.items()):
            after = wanted.get(username)
            if after is None or not after.covers(connection.line.entitlements):
                connection.log_out("this login has been removed" if after is None else "its entitlements have changed")
        self.directory.seat(logins)
        for connection in self.connected.values():
            connection.follow_entitlements()

    def cancels_at_start(self) -> list[Command]:
        """Every connection was lost with the process before."""
        lines = self.directory.lines.values()
        return [command for line in lines for command in self.directory.cancels_on_disconnect(line, Cause.RESTART)]

    def disconnect_all(self) -> None:
        """Do now what each disconnection would, while firms can still hear of it."""
        for connection in self.connected.values():
            connection.stop_trading()
        self.closing = True

    async def log_out_all(self, text: str) -> None:
        connections = list(self.connected.values())
        for connection in connections:
            connection.log_out(text)
        if connections:
            await asyncio.wait([connection.closed for connection in connections], timeout=LOGOUT_SECONDS)

    def _end_day(self) -> None:
        """The close has cancelled every day order, so a disconnection has nothing to cancel."""
        for line in self.directory.lines.values():
            line.cancel_on_disconnect(cancels_all=False, cancels_some=False)
        for connection in list(self.connected.values()):
            connection.end_day()


class FixConnection(Connection):
    def __init__(self, gateway: FixGateway) -> None:
        super().__init__(gateway.listener)
        self.session: Session | None = None
        self.awaits_logout = False  # ours has been sent
        self._gateway = gateway
        self._framer = Framer()
        self._has_logon = False
        self._is_trading = False
        self._is_answer_due = False  # to our Logout, which was for no fault of the firm's
        self._has_answered = asyncio.Event()

    # Input.

    def receive(self, data: bytes) -> None:
        self._framer.receive(data)
        if self.awaits_logout:  # at once, since an engine hangs up as soon as it has answered
            self._read_last_words()

    def unread(self) -> int:
        return self._framer.unread()

    def note_life(self) -> None:
        if self.session is not None:
            self.session.note_life()

    def serve(self) -> bool:
        try:
            self.listener.committer.keep_schedule()
            if self.input_closed or self._is_answer_due:
                return False
            if self._has_logon and (self.session is None or self.listener.committer.is_opening()):
                return False
            return self._serve_logon() if self.session is None else self._serve_some(self.session)
        except ProtocolError as fault:
            self.log_out(str(fault), is_answer_due=False)
        except Exception:
            log.exception("a request failed", username=self.claimed)
            self._hang_up()
        return False

    def _serve_some(self, session: Session) -> bool:
        count = session.read(self._framer, BYTES_PER_VISIT, max(1, int(self._rate.allowance)), int(time.time()))
        if not self._is_within_rate(count):
            session.log_out(f"more than {self._rate.per_second} messages a second")
        self._follow(session)
        self.follow_entitlements()
        has_more = count > 0 or session.has_message_due()
        if not has_more:
            self._resume_reading()
        return has_more

    def _serve_logon(self) -> bool:
        if data := self._framer.take():
            logon = None if data is GARBLED else parse(data)
            fault = "the first message is garbled" if logon is None else logon_fault(logon, int(time.time()))
            if logon is None or fault:
                self._refuse(fault)
            else:
                self._has_logon = True
                self.start(self._log_on(logon))
        return False

    async def _log_on(self, logon: Message) -> None:
        gateway, username = self._gateway, logon.get(Tag.SenderCompID).upper()
        if not await self._is_admitted(username, logon.get(Tag.Password) or None):
            self._hang_up()
            return
        if username in gateway.connected and gateway.connected[username].awaits_logout:
            gateway.connected[username].goodbye("A", "")
        if gateway.closing or username in gateway.connected:
            self._refuse(f"{username} is already connected, or the venue is stopping")
        elif time.monotonic() < gateway.refusing_until.get(username, 0):
            self._refuse(f"{username} must wait {REFUSING_SECONDS:g} s after a cancel on disconnect")
        else:
            self._begin_session(username, logon)

    def _begin_session(self, username: str, logon: Message) -> None:
        self.line = line = self._gateway.directory.lines[username]
        self._gateway.connected[username], self.claimed, self._task = self, username, None
        self._outflow = Outflow(line, self.output)
        line.stream.subscribers.append(self._deliver)
        self.session = session = Session(line, Dispatcher(self._gateway.directory), logon, time.monotonic())
        if not session.is_over:
            self._is_trading = True
            self.follow_entitlements()
            log.info("logged in", username=username, host=self.host, protocol=VERSION)
        self._follow(session)
        self.listener.enqueue(self)

    def follow_entitlements(self) -> None:
        if self._is_trading and self.session is not None:
            cancels_all = self.session.cancels_on_disconnect or self.line.entitlements.cancel_orders_on_disconnect
            self.line.cancel_on_disconnect(cancels_all, self.line.cancels_some)

    def _refuse(self, cause: str) -> None:
        log.warning("login refused", host=self.host, protocol=VERSION, cause=cause)
        self._hang_up()

    # Output.

    def _deliver(self, delivery: Delivery) -> None:
        if self._outflow.backlog() > self.listener.limits.send_buffer_bytes:
            self._cut_off()
        else:
            self._outflow.deliver(delivery)

    def _follow(self, session: Session) -> None:
        """Start whatever the session now needs of its socket."""
        if session.is_over:
            self.input_closed = not self._is_answer_due
            self._outflow.end()
            self.stop_trading()
        if (session.resends or session.is_over) and self._task is None:
            self._outflow.hold()
            self.start(self._resend_or_end(session))

    async def _resend_or_end(self, session: Session) -> None:
        while session.resends or session.is_over:
            request = session.resends[0] if session.resends else None
            self._outflow.hold()
            await self.listener.committer.flush()
            if request is not None:
                await self._resend(session, request)
            self._outflow.release()
            if request is None:
                await self._wait_for_logout()
                self._hang_up()
                return
        self._task = None

    async def _resend(self, session: Session, request: tuple[int, int]) -> None:
        """Send it no faster than the firm reads. It is dropped if the numbers begin again meanwhile."""

        def is_wanted() -> bool:
            return bool(session.resends) and session.resends[0] is request

        if session.line.day == self._outflow.day:
            async for piece in resent(session.line, *request):
                await self.listener.committer.pace()
                if not is_wanted():
                    return
                self.output.write(piece)
                if not self.output.writable.is_set():
                    await self.output.drain()
        if is_wanted():
            session.resends.popleft()

    async def _wait_for_logout(self) -> None:
        """The firm's answer has a number. If that were not counted, its next Logon would show a gap."""
        if self._is_answer_due:
            self.awaits_logout = True
            self._read_last_words()
            with suppress(TimeoutError):
                async with asyncio.timeout(LOGOUT_SECONDS):
                    await self._has_answered.wait()
            await self.listener.committer.flush()

    def _read_last_words(self) -> None:
        with suppress(ProtocolError):
            if self.session is not None and self.session.read_last_words(self._framer):
                return
        self.input_closed = True
        self._has_answered.set()

    # Ending.

    def check_deadlines(self, now: float) -> None:
        session = self.session
        if session is None:
            if not self.input_closed and now - self._connected_at > self.listener.limits.login_seconds:
                self._refuse(f"no Logon within {self.listener.limits.login_seconds:g} s")
        elif not session.is_over:
            if self.listener.limits.is_patient or not self._reading or (session.resends and self.output.has_moved()):
                session.note_life()
            session.check(now)
            self._follow(session)
            if self.unread() or session.has_message_due():  # it may have waited for an opening
                self.listener.enqueue(self)
        elif not self.output.writable.is_set() and not self.output.has_moved():
            self._cut_off()

    def log_out(self, text: str, is_answer_due: bool = True) -> None:
        if self.session is None:
            self._hang_up()
        elif not self.session.is_over:
            self._is_answer_due = is_answer_due
            self.session.log_out(text)
            self._follow(self.session)

    def end_day(self) -> None:
        self._is_trading = False
        self.log_out("the trading day is over")

    def goodbye(self, reason: str, text: str) -> None:
        self._hang_up()

    def goodbye_after_answers(self, reason: str, text: str) -> None:
        self.log_out(text)

    def stop_trading(self) -> None:
        gateway, was_trading, self._is_trading = self._gateway, self._is_trading, False
        if was_trading and not gateway.closing and self.session is not None:
            cancels = gateway.directory.cancels_on_disconnect(self.session.line, Cause.DISCONNECT)
            for command in cancels:
                gateway.directory.order_entry.stream.submit(command)
            has_asked = bool(cancels) and not self.line.entitlements.cancel_orders_on_disconnect
            if has_asked or self.session.cancels_on_disconnect:
                gateway.refusing_until[self.claimed] = time.monotonic() + REFUSING_SECONDS

    def _end(self) -> None:
        super()._end()
        if self.session is not None and self._gateway.connected.get(self.claimed) is self:
            self.session.is_over = True
            del self._gateway.connected[self.claimed]
            self.session.line.stream.subscribers.remove(self._deliver)
            self.stop_trading()
