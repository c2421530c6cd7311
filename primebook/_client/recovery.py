"""One-off requests to a feed's TCP port: where the feed stands, gap fill and refresh."""

from collections.abc import Callable

from primebook._client.link import Login, Socket
from primebook.errors import Disconnected
from primebook.wire import feeds
from primebook.wire.packets import Data, LoginResponse, Logout, Packet, RetransmissionRequest

FIRST_LOOK_BACK = 64
FILL_MAX = 20_000

IsWhole = Callable[[list[Packet]], bool]


async def position(login: Login, session: int = 0) -> tuple[int, int]:
    """A session, by default the current one, and its highest sequence number."""
    received = await _ask(login, session, Logout(), bool)
    return next((packet.session, packet.highest_sequence) for packet in received if isinstance(packet, LoginResponse))


async def fill(login: Login, session: int, start: int, end: int) -> list[tuple[int, bytes]]:
    """Messages from `start` on: at least one, though a broken connection may cut them short of `end`."""
    request = RetransmissionRequest(start, end)
    received = await _ask(login, session, request, lambda received: start in dict(_messages(received)))
    return _messages(received)


async def time_message_before(login: Login, session: int, sequence: int, reach: int) -> bytes | None:
    """The latest that comes before message `sequence`, and at most `reach` messages before it."""
    end, size = sequence - 1, FIRST_LOOK_BACK
    while end >= max(1, sequence - reach):
        start, latest = max(1, end - size + 1), None
        while start <= end:
            messages = await fill(login, session, start, end)
            latest = next((each for _, each in reversed(messages) if each[:1] == feeds.SystemTime.code), latest)
            start = messages[-1][0] + 1
        if latest is not None:
            return latest
        end, size = end - size, min(8 * size, FILL_MAX)
    return None


async def refresh(login: Login, type: str) -> list[tuple[int, bytes]]:
    """The last values of one type, each with its sequence number."""
    end = Data(0, feeds.END_OF_REFRESH + type.encode())
    received = await _ask(login, 0, Data(0, feeds.REFRESH + type.encode()), lambda received: end in received[-2:])
    responses = [message for sequence, message in _messages(received) if not sequence and message[:1] == feeds.REFRESH]
    return [(int.from_bytes(response[1:9], "little"), response[9:]) for response in responses]


def _messages(received: list[Packet]) -> list[tuple[int, bytes]]:
    return [(packet.sequence, packet.message) for packet in received if isinstance(packet, Data)]


async def _ask(login: Login, session: int, request: Packet, is_whole: IsWhole) -> list[Packet]:
    failures = []
    for address in login.addresses:
        try:
            return await _ask_at(login, address, session, request, is_whole)
        except Disconnected as failure:
            failures.append(str(failure))
    raise Disconnected("; ".join(failures))


async def _ask_at(login: Login, address: str, session: int, request: Packet, is_whole: IsWhole) -> list[Packet]:
    received: list[Packet] = []
    socket = Socket(received.append)
    socket.heartbeats = False
    await socket.log_in(login, address, session, 0)
    try:
        if socket.is_open:
            socket.send(request)
        reason = await socket.closed
    finally:
        socket.abort(Disconnected("the request was given up"))
    if not is_whole(received):
        raise reason
    return received
