"""A batch as it is stored: a CRC-32 of the rest, the stored format's number in one byte, then MessagePack."""

import zlib
from collections.abc import Callable
from typing import TypeVar

import msgspec

from primebook.engine.commands import Command
from primebook.engine.events import Event
from primebook.engine.settings import Settings
from primebook.journal import format_1
from primebook.process.errors import Damaged, VenueError
from primebook.transport.history import Chunk

FORMAT = 2
CHECKSUM_SIZE = 4
_FORMAT_BYTE = bytes([FORMAT])
_FIRST_ARRAY_BYTE = 0x90  # with which format 1 begins

Decoded = TypeVar("Decoded")


class Profile(msgspec.Struct, frozen=True):
    """What the venue file said when it was last read, so that the next start can tell what has changed."""

    classes: dict[str, Settings] = {}
    owners: dict[str, str] = {}  # the login of each MPID
    cancelling: list[str] = []  # the MPIDs whose orders are cancelled on disconnect
    partition: int = 0
    demo: bool = False


class Head(msgspec.Struct, array_like=True):
    number: int
    chunks: list[Chunk]


class Batch(Head):
    times: list[int]
    commands: list[Command]
    events: list[list[Event]]  # for each command
    profile: Profile | None


class Replayable(Head):
    """A batch whose events are left as bytes, since comparing those is the quickest check."""

    times: list[int]
    commands: list[Command]
    events: msgspec.Raw
    profile: Profile | None


pack = msgspec.msgpack.Encoder().encode
_HEAD = msgspec.msgpack.Decoder(Head)
_BATCH = msgspec.msgpack.Decoder(Batch)
_REPLAYABLE = msgspec.msgpack.Decoder(Replayable)

AnyHead = TypeVar("AnyHead", bound=Head)


def encode(value: msgspec.Struct) -> bytes:
    body = pack(value)
    checksum = zlib.crc32(body, zlib.crc32(_FORMAT_BYTE)).to_bytes(CHECKSUM_SIZE, "little")
    return b"".join([checksum, _FORMAT_BYTE, body])


def is_intact(data: bytes) -> bool:
    body = memoryview(data)[CHECKSUM_SIZE:]
    return bool(body) and zlib.crc32(body).to_bytes(CHECKSUM_SIZE, "little") == data[:CHECKSUM_SIZE]


def checked(
    what: str, data: bytes, decoder: msgspec.msgpack.Decoder[Decoded], from_format_1: Callable[[memoryview], bytes]
) -> Decoded:
    if not is_intact(data):
        raise Damaged(f"{what} does not match its checksum")
    body = memoryview(data)[CHECKSUM_SIZE:]
    try:
        if body[0] >= _FIRST_ARRAY_BYTE:
            return decoder.decode(from_format_1(body))
        check_format(what, body[0])
        return decoder.decode(body[1:])
    except msgspec.DecodeError as error:
        raise Damaged(f"{what} cannot be decoded, and may be from a newer release: {error}") from None


def decode(number: int, data: bytes) -> Batch:
    return _numbered(number, data, _BATCH)


def decode_replayable(number: int, data: bytes) -> Replayable:
    return _numbered(number, data, _REPLAYABLE)


def decode_chunks(number: int, data: bytes) -> list[Chunk]:
    return _numbered(number, data, _HEAD).chunks


def _numbered(number: int, data: bytes, decoder: msgspec.msgpack.Decoder[AnyHead]) -> AnyHead:
    batch = checked(f"batch {number}", data, decoder, format_1.upgrade_batch)
    if batch.number != number:
        raise Damaged(f"batch {number} is missing: batch {batch.number} is in its place")
    return batch


def agree(events: object, stored: object) -> bool:
    """Whether events are those that were stored, in every field that existed when they were."""
    if isinstance(events, msgspec.Struct) and isinstance(stored, list):
        tag = events.__struct_config__.tag
        fields = msgspec.structs.astuple(events) if tag is None else (tag, *msgspec.structs.astuple(events))
        return agree(fields[: len(stored)], stored)
    if isinstance(events, list | tuple) and isinstance(stored, list):
        return len(events) == len(stored) and all(map(agree, events, stored))
    return events == stored


def check_format(name: str, stored: int) -> None:
    if stored > FORMAT:
        raise VenueError(
            f"{name} is in stored format {stored}, and this release reads up to {FORMAT}: upgrade primebook"
        )
