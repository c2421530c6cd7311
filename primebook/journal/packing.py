"""MessagePack, a value at a time and with no object in between. It gives the same bytes as msgspec does."""

from typing import Final, final

import msgspec
from librt import strings
from librt.strings import BytesWriter

_NIL: Final = 0xC0
_FALSE: Final = 0xC2
_TRUE: Final = 0xC3
_SHORT_MAP: Final = 0x80
_SHORT_ARRAY: Final = 0x90
_SHORT_TEXT: Final = 0xA0
_U8: Final = 0xCC
_U16: Final = 0xCD
_U32: Final = 0xCE
_U64: Final = 0xCF
_I8: Final = 0xD0
_I16: Final = 0xD1
_I32: Final = 0xD2
_I64: Final = 0xD3
_TEXT8: Final = 0xD9
_TEXT16: Final = 0xDA
_TEXT32: Final = 0xDB
_ARRAY16: Final = 0xDC
_ARRAY32: Final = 0xDD
_MAP16: Final = 0xDE
_SMALL_NEGATIVE: Final = 0xE0

_ENCODER: Final = msgspec.msgpack.Encoder()


def nil(out: BytesWriter) -> None:
    out.append(_NIL)


def flag(out: BytesWriter, value: bool) -> None:
    out.append(_TRUE if value else _FALSE)


def integer(out: BytesWriter, value: int) -> None:
    if value < 0:
        _negative(out, value)
    elif value < 0x80:
        out.append(value)
    elif value < 0x100:
        out.append(_U8)
        out.append(value)
    elif value < 0x1_0000:
        out.append(_U16)
        strings.write_u16_be(out, value)
    elif value < 0x1_0000_0000:
        out.append(_U32)
        strings.write_u32_be(out, value)
    else:
        out.append(_U64)
        strings.write_u64_be(out, value)


def _negative(out: BytesWriter, value: int) -> None:
    if value >= -0x20:
        strings.write_i8(out, value)
    elif value >= -0x80:
        out.append(_I8)
        strings.write_i8(out, value)
    elif value >= -0x8000:
        out.append(_I16)
        strings.write_i16_be(out, value)
    elif value >= -0x8000_0000:
        out.append(_I32)
        strings.write_i32_be(out, value)
    else:
        out.append(_I64)
        strings.write_i64_be(out, value)


def text(out: BytesWriter, value: str) -> None:
    start = len(out)
    if len(value) >= 0x20:
        return other(out, value)
    out.append(_SHORT_TEXT + len(value))
    for index in range(len(value)):
        code = ord(value[index])
        if code >= 0x80:
            out.truncate(start)
            return other(out, value)
        out.append(code)


def array(out: BytesWriter, count: int) -> None:
    """Its items must follow."""
    if count < 0x10:
        out.append(_SHORT_ARRAY + count)
    elif count < 0x1_0000:
        out.append(_ARRAY16)
        strings.write_u16_be(out, count)
    else:
        out.append(_ARRAY32)
        strings.write_u32_be(out, count)


def other(out: BytesWriter, value: object) -> None:
    out.write(_ENCODER.encode(value))


def check_count(count: int, least: int, most: int) -> None:
    if not least <= count <= most:
        raise ValueError(f"a record has {count} fields, where it should have {least} to {most}")


@final
class Reader:
    """Raises ValueError for a value of another type than is asked for, and IndexError at the end of the data."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def nil(self) -> bool:
        """Takes the next value if it is nil."""
        if self._data[self._at] != _NIL:
            return False
        self._at += 1
        return True

    def flag(self) -> bool:
        mark = self._unsigned(1)
        if mark != _TRUE and mark != _FALSE:
            raise self._not("a flag")
        return mark == _TRUE

    def integer(self) -> int:
        mark = self._unsigned(1)
        if mark < _SHORT_MAP:
            return mark
        if mark >= _SMALL_NEGATIVE:
            return mark - 0x100
        if _U8 <= mark <= _U64:
            return self._unsigned(1 << (mark - _U8))
        if _I8 <= mark <= _I64:
            return int.from_bytes(self._take(1 << (mark - _I8)), "big", signed=True)
        raise self._not("an integer")

    def text(self) -> str:
        mark = self._unsigned(1)
        if _SHORT_TEXT <= mark < _NIL:
            return self._take(mark - _SHORT_TEXT).decode()
        if _TEXT8 <= mark <= _TEXT32:
            return self._take(self._unsigned(1 << (mark - _TEXT8))).decode()
        raise self._not("text")

    def array(self) -> int:
        """The number of items that follow."""
        mark = self._unsigned(1)
        if _SHORT_ARRAY <= mark < _SHORT_TEXT:
            return mark - _SHORT_ARRAY
        if _ARRAY16 <= mark <= _ARRAY32:
            return self._unsigned(2 if mark == _ARRAY16 else 4)
        raise self._not("an array")

    def other(self) -> bytes:
        """The next value, whole and undecoded."""
        start, left = self._at, 1
        while left:
            left += self._skip() - 1
        return self._data[start : self._at]

    def _skip(self) -> int:
        """Passes over one value, or the head of one. Returns how many values it contains."""
        mark = self._data[self._at]
        if _SHORT_MAP <= mark < _SHORT_ARRAY:
            return 2 * (self._unsigned(1) - _SHORT_MAP)
        if mark == _MAP16:
            self._at += 1
            return 2 * self._unsigned(2)
        if _SHORT_ARRAY <= mark < _SHORT_TEXT or _ARRAY16 <= mark <= _ARRAY32:
            return self.array()
        if _SHORT_TEXT <= mark < _NIL or _TEXT8 <= mark <= _TEXT32:
            self.text()
        elif mark in (_NIL, _FALSE, _TRUE):
            self._at += 1
        else:
            self.integer()
        return 0

    def _unsigned(self, size: int) -> int:
        value = 0
        for at in range(self._at, self._at + size):
            value = (value << 8) + self._data[at]
        self._at += size
        return value

    def _take(self, size: int) -> bytes:
        if self._at + size > len(self._data):
            raise IndexError("the data ends inside a value")
        self._at += size
        return self._data[self._at - size : self._at]

    def _not(self, expected: str) -> ValueError:
        return ValueError(f"byte {self._at - 1} does not begin {expected}")
