"""SesM 1.1 for both ends, without I/O: bytes in, packets out, and the other way round."""

import struct
from enum import Enum
from typing import Final, final

from librt.strings import BytesWriter, read_u64_le, write_u16_le, write_u64_le

from primebook.errors import ProtocolError
from primebook.wire import packets
from primebook.wire.layout import Message, layout_of
from primebook.wire.packets import Data, Goodbye, LoginResponse, Logout, Packet, Signal

LARGEST_PACKET: Final = 0xFFFF
SEQUENCED_HEADER: Final = struct.Struct("<HcQ")
SEQUENCED_HEADER_SIZE: Final = 11
_HEADER: Final = struct.Struct("<Hc")
_HEADER_SIZE: Final = 3
_SEQUENCED: Final = 0x53
_UNSEQUENCED: Final = 0x55


class End(Enum):
    CLIENT = "client"
    SERVER = "server"


class State(Enum):
    CONNECTED = "before login"
    LOGGING_IN = "before the login is answered"
    OPEN = "in an open session"
    CLOSED = "after the session's end"


# Who may send which packet types when, and the state that follows. A refused login also closes.
TRANSITIONS: Final[list[tuple[State, End, str, State]]] = [
    (State.CONNECTED, End.CLIENT, "L", State.LOGGING_IN),
    (State.CONNECTED, End.CLIENT, "T", State.CONNECTED),
    (State.CONNECTED, End.SERVER, "T", State.CONNECTED),
    (State.CONNECTED, End.SERVER, "G", State.CLOSED),
    (State.LOGGING_IN, End.CLIENT, "T", State.LOGGING_IN),
    (State.LOGGING_IN, End.SERVER, "T", State.LOGGING_IN),
    (State.LOGGING_IN, End.SERVER, "R", State.OPEN),
    (State.LOGGING_IN, End.SERVER, "G", State.CLOSED),
    (State.OPEN, End.CLIENT, "UA1T", State.OPEN),
    (State.OPEN, End.CLIENT, "X", State.CLOSED),
    (State.OPEN, End.SERVER, "SUC0T", State.OPEN),
    (State.OPEN, End.SERVER, "GE", State.CLOSED),
]
_NEXT: Final = {(state, end, code): after for state, end, codes, after in TRANSITIONS for code in codes}
_KNOWN: Final = {code for _, _, code in _NEXT}
_FIXED: Final[dict[str, type[Message]]] = {
    "L": packets.LoginRequest,
    "R": packets.LoginResponse,
    "A": packets.RetransmissionRequest,
}


def unsequenced(message: bytes) -> bytes:
    return _HEADER.pack(len(message) + 1, b"U") + message


def sequenced(sequence: int, message: bytes) -> bytes:
    return SEQUENCED_HEADER.pack(len(message) + 9, b"S", sequence) + message


def begin_sequenced(out: BytesWriter, sequence: int) -> int:
    """Returns where the packet starts, which `end_packet` needs once its message has been written."""
    start = len(out)
    write_u16_le(out, 0)
    out.append(_SEQUENCED)
    write_u64_le(out, sequence)
    return start


def begin_unsequenced(out: BytesWriter) -> int:
    start = len(out)
    write_u16_le(out, 0)
    out.append(_UNSEQUENCED)
    return start


def end_packet(out: BytesWriter, start: int) -> None:
    length = len(out) - start - 2
    out[start] = length & 0xFF
    out[start + 1] = length >> 8


def encode(packet: Packet) -> bytes:
    if isinstance(packet, Data):
        return sequenced(packet.sequence, packet.message) if packet.sequence else unsequenced(packet.message)
    if isinstance(packet, Message):
        body = packet.encode()
    elif isinstance(packet, Signal):
        body = packet.code
    else:
        body = (("G" if isinstance(packet, Goodbye) else "X") + packet.reason + packet.text).encode("ascii", "replace")
    return len(body).to_bytes(2, "little") + body


def skip_packets(frames: bytes, count: int, offset: int = 0) -> int:
    """The offset that lies `count` whole packets further into `frames`."""
    for _ in range(count):
        offset += 2 + frames[offset] + (frames[offset + 1] << 8)
    return offset


def split_packets(frames: bytes, bytes_max: int) -> list[bytes]:
    """Runs of whole packets, each no longer than `bytes_max` and one packet."""
    pieces = []
    start = end = 0
    while end < len(frames):
        end = skip_packets(frames, 1, end) if len(frames) - start > bytes_max else len(frames)
        if end - start >= bytes_max or end == len(frames):
            pieces.append(frames[start:end])
            start = end
    return pieces


@final
class Messages:
    """A run of whole `U` packets, read where they lie. `advance` moves to each one's message in turn."""

    def __init__(self, data: bytes, start: int, count: int) -> None:
        self.data = data
        self.count = count
        self.start = self.end = start  # of the message in hand
        self._left = count

    @staticmethod
    def of(message: bytes) -> "Messages":
        return Messages(unsequenced(message), 0, 1)

    def advance(self) -> bool:
        if not self._left:
            return False
        self._left -= 1
        self.start, self.end = self.end + _HEADER_SIZE, skip_packets(self.data, 1, self.end)
        return True

    def message(self) -> bytes:
        return self.data[self.start : self.end]


@final
class Connection:
    """One end of a session. Feed it with `receive`, drain it with `next_packet`, and write what `send` returns."""

    def __init__(self, end: End, packet_bytes_max: int = LARGEST_PACKET) -> None:
        self.end = end
        self.peer = End.SERVER if end is End.CLIENT else End.CLIENT
        self.state = State.CONNECTED
        self._packet_bytes_max = packet_bytes_max
        self._buffer = b""
        self._offset = 0

    def unread(self) -> int:
        return len(self._buffer) - self._offset

    def receive(self, data: bytes) -> None:
        self._buffer = self._buffer[self._offset :] + data
        self._offset = 0

    def next_packet(self) -> Packet | None:
        """The next whole packet, or None. Raises ProtocolError if the peer has broken the protocol."""
        buffer, start = self._buffer, self._offset
        if len(buffer) - start < 2:
            return None
        length = buffer[start] + (buffer[start + 1] << 8)
        if not 0 < length <= self._packet_bytes_max:
            raise ProtocolError(f"packet length {length} is outside 1 to {self._packet_bytes_max}")
        end = start + 2 + length
        if len(buffer) < end:
            return None
        self._offset = end
        code = buffer[start + 2]
        if self.state is State.OPEN:
            if code == _UNSEQUENCED and length > 1:
                return Data(0, buffer[start + 3 : end])
            if code == _SEQUENCED and length > 9 and self.end is End.CLIENT:
                sequence = int(read_u64_le(buffer, start + 3))
                return Data(sequence, buffer[start + SEQUENCED_HEADER_SIZE : end])
        return self._session_packet(chr(code), buffer[start + 2 : end])

    def next_messages(self, count_max: int, bytes_max: int) -> Messages:
        """A short cut for a server: the whole `U` packets that come next and begin within `bytes_max`."""
        buffer, start, count = self._buffer, self._offset, 0
        stop = min(len(buffer) - 3, start + bytes_max) if self.state is State.OPEN else 0
        while start < stop and count < count_max and buffer[start + 2] == _UNSEQUENCED:
            length = buffer[start] + (buffer[start + 1] << 8)
            if not 1 < length <= self._packet_bytes_max or start + 2 + length > len(buffer):
                break
            count += 1
            start += 2 + length
        first, self._offset = self._offset, start
        return Messages(buffer, first, count)

    def next_in_sequence(self, sequence: int) -> list[bytes]:
        """A short cut for a client: the messages of the whole `S` packets that come next, numbered from `sequence`."""
        buffer, start = self._buffer, self._offset
        messages: list[bytes] = []
        while self.state is State.OPEN and start + SEQUENCED_HEADER_SIZE < len(buffer):
            end = skip_packets(buffer, 1, start)
            if buffer[start + 2] != _SEQUENCED or not start + SEQUENCED_HEADER_SIZE < end <= len(buffer):
                break
            if int(read_u64_le(buffer, start + 3)) != sequence + len(messages):
                break
            messages.append(buffer[start + SEQUENCED_HEADER_SIZE : end])
            start = end
        self._offset = start
        return messages

    def send(self, packet: Packet) -> bytes:
        """Raises RuntimeError if this end may not send that packet now."""
        data = encode(packet)
        if (self.state, self.end, chr(data[2])) not in _NEXT:
            raise RuntimeError(f"a {self.end.value} cannot send packet type {chr(data[2])!r} {self.state.value}")
        self._advance(self.end, chr(data[2]), packet)
        return data

    def _session_packet(self, code: str, body: bytes) -> Packet:
        if code not in _KNOWN:
            raise ProtocolError(f"unknown packet type {code!a}")
        if (self.state, self.peer, code) not in _NEXT:
            raise ProtocolError(f"a {self.peer.value} may not send packet type {code!r} {self.state.value}")
        packet = _parse(code, body)
        self._advance(self.peer, code, packet)
        return packet

    def _advance(self, sender: End, code: str, packet: Packet) -> None:
        refused = isinstance(packet, LoginResponse) and packet.status != packets.ACCEPTED
        self.state = State.CLOSED if refused else _NEXT[self.state, sender, code]


def _parse(code: str, body: bytes) -> Packet:
    if code == "T":
        return packets.TEST
    if code in "SU":
        raise ProtocolError(f"packet type {code!r} holds no message")
    if code in "XG":
        if len(body) < 2:
            raise ProtocolError(f"packet type {code!r} holds no reason")
        reason, text = chr(body[1]), body[2:].decode("ascii", "replace")
        return Logout(reason, text) if code == "X" else Goodbye(reason, text)
    size = layout_of(_FIXED[code]).size if code in _FIXED else 1
    if len(body) != size:
        raise ProtocolError(f"packet type {code!r} must have length {size}, not {len(body)}")
    packet: Packet = layout_of(_FIXED[code]).decode(body) if code in _FIXED else Signal(body)
    return packet
