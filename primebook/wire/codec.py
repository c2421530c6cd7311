"""Message objects through the generated codecs. Whatever those do not take, the general one takes or explains."""

from collections.abc import Callable
from typing import Final

from librt.strings import BytesWriter
from msgspec.structs import astuple

from primebook.wire import feeds, mei, mei_protection, orders
from primebook.wire.generated import read_feeds, read_gateway, write_feeds, write_gateway
from primebook.wire.layout import Catalogue, Message

_WRITERS: Final[dict[type[Message], Callable[..., None]]] = write_gateway.WRITERS | write_feeds.WRITERS
_REPORTS: Final = Catalogue(mei.REPORTS + mei_protection.REPORTS + orders.REPORTS)


def write(out: BytesWriter, message: Message) -> None:
    """Raises ValueError, naming the field, if a value does not fit. Nothing has then been written."""
    start = len(out)
    try:
        _write(out, message)
        return
    except (ValueError, TypeError, OverflowError, KeyError):
        out.truncate(start)
    out.write(message.encode())


def _write(out: BytesWriter, message: Message) -> None:
    writer, values = _WRITERS[type(message)], astuple(message)
    entries = values[-1]
    if isinstance(entries, list):
        writer(out, *values[:-1])
        for entry in entries:
            _write(out, entry)
    else:
        writer(out, *values)


def encode(message: Message) -> bytes:
    out = BytesWriter()
    write(out, message)
    return out.getvalue()


def decode_report(data: bytes) -> Message | None:
    """Returns None for an unknown type, which a receiver skips."""
    return _read(read_gateway.READERS.get(data[:2]), data) or _REPORTS.decode(data)


def decode_update(data: bytes) -> Message | None:
    return _read(read_feeds.READERS.get(data[:1]), data) or feeds.decode(data)


def _read(reader: Callable[[bytes, int], Message] | None, data: bytes) -> Message | None:
    try:
        return None if reader is None else reader(data, 0)
    except (ValueError, IndexError):
        return None
