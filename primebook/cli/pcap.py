"""Feed datagrams as a capture file that Wireshark reads: Ethernet, IPv4, UDP."""

import socket
import struct
from typing import NamedTuple

Address = tuple[str, int]


class Datagram(NamedTuple):
    time: int
    source: Address
    target: Address
    payload: bytes


def capture(datagrams: list[Datagram]) -> bytes:
    parts = [struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 0xFFFF, 1)]
    for datagram in datagrams:
        frame = _frame(datagram)
        seconds, nanoseconds = divmod(datagram.time, 10**9)
        parts += [struct.pack("<IIII", seconds, nanoseconds // 1000, len(frame), len(frame)), frame]
    return b"".join(parts)


def _frame(datagram: Datagram) -> bytes:
    _, source, target, payload = datagram
    udp = struct.pack(">HHHH", source[1], target[1], 8 + len(payload), 0) + payload  # a checksum of 0 means none
    start = struct.pack(">BBHHHBB", 0x45, 0, 20 + len(udp), 0, 0x4000, 64, socket.IPPROTO_UDP)
    addresses = socket.inet_aton(source[0]) + socket.inet_aton(target[0])
    checksum = -sum(struct.unpack(">9H", start + addresses)) % 0xFFFF
    return bytes(12) + b"\x08\x00" + start + struct.pack(">H", checksum) + addresses + udp
