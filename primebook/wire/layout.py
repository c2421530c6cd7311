"""Turns a message's declaration into its codec. The tables in the manual come from the same declaration."""

import struct
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Self, get_args, get_origin, get_type_hints

import msgspec

from primebook.errors import ProtocolError
from primebook.wire.fields import Reserved, Wire


class Message(msgspec.Struct, frozen=True):
    """A fixed layout: its type code, its annotated fields in order, and at most one repeating group, last."""

    code: ClassVar[bytes] = b""

    def encode(self) -> bytes:
        """Raises ValueError, naming the field, if a value does not fit."""
        return layout_of(type(self)).encode(self)

    @classmethod
    def decode(cls, data: bytes) -> Self:
        """Raises ProtocolError, naming the fault. Bytes beyond the message's end are ignored."""
        message: Self = layout_of(cls).decode(data)
        return message


@dataclass(frozen=True)
class Field:
    name: str
    offset: int
    wire: Wire
    note: str
    reserved: Reserved | None

    @property
    def size(self) -> int:
        return struct.calcsize("<" + self.wire.format)


class Layout:
    """The general codec, which names any fault. The generated ones are faster, and are tested against it."""

    def __init__(self, message: type[Message]) -> None:
        self.message = message
        self.code: bytes = message.code
        self.fields: list[Field] = []
        self.group: Layout | None = None
        hints = get_type_hints(message, include_extras=True)
        formats = f"<{len(self.code)}s" if self.code else "<"
        for name in message.__struct_fields__:
            if get_origin(hints[name]) is list:
                self.group = layout_of(get_args(hints[name])[0])
                continue
            marks = {type(mark): mark for mark in hints[name].__metadata__}
            field = Field(name, struct.calcsize(formats), marks[Wire], marks.get(str, ""), marks.get(Reserved))
            self.fields.append(field)
            formats += field.wire.format + (f"{field.reserved.size}x" if field.reserved else "")
        self.struct: struct.Struct = struct.Struct(formats)
        self.size: int = self.struct.size
        self._head = (self.code,) if self.code else ()
        self._writers = [field.wire.write for field in self.fields]
        self._readers = [field.wire.read for field in self.fields]
        self._count = next((at for at, field in enumerate(self.fields) if field.name == "count"), None)
        last = self.fields[-1].reserved
        self._padding = last.fill * last.size if last and last.fill != b"\0" else b""

    def encode(self, message: Message) -> bytes:
        values = msgspec.structs.astuple(message)
        try:
            data = self.struct.pack(*self._head, *[write(value) for write, value in zip(self._writers, values)])
        except (ValueError, TypeError, AttributeError, struct.error):
            raise ValueError(self._misfit(values)) from None
        if self._padding:
            data = data[: -len(self._padding)] + self._padding
        return data if self.group is None else data + b"".join(map(self.group.encode, values[-1]))

    def decode(self, data: bytes, offset: int = 0) -> Any:
        if len(data) - offset < self.size:
            raise ProtocolError(f"{self.title} needs {self.size} bytes, not {len(data) - offset}")
        raw = self.struct.unpack_from(data, offset)[len(self._head) :]
        try:
            values = [read(value) for read, value in zip(self._readers, raw)]
        except ValueError:
            raise ProtocolError(self.fault(data, offset)) from None
        if self.group is not None:
            end = self._end_of_group(len(data), self.group.size, values)
            values.append([self.group.decode(data, at) for at in range(self.size, end, self.group.size)])
        return self.message(*values)

    def _end_of_group(self, length: int, entry_size: int, values: list[Any]) -> int:
        """Bytes beyond the entries that a message counts are skipped, like those beyond a fixed layout."""
        end = length if self._count is None else min(length, self.size + values[self._count] * entry_size)
        if (end - self.size) % entry_size:
            raise ProtocolError(f"{self.title} ends in the middle of an entry")
        return end

    @property
    def title(self) -> str:
        return f"{self.message.__name__} ({self.code.decode()})" if self.code else self.message.__name__

    def fault(self, data: bytes, offset: int = 0) -> str:
        """Name the first field that cannot be read, or return an empty string."""
        for field, raw in zip(self.fields, self.struct.unpack_from(data, offset)[len(self._head) :]):
            try:
                field.wire.read(raw)
            except ValueError as error:
                return f"{field.name}: {'not ASCII text' if isinstance(error, UnicodeError) else error}"
        return ""

    def _misfit(self, values: tuple[Any, ...]) -> str:
        for field, value in zip(self.fields, values):
            try:
                struct.pack("<" + field.wire.format, field.wire.write(value))
            except ValueError as error:
                return f"{self.title}, {field.name}: {error}"
            except (TypeError, AttributeError, struct.error):
                hint = " (prices are whole cents)" if "P" in field.wire.name else ""
                return f"{self.title}, {field.name}: {value!r} does not fit a {field.wire.name} field{hint}"
        return f"{self.title} cannot be encoded"


@cache
def layout_of(message: type[Message]) -> Layout:
    return Layout(message)


def declared_in(module: str) -> list[type[Message]]:
    """Return the messages with a type code that a module declares, in their order. Call it after the last."""
    classes = [each for each in vars(sys.modules[module]).values() if isinstance(each, type)]
    return [each for each in classes if issubclass(each, Message) and each.code and each.__module__ == module]


class Catalogue:
    """The messages that one kind of peer may send, by type code."""

    def __init__(self, messages: Iterable[type[Message]]) -> None:
        self.layouts = {message.code: layout_of(message) for message in messages}
        self._code_size = len(next(iter(self.layouts)))

    def decode(self, data: bytes) -> Message | None:
        """Returns None for an unknown type, which a receiver skips."""
        layout = self.layouts.get(data[: self._code_size])
        return None if layout is None else layout.decode(data)
