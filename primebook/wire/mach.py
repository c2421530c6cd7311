"""MACH 1.2: feed messages in UDP datagrams, each under its own header."""

import struct
from typing import Final, NamedTuple

from librt.strings import BytesWriter, write_u16_le, write_u64_le

from primebook.errors import ProtocolError
from primebook.wire.sesm import SEQUENCED_HEADER_SIZE, skip_packets
from primebook.wire.values import write_span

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
    out, offset = BytesWriter(), 0
    while offset < len(frames):
        start, offset = offset + SEQUENCED_HEADER_SIZE, skip_packets(frames, 1, offset)
        length = _HEADER_SIZE + offset - start
        if len(out) + length > DATAGRAM_BYTES_MAX:
            datagrams.append(out.getvalue())
            out.truncate(0)
        write_u64_le(out, sequence)
        write_u16_le(out, length)
        out.append(APPLICATION_DATA)
        out.append(session)
        write_span(out, frames, start, offset)
        sequence += 1
    if len(out):
        datagrams.append(out.getvalue())
    return datagrams
