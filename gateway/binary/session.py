"""Each login's place on the binary gateway. It lasts from one connection to the next."""

from collections import OrderedDict
from collections.abc import Iterable
from datetime import datetime
from typing import Final, final

from primebook.engine.events import Party
from primebook.engine.terms import FIRST_ASSIGNED_ID
from primebook.transport.outbox import SHARED, Outbox
from primebook.transport.sesm_stream import SesmStream
from primebook.transport.timing import RateLimit
from primebook.wire.layout import Message
from primebook.wire.reference import EASTERN, Hours

from ..entitlements import Entitlements, binary_stream
from ..order_entry import OrderEntry

SECOND: Final = 1_000_000_000
HOUR: Final = 3600 * SECOND
BLANK: Final = 0x2020_2020  # an MPID of four spaces
REFUSALS_KEPT: Final = 1000
ENTRIES_PER_SECOND: Final = 20_000  # in lists of orders and positions, though one list may be longer


@final
class Session:
    def __init__(self, entitlements: Entitlements, stream: SesmStream) -> None:
        self.stream = stream
        self.listing = RateLimit(ENTRIES_PER_SECOND, 0.0)
        self.refusals: OrderedDict[int, tuple[str, str]] = OrderedDict()  # of the latest quotes and eQuotes, by id
        self.entitle(entitlements)

    def note_refusal(self, id: int, reason_and_detail: tuple[str, str]) -> None:
        self.refusals[id] = reason_and_detail
        if len(self.refusals) > REFUSALS_KEPT:
            self.refusals.popitem(last=False)

    def entitle(self, entitlements: Entitlements) -> None:
        self.entitlements = entitlements
        self._names = {int.from_bytes(name.encode().ljust(4), "little"): name for name in entitlements.mpids}
        self._names[BLANK] = entitlements.mpids[0]
        self._latest_raw, self._latest_name = BLANK, entitlements.mpids[0]  # requests come in runs

    def mpid_name(self, raw: int) -> str:
        """Of its four bytes. Blank is the login's first. Any other comes back as text, whatever its bytes were."""
        if raw != self._latest_raw:
            name = self._names.get(raw) or raw.to_bytes(4, "little").decode("ascii", "replace").replace("\ufffd", "?")
            self._latest_raw, self._latest_name = raw, name
        return self._latest_name


@final
class Directory:
    """Every session and MPID, and what messages to them need."""

    def __init__(self, order_entry: OrderEntry, outbox: Outbox, hours: Hours) -> None:
        self.order_entry = order_entry
        self.exchange = order_entry.exchange
        self.outbox = outbox
        self.hours = hours
        self.shared = SesmStream(outbox, SHARED)
        self.sessions: dict[str, Session] = {}
        self.streams: dict[str, SesmStream] = {}  # by MPID. The last owner stays, to hear the end of a large pull
        self._all_sessions: dict[str, Session] = {}  # by tenant: those of removed logins too, which may come back
        self._hour_begins = 0
        self._hour_ends = 0
        self._midnight = 0

    def seat(self, logins: Iterable[Entitlements]) -> None:
        """These are the logins from now on. A new one's stream begins with all that the others have heard today."""
        self.sessions = {}
        for login in logins:
            session = self._all_sessions.get(login.tenant)
            if session is None:
                session = Session(login, SesmStream(self.outbox, binary_stream(login.tenant), self.shared))
            session.entitle(login)
            self.sessions[login.username] = self._all_sessions[login.tenant] = session
            self.streams.update(dict.fromkeys(login.mpids, session.stream))

    def time_of_day(self) -> int:
        """The latest command's time, as US Eastern clocks show it."""
        time = self.order_entry.stream.time
        if not self._hour_begins <= time < self._hour_ends:
            self._hour_begins = time - time % HOUR
            self._hour_ends = self._hour_begins + HOUR
            self._midnight = self._hour_begins - datetime.fromtimestamp(time // SECOND, EASTERN).hour * HOUR
        return time - self._midnight

    def broadcast(self, message: Message) -> None:
        self.shared.add(message)

    def stream_of(self, member: str, id: int = 0) -> SesmStream | None:
        """There is none for a FIX line's order, or for an MPID that no login has owned since the start."""
        return self.streams.get(member) if id < FIRST_ASSIGNED_ID else None

    def send(self, party: Party, message: Message) -> None:
        stream = self.stream_of(party.member, party.id)
        if stream is not None:
            stream.add(message)
