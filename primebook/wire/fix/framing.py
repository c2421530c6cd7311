"""Where each message begins and ends. Text is Latin-1, so that a character is a byte."""

from typing import Final, final

from librt.strings import BytesWriter

from primebook.errors import ProtocolError

SOH: Final = "\x01"
VERSION: Final = "FIX.4.2"
MESSAGE_BYTES_MAX: Final = 4096
GARBLED: Final = "garbled"  # in place of a message that has been dropped
TRAILER_BYTES: Final = 7
_START: Final = b"8=FIX"
_HEAD_BYTES_MAX: Final = 32
_DELIMITER: Final = 1
_ZERO: Final = 0x30


def checksum(data: bytes, start: int, end: int) -> int:
    total = 0
    for at in range(start, end):
        total += data[at]
    return total & 0xFF


def write_message(out: BytesWriter, body: str) -> None:
    """`body` runs from tag 35 to the delimiter before the checksum.

    Our own text spells the delimiter `¦`. No value can have one, since every value is ASCII.
    """
    data = f"8={VERSION}¦9={len(body)}¦{body}".replace("¦", SOH).encode("ascii")
    total = checksum(data, 0, len(data))
    out.write(data)
    out.write(b"10=")
    out.append(_ZERO + total // 100)
    out.append(_ZERO + total // 10 % 10)
    out.append(_ZERO + total % 10)
    out.append(_DELIMITER)


def end_of(messages: bytes, start: int) -> int:
    """Of one of our own, in which nothing but the trailer can look like a trailer."""
    return messages.find(b"\x0110=", start) + 1 + TRAILER_BYTES


@final
class Framer:
    """Bytes in, whole messages out. What is garbled is dropped, up to the next `8=FIX`."""

    def __init__(self) -> None:
        self._data = b""
        self._at = 0

    def receive(self, data: bytes) -> None:
        self._data, self._at = self._data[self._at :] + data, 0

    def unread(self) -> int:
        return len(self._data) - self._at

    def take(self) -> str:
        """A message less its trailer, or `GARBLED`, or "" if more must come. Raises ProtocolError if it is too long."""
        data, start = self._data, self._at
        if len(data) - start < len(_START):
            return ""
        if data[start : start + len(_START)] != _START:
            found = data.find(_START, start)
            return self._drop(len(data) - len(_START) + 1 if found < 0 else found)
        limit = min(len(data), start + _HEAD_BYTES_MAX)
        length = _delimiter_from(data, start, limit) + 3
        body = _delimiter_from(data, length, limit) + 1
        if body > limit:
            return "" if len(data) - start < _HEAD_BYTES_MAX else self._drop(start + 1)
        size = _number(data, length, body - 1)
        if size < 0 or data[length - 2 : length] != b"9=":
            return self._drop(start + 1)
        return self._take_until(start, body + size)

    def _take_until(self, start: int, claimed: int) -> str:
        """A message ends with the first trailer from where its length points, so a wrong one may cost two."""
        data = self._data
        end = data.find(b"\x0110=", min(claimed, len(data)) - 1) + 1
        if max(claimed, end or len(data) - 3) - start + TRAILER_BYTES > MESSAGE_BYTES_MAX:
            raise ProtocolError(f"a message may have at most {MESSAGE_BYTES_MAX} bytes")
        if not end or end + TRAILER_BYTES > len(data):
            return ""
        if data[end + TRAILER_BYTES - 1] != _DELIMITER:
            return self._drop(end + 1)
        self._at = end + TRAILER_BYTES
        if end != claimed or _number(data, end + 3, end + 6) != checksum(data, start, end):
            return GARBLED
        return data[start:end].decode("latin-1")

    def _drop(self, until: int) -> str:
        self._at = until
        return GARBLED


def _delimiter_from(data: bytes, at: int, limit: int) -> int:
    while at < limit and data[at] != _DELIMITER:
        at += 1
    return at


def _number(data: bytes, start: int, end: int) -> int:
    number = 0 if start < end else -1
    for at in range(start, end):
        if not _ZERO <= data[at] <= _ZERO + 9:
            return -1
        number = 10 * number + data[at] - _ZERO
    return number
