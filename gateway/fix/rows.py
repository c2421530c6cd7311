"""A stored row: numbers and short texts, one after another. A reader asks for them in the same order."""

from __future__ import annotations

from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64, mypyc_attr, u8

_MORE: Final = 0x80


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class RowWriter:
    def __init__(self) -> None:
        self._out = BytesWriter()

    def number(self, value: i64) -> RowWriter:
        """Seven bits to a byte, lowest first, with the sign in the lowest bit of all."""
        bits = 2 * value if value >= 0 else -2 * value - 1
        while bits >= _MORE:
            self._out.append(u8(bits & _MORE - 1 | _MORE))
            bits >>= 7
        self._out.append(u8(bits))
        return self

    def flag(self, value: bool) -> RowWriter:
        return self.number(1 if value else 0)

    def data(self, value: bytes) -> RowWriter:
        self.number(len(value))
        if len(value):
            self._out.write(value)
        return self

    def text(self, value: str) -> RowWriter:
        """It must be ASCII."""
        self.number(len(value))
        for at in range(len(value)):
            self._out.append(ord(value[at]))
        return self

    def done(self) -> bytes:
        return self._out.getvalue()


@final
class RowReader:
    def __init__(self, row: bytes) -> None:
        self._row = row
        self._at = 0

    def number(self) -> int:
        bits, shift, byte = 0, 0, _MORE
        while byte >= _MORE:
            byte, self._at = self._row[self._at], self._at + 1
            bits, shift = bits + (byte % _MORE << shift), shift + 7
        return -(bits + 1) // 2 if bits % 2 else bits // 2

    def flag(self) -> bool:
        return bool(self.number())

    def data(self) -> bytes:
        size = self.number()
        self._at += size
        return self._row[self._at - size : self._at]

    def text(self) -> str:
        return self.data().decode()
