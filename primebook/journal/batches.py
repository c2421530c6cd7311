"""A batch as it is stored: a CRC-32 of the rest, the stored format's number in one byte, then MessagePack."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TypeVar

import msgspec

from primebook.engine.commands import Command, CorrectTrade
from primebook.engine.events import Accepted, CancelPending, Entered, Event, Replaced
from primebook.journal import format_1, records
from primebook.journal.batch_body import BatchBody
from primebook.journal.profile import Profile
from primebook.process.errors import Damaged, VenueError
from primebook.transport.history import Chunk
from primebook.transport.store import Change

FORMAT = 3
CHECKSUM_SIZE = 4
_FORMAT_BYTE = bytes([FORMAT])
_FIRST_ARRAY_BYTE = 0x90  # with which format 1 begins

Decoded = TypeVar("Decoded")


class Head(msgspec.Struct, array_like=True):
    number: int
    chunks: list[Chunk]


class Tagged(msgspec.Struct, array_like=True):
    """Any command, less its fields."""

    tag: int


class Stored(Head):
    """The parts that `batch_body` writes are left as bytes."""

    times: msgspec.Raw
    commands: msgspec.Raw
    events: msgspec.Raw
    profile: Profile | None
    last_trade: tuple[int, int] = (0, 0)  # its day and ID as the batch ended, by which a trade is found
    changes: list[Change] = []


@dataclass(frozen=True)
class Batch:
    number: int
    chunks: list[Chunk]
    times: list[int]
    commands: list[Command]
    stored_events: bytes  # a replay compares these, which is quicker than to read them
    profile: Profile | None
    changes: list[Change]
    is_old: bool  # its format's events do not tell an order's life

    @cached_property
    def events(self) -> list[list[Event]]:
        """Return those of each command."""
        with _decoding(f"batch {self.number}"):
            return records.read_events(self.stored_events)


pack = msgspec.msgpack.Encoder().encode
_HEAD = msgspec.msgpack.Decoder(Head)
_STORED = msgspec.msgpack.Decoder(Stored)
_TAGS = msgspec.msgpack.Decoder(list[Tagged])
_TIMES = msgspec.msgpack.Decoder(list[int])

AnyHead = TypeVar("AnyHead", bound=Head)


def encode(value: msgspec.Struct) -> bytes:
    body = pack(value)
    checksum = zlib.crc32(body, zlib.crc32(_FORMAT_BYTE)).to_bytes(CHECKSUM_SIZE, "little")
    return b"".join([checksum, _FORMAT_BYTE, body])


def encode_batch(
    number: int, chunks: list[Chunk], body: BatchBody, profile: Profile | None, changes: list[Change]
) -> bytes:
    times, commands, events = map(msgspec.Raw, body.arrays())
    return encode(Stored(number, chunks, times, commands, events, profile, body.last_trade, changes))


def is_intact(data: bytes) -> bool:
    body = memoryview(data)[CHECKSUM_SIZE:]
    return bool(body) and zlib.crc32(body).to_bytes(CHECKSUM_SIZE, "little") == data[:CHECKSUM_SIZE]


def checked(
    what: str, data: bytes, decoder: msgspec.msgpack.Decoder[Decoded], from_format_1: Callable[[memoryview], bytes]
) -> Decoded:
    if not is_intact(data):
        raise Damaged(f"{what} does not match its checksum")
    body = memoryview(data)[CHECKSUM_SIZE:]
    with _decoding(what):
        if body[0] >= _FIRST_ARRAY_BYTE:
            return decoder.decode(from_format_1(body))
        check_format(what, body[0])
        return decoder.decode(body[1:])


@contextmanager
def _decoding(what: str) -> Iterator[None]:
    try:
        yield
    except (msgspec.DecodeError, ValueError, LookupError) as error:
        raise Damaged(f"{what} cannot be decoded, and may be from a newer release: {error}") from None


def decode(number: int, data: bytes) -> Batch:
    stored = _numbered(number, data, _STORED)
    with _decoding(f"batch {number}"):
        times, commands = _TIMES.decode(stored.times), records.read_commands(stored.commands)
    is_old = data[CHECKSUM_SIZE] != FORMAT
    return Batch(number, stored.chunks, times, commands, bytes(stored.events), stored.profile, stored.changes, is_old)


def decode_chunks(number: int, data: bytes) -> list[Chunk]:
    return _numbered(number, data, _HEAD).chunks


def corrects_a_trade(number: int, data: bytes) -> bool:
    with _decoding(f"batch {number}"):
        return any(each.tag == CorrectTrade.TAG for each in _TAGS.decode(_numbered(number, data, _STORED).commands))


def decode_last_trade(number: int, data: bytes) -> tuple[int, int]:
    return _numbered(number, data, _STORED).last_trade


def _numbered(number: int, data: bytes, decoder: msgspec.msgpack.Decoder[AnyHead]) -> AnyHead:
    batch = checked(f"batch {number}", data, decoder, format_1.upgrade_batch)
    if batch.number != number:
        raise Damaged(f"batch {number} is missing: batch {batch.number} is in its place")
    return batch


def agree(events: bytes, batch: Batch) -> bool:
    """Whether events are those that were stored, in every field that existed when they were."""
    if events == batch.stored_events:
        return True
    ours, theirs = msgspec.msgpack.decode(events), msgspec.msgpack.decode(batch.stored_events)
    if batch.is_old:
        ours = [[_as_of_old(event) for event in each if event[0] != CancelPending.TAG] for each in ours]
    same_number = list(map(len, ours)) == list(map(len, theirs))
    return same_number and all(map(_begins_with, chain(*ours), chain(*theirs)))


def _as_of_old(event: list[object]) -> list[object]:
    """The old formats said of a new or a replaced order only that it was accepted."""
    return [Accepted.TAG, *event[1:4]] if event[0] in (Entered.TAG, Replaced.TAG) else event


def _begins_with(value: object, stored: object) -> bool:
    if not isinstance(value, list) or not isinstance(stored, list):
        return value == stored
    return len(value) >= len(stored) and all(map(_begins_with, value, stored))


def check_format(name: str, stored: int) -> None:
    if stored > FORMAT:
        raise VenueError(
            f"{name} is in stored format {stored}, and this release reads up to {FORMAT}: upgrade primebook"
        )
