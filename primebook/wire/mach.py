"""MACH 1.2: feed messages in UDP datagrams, each under its own header."""

import struct
from typing import Final, NamedTuple

from primebook.errors import ProtocolError
from primebook.wire.sesm import SEQUENCED_HEADER_SIZE, skip_packets

HEARTBEAT: Final = 0
START_OF_SESSION: Final = 1
END_OF_SESSION: Final = 2
APPLICATION_DATA: Final = 3
DATAGRAM_BYTES_MAX: Final = 1472
_HEADER: Final = struct.Struct("<QHBB")
_HEADER_SIZE: Final = 12


class Packet(NamedTuple):
    sequence: int
    type: int
    session: int
    message: bytes


def encode(sequence: int, type: int, session: int, message: bytes = b"") -> bytes:
    return _HEADER.pack(sequence, _HEADER_SIZE + len(message), type, session) + message


def decode(datagram: bytes) -> list[Packet]:
    """Raises ProtocolError unless the datagram is made of whole packets."""
    found = []
    offset = 0
    while offset < len(datagram):
        if len(datagram) - offset < _HEADER_SIZE:
            raise ProtocolError(f"the datagram ends inside a MACH header, at byte {offset}")
        sequence, length, type, session = _HEADER.unpack_from(datagram, offset)
        if length < _HEADER_SIZE or offset + length > len(datagram):
            raise ProtocolError(f"MACH packet length {length} at byte {offset} does not fit the datagram")
        found.append(Packet(sequence, type, session, datagram[offset + _HEADER_SIZE : offset + length]))
        offset += length
    return found


def bundle(frames: bytes, sequence: int, session: int) -> list[bytes]:
    """Repack SesM sequenced packets, the first of them numbered `sequence`, into as few datagrams as hold them."""
    datagrams: list[bytes] = []
    parts: list[bytes] = []
    size = offset = 0
    while offset < len(frames):
        end = skip_packets(frames, 1, offset)
        packet = encode(sequence, APPLICATION_DATA, session, frames[offset + SEQUENCED_HEADER_SIZE : end])
        if size + len(packet) > DATAGRAM_BYTES_MAX:
            datagrams.append(b"".join(parts))
            parts, size = [], 0
        parts.append(packet)
        size += len(packet)
        sequence += 1
        offset = end
    if parts:
        datagrams.append(b"".join(parts))
    return datagrams
