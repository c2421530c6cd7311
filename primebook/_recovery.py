"""One-off requests to a feed's TCP port: gap fill and refresh."""

from collections.abc import Callable

from primebook._link import Login, Socket
from primebook.errors import Disconnected
from primebook.wire import feeds
from primebook.wire.packets import Data, Packet


async def refresh(login: Login, type: str) -> list[tuple[int, bytes]]:
    """The last values of one type, each with its sequence number."""
    end = Data(0, feeds.END_OF_REFRESH + type.encode())
    received = await _ask(login, 0, Data(0, feeds.REFRESH + type.encode()), lambda received: end in received[-1:])
    responses = [data.message for data in received if not data.sequence and data.message[:1] == feeds.REFRESH]
    return [(int.from_bytes(response[1:9], "little"), response[9:]) for response in responses]


async def _ask(login: Login, session: int, request: Packet, is_whole: Callable[[list[Data]], bool]) -> list[Data]:
    failures = []
    for address in login.addresses:
        try:
            return await _ask_at(login, address, session, request, is_whole)
        except Disconnected as failure:
            failures.append(str(failure))
    raise Disconnected("; ".join(failures))


async def _ask_at(
    login: Login, address: str, session: int, request: Packet, is_whole: Callable[[list[Data]], bool]
) -> list[Data]:
    received: list[Data] = []
    socket = await Socket.open(
        login, address, session, 0, lambda packet: received.append(packet) if isinstance(packet, Data) else None
    )
    socket.heartbeats = False
    try:
        if socket.is_open:
            socket.send(request)
        reason = await socket.closed
    finally:
        socket.abort(Disconnected("the request was given up"))
    if not is_whole(received):
        raise reason
    return received
