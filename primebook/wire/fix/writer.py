"""Fields to bytes."""

from __future__ import annotations

from typing import Final, final

from librt.strings import BytesWriter, read_i64_le, write_i64_le
from mypy_extensions import i64, mypyc_attr, u8

from primebook.wire.fix.framing import DELIMITER, VERSION, ZERO, checksum

_MINUS: Final = 0x2D
_POINT: Final = 0x2E
_QUESTION_MARK: Final = 0x3F
_WORD_LIMIT: Final = 100_000_000
_PREFIX_SIZE: Final = 8  # for each tag: its digits, `=`, padding, and last their length
_PREFIXES: Final[bytes] = b"".join([b"%-7s%c" % (b"%d=" % tag, len(str(tag)) + 1) for tag in range(10_000)])
_BEGINNING: Final = f"8={VERSION}\x019=".encode()
_BEGINNING_SUM: Final[int] = sum(_BEGINNING)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Writer:
    """Each method adds a field, and returns the writer."""

    def __init__(self) -> None:
        self._out = BytesWriter()

    def text(self, tag: i64, value: str) -> Writer:
        """An empty value is left out. Whatever is not printable ASCII becomes `?`, so no text can end its field."""
        size: i64 = len(value)
        if size:
            out = self._begin(tag)
            for at in range(size):
                code: i64 = ord(value[at])
                if not 0x20 <= code < 0x7F:
                    code = _QUESTION_MARK
                out.append(u8(code))
            out.append(DELIMITER)
        return self

    def number(self, tag: i64, value: i64) -> Writer:
        out = self._begin(tag)
        _write_digits(out, _write_sign(out, value), 1)
        out.append(DELIMITER)
        return self

    def price(self, tag: i64, cents: i64) -> Writer:
        return self._decimal(tag, cents, 100)

    def average(self, tag: i64, value: int, size: int) -> Writer:
        """`value` is in cents. The result is rounded to six places, if it has more than two."""
        if not size:
            return self.number(tag, 0)
        if not value % size:
            return self.price(tag, value // size)
        return self._decimal(tag, (value * 20_000 + size) // (2 * size), 1_000_000)

    def fields(self, written: bytes) -> Writer:
        if len(written):
            self._out.write(written)
        return self

    def done(self) -> bytes:
        return self._out.getvalue()

    def frame(self, out: BytesWriter) -> None:
        """As a whole message. The first field must be tag 35."""
        body = self._out.getvalue()
        out.write(_BEGINNING)
        start = len(out)
        _write_digits(out, len(body), 1)
        out.append(DELIMITER)
        total: i64 = _BEGINNING_SUM + checksum(body, 0, len(body))
        for at in range(start, len(out)):
            total += i64(out[at])
        out.write(body)
        out.write(b"10=")
        _write_digits(out, total & 0xFF, 100)
        out.append(DELIMITER)

    def _begin(self, tag: i64) -> BytesWriter:
        out = self._out
        end = len(out) + (_PREFIXES[_PREFIX_SIZE * tag + _PREFIX_SIZE - 1])
        write_i64_le(out, read_i64_le(_PREFIXES, _PREFIX_SIZE * tag))
        out.truncate(end)
        return out

    def _decimal(self, tag: i64, units: i64, per_whole: i64) -> Writer:
        out = self._begin(tag)
        size = _write_sign(out, units)
        _write_digits(out, size // per_whole, 1)
        out.append(_POINT)
        _write_digits(out, size % per_whole, per_whole // 10)
        out.append(DELIMITER)
        return self


def _write_sign(out: BytesWriter, value: i64) -> i64:
    """Returns what is left to write."""
    if value < 0:
        out.append(_MINUS)
    return -value if value < 0 else value


def _write_digits(out: BytesWriter, value: i64, widest: i64) -> None:
    """With as many digits as `widest` has, at least."""
    if value >= _WORD_LIMIT:
        _write_digits(out, value // _WORD_LIMIT, 1)
        value, widest = value % _WORD_LIMIT, _WORD_LIMIT // 10
    word: i64 = 0  # filled from its last digit to its first, which is the lowest byte
    end: i64 = len(out)
    while value or widest:
        word, value, widest, end = word << 8 | ZERO + value % 10, value // 10, widest // 10, end + 1
    write_i64_le(out, word)
    out.truncate(end)
