"""Where each message begins and ends."""

from typing import Final, final

from librt.strings import read_u32_le
from mypy_extensions import i64

from primebook.errors import ProtocolError

VERSION: Final = "FIX.4.2"
MESSAGE_BYTES_MAX: Final = 4096
GARBLED: Final = b"garbled"  # in place of a message that has been dropped
TRAILER_BYTES: Final = 7
DELIMITER: Final = 1
ZERO: Final = 0x30
_START: Final = b"8=FIX"
_HEAD_BYTES_MAX: Final = 32
_DIGITS_MAX: Final = 12
_TRAILER: Final = b"\x0110="
_TRAILER_WORD: Final = 0x3D30_3101  # the same four bytes
_EVERY_OTHER_BYTE: Final = 0x00FF_00FF


def checksum(data: bytes, start: i64, end: i64) -> i64:
    """The sum of the bytes, modulo 256. It takes four at a time, in two lanes that are each cut back to a byte."""
    total: i64 = 0
    while start + 4 <= end:
        word = i64(read_u32_le(data, start))
        total = (total + (word & _EVERY_OTHER_BYTE) + (word >> 8 & _EVERY_OTHER_BYTE)) & _EVERY_OTHER_BYTE
        start += 4
    for at in range(start, end):
        total += data[at]
    return (total + (total >> 16)) & 0xFF


def end_of(messages: bytes, start: int) -> int:
    """Of one of our own, in which nothing but the trailer can look like a trailer."""
    return messages.find(_TRAILER, start) + 1 + TRAILER_BYTES


@final
class Framer:
    """Bytes in, whole messages out. What is garbled is dropped, up to the next `8=FIX`."""

    def __init__(self) -> None:
        self._data = b""
        self._at: i64 = 0

    def receive(self, data: bytes) -> None:
        self._data, self._at = self._data[self._at :] + data, 0

    def unread(self) -> int:
        return len(self._data) - self._at

    def take(self) -> bytes:
        """A message less its trailer, or `GARBLED`, or nothing if more must come. Raises ProtocolError if too long."""
        data, start = self._data, self._at
        size: i64 = len(data)
        if size - start < len(_START):
            return b""
        if not _has(data, start, _START):
            found = data.find(_START, start)
            return self._drop(size - len(_START) + 1 if found < 0 else found)
        limit = min(size, start + _HEAD_BYTES_MAX)
        length = _delimiter_from(data, start, limit) + 3
        body = _delimiter_from(data, length, limit) + 1
        if body > limit:
            return b"" if size - start < _HEAD_BYTES_MAX else self._drop(start + 1)
        claimed = _number(data, length, body - 1)
        if claimed < 0 or not _has(data, length - 2, b"9="):
            return self._drop(start + 1)
        return self._take_until(start, body + claimed)

    def _take_until(self, start: i64, claimed: i64) -> bytes:
        """A message ends with the first trailer from where its length points, so a wrong one may cost two."""
        data, end = self._data, claimed
        size: i64 = len(data)
        if claimed + 3 > size or read_u32_le(data, claimed - 1) != _TRAILER_WORD:
            end = data.find(_TRAILER, min(claimed, size) - 1) + 1
        if max(claimed, end if end else size - 3) - start + TRAILER_BYTES > MESSAGE_BYTES_MAX:
            raise ProtocolError(f"a message may have at most {MESSAGE_BYTES_MAX} bytes")
        if not end or end + TRAILER_BYTES > size:
            return b""
        if data[end + TRAILER_BYTES - 1] != DELIMITER:
            return self._drop(end + 1)
        self._at = end + TRAILER_BYTES
        is_sound = end == claimed and _number(data, end + 3, end + 6) == checksum(data, start, end)
        return data[start:end] if is_sound else GARBLED

    def _drop(self, until: i64) -> bytes:
        self._at = until
        return GARBLED


def _has(data: bytes, at: i64, part: bytes) -> bool:
    matched: i64 = 0
    while matched < len(part) and data[at + matched] == part[matched]:
        matched += 1
    return matched == len(part)


def _delimiter_from(data: bytes, at: i64, limit: i64) -> i64:
    while at < limit and data[at] != DELIMITER:
        at += 1
    return at


def _number(data: bytes, start: i64, end: i64) -> i64:
    """-1 if it is none."""
    if not 0 < end - start <= _DIGITS_MAX:
        return -1
    number: i64 = 0
    for at in range(start, end):
        code: i64 = data[at]
        if not ZERO <= code <= ZERO + 9:
            return -1
        number = 10 * number + code - ZERO
    return number
