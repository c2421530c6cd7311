"""Each login's place on the binary gateway. It lasts from one connection to the next."""

from collections.abc import Iterable
from datetime import datetime
from typing import Final, final

from primebook.transport.outbox import Outbox
from primebook.transport.sesm_stream import SesmStream
from primebook.wire.layout import Message
from primebook.wire.reference import EASTERN, Hours

from ..entitlements import Entitlements
from ..order_entry import OrderEntry

SECOND: Final = 1_000_000_000
HOUR: Final = 3600 * SECOND


@final
class Mpid:
    def __init__(self, name: str, stream: SesmStream) -> None:
        self.name = name
        self.padded = name.encode().ljust(4)
        self.stream = stream  # of the login that owns it


@final
class Session:
    def __init__(self, entitlements: Entitlements, stream: SesmStream) -> None:
        self.entitlements = entitlements
        self.stream = stream
        self._names = {name.encode().ljust(4): name for name in entitlements.mpids} | {b"    ": entitlements.mpids[0]}

    def mpid_name(self, raw: bytes) -> str:
        """Blank is the login's first. Any other comes back as text, whatever its bytes were."""
        name = self._names.get(raw)
        return raw.decode("ascii", "replace").replace("\ufffd", "?") if name is None else name


@final
class Directory:
    """Every session and MPID, and what messages to them need."""

    def __init__(self, order_entry: OrderEntry, outbox: Outbox, logins: Iterable[Entitlements], hours: Hours) -> None:
        self.order_entry = order_entry
        self.exchange = order_entry.exchange
        self.outbox = outbox
        self.hours = hours
        self.sessions: dict[str, Session] = {}
        self.mpids: dict[str, Mpid] = {}
        for login in logins:
            stream = SesmStream(outbox, f"login:{login.username}")
            self.sessions[login.username] = Session(login, stream)
            self.mpids.update({name: Mpid(name, stream) for name in login.mpids})
        self._hour_begins = 0
        self._hour_ends = 0
        self._midnight = 0

    def time_of_day(self) -> int:
        """The latest command's time, as US Eastern clocks show it."""
        time = self.order_entry.stream.time
        if not self._hour_begins <= time < self._hour_ends:
            self._hour_begins = time - time % HOUR
            self._hour_ends = self._hour_begins + HOUR
            self._midnight = self._hour_begins - datetime.fromtimestamp(time // SECOND, EASTERN).hour * HOUR
        return time - self._midnight

    def broadcast(self, message: bytes) -> None:
        for session in self.sessions.values():
            session.stream.add(message)

    def send(self, member: str, message: Message) -> None:
        """An MPID that no login owns any longer hears nothing."""
        mpid = self.mpids.get(member)
        if mpid is not None:
            mpid.stream.add(message.encode())
