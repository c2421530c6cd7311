"""What the generated codecs are made of, beside `librt.strings`. A value that does not fit raises ValueError."""

from typing import Final

from librt.strings import BytesWriter, read_u64_le, write_u64_le

UNITS_PER_CENT: Final = 100  # of a price with four decimals
SPACE: Final = 0x20


class BadCode(ValueError):
    """A coded field holds none of its codes. The message's layout can say which."""


def write_char(out: BytesWriter, text: str) -> None:
    if len(text) != 1 or ord(text[0]) >= 0x80:
        raise ValueError(text)
    out.append(ord(text[0]))


def write_text(out: BytesWriter, text: str, size: int) -> None:
    if len(text) > size:
        raise ValueError(text)
    for index in range(len(text)):
        code = ord(text[index])
        if code >= 0x80:
            raise ValueError(text)
        out.append(code)
    for _ in range(size - len(text)):
        out.append(SPACE)


def write_span(out: BytesWriter, data: bytes, start: int, end: int) -> None:
    """The same as writing `data[start:end]`, without making it."""
    while start + 8 <= end:
        write_u64_le(out, read_u64_le(data, start))
        start += 8
    for at in range(start, end):
        out.append(data[at])


def read_char(data: bytes, at: int) -> str:
    if data[at] >= 0x80:
        raise ValueError("not ASCII text")
    return chr(data[at])


def read_text(data: bytes, at: int, size: int) -> str:
    end = _end_of_text(data, at, size)
    return "" if end == at else data[at:end].decode("ascii")


def read_any_text(data: bytes, at: int, size: int) -> str:
    """Whatever its bytes are, for the caller to judge."""
    end = _end_of_text(data, at, size)
    return "" if end == at else data[at:end].decode("latin-1")


def _end_of_text(data: bytes, at: int, size: int) -> int:
    end = at + size
    while end > at and data[end - 1] == SPACE:
        end -= 1
    return end


def whole_cents(units: int) -> int:
    if units % UNITS_PER_CENT:
        raise ValueError(f"{units} ten-thousandths is not a whole number of cents")
    return units // UNITS_PER_CENT


def entry_offsets(length: int, head_size: int, entry_size: int, count: int) -> range:
    """Of a repeating group. Bytes beyond the entries that are counted are skipped."""
    end = min(length, head_size + count * entry_size)
    if (end - head_size) % entry_size:
        raise ValueError("it ends in the middle of an entry")
    return range(head_size, end, entry_size)
