"""A batch as it is stored: a CRC-32 of the rest, then MessagePack."""

import zlib
from typing import TypeVar

import msgspec

from engine.commands import Command
from engine.events import Event
from engine.settings import Settings
from primebook._serving.history import Chunk
from service.errors import Damaged, VenueError

FORMAT = 1
CHECKSUM_SIZE = 4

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
    return zlib.crc32(body).to_bytes(CHECKSUM_SIZE, "little") + body


def checked(what: str, data: bytes, decoder: msgspec.msgpack.Decoder[Decoded]) -> Decoded:
    body = memoryview(data)[CHECKSUM_SIZE:]
    if zlib.crc32(body).to_bytes(CHECKSUM_SIZE, "little") != data[:CHECKSUM_SIZE]:
        raise Damaged(f"{what} does not match its checksum")
    try:
        return decoder.decode(body)
    except msgspec.DecodeError as error:
        raise Damaged(f"{what} cannot be decoded, and may be from a newer release: {error}") from None


def decode(number: int, data: bytes) -> Batch:
    return _numbered(number, data, _BATCH)


def decode_replayable(number: int, data: bytes) -> Replayable:
    return _numbered(number, data, _REPLAYABLE)


def decode_chunks(number: int, data: bytes) -> list[Chunk]:
    return _numbered(number, data, _HEAD).chunks


def _numbered(number: int, data: bytes, decoder: msgspec.msgpack.Decoder[AnyHead]) -> AnyHead:
    batch = checked(f"batch {number}", data, decoder)
    if batch.number != number:
        raise Damaged(f"batch {number} is missing: batch {batch.number} is in its place")
    return batch


def check_format(name: str, stored: int) -> None:
    if stored > FORMAT:
        raise VenueError(
            f"{name} is in stored format {stored}, and this release reads up to {FORMAT}: upgrade primebook"
        )
