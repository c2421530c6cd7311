"""Writes MessagePack, a value at a time and with no object in between. It gives the same bytes as msgspec does."""

from typing import Final

import msgspec
from librt import strings
from librt.strings import BytesWriter

_NIL: Final = 0xC0
_FALSE: Final = 0xC2
_TRUE: Final = 0xC3
_SHORT_ARRAY: Final = 0x90
_SHORT_TEXT: Final = 0xA0
_U8: Final = 0xCC
_U16: Final = 0xCD
_U32: Final = 0xCE
_U64: Final = 0xCF
_ARRAY16: Final = 0xDC
_ARRAY32: Final = 0xDD

_ENCODER: Final = msgspec.msgpack.Encoder()


def nil(out: BytesWriter) -> None:
    out.append(_NIL)


def flag(out: BytesWriter, value: bool) -> None:
    out.append(_TRUE if value else _FALSE)


def integer(out: BytesWriter, value: int) -> None:
    if value < 0:
        other(out, value)  # rare, but for a strategy's prices and ratios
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
