"""A message's bytes to its fields, checked against its layout."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from primebook.wire.fix import values
from primebook.wire.fix.fields import FIELDS, Field, Type, title
from primebook.wire.fix.framing import DELIMITER, ZERO
from primebook.wire.fix.layouts import (
    DATA_TAGS,
    HEADER_ALONE,
    IGNORED_TAGS,
    MESSAGE_TYPES,
    STANDARD_TAG_MAX,
    TAG_MAX,
    Layout,
)
from primebook.wire.fix.writer import Writer
from primebook.wire.generated.fix import MsgType, Tag

# Tag 373.
NO_FAULT: Final = -1
BAD_TAG: Final = 0
MISSING: Final = 1
NOT_FOR_THIS_MESSAGE: Final = 2
EMPTY: Final = 4
OUT_OF_RANGE: Final = 5
BAD_FORMAT: Final = 6
BAD_COMP_ID: Final = 9
BAD_TIME: Final = 10
BAD_TYPE: Final = 11

_EQUALS: Final = 0x3D
_MINUS: Final = 0x2D
_TAG_BYTES_MAX: Final = 10


@final
class Fault:
    """What a session-level Reject says. `tag` is None if no one tag is to blame."""

    def __init__(self, reason: int, tag: int | None, text: str) -> None:
        self.reason = reason
        self.tag = tag
        self.text = text if tag is None else f"{title(tag)} {text}"


@mypyc_attr(acyclic=True)
class Fields:
    """Of a message, or of one entry of a group."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.values = layout.blank.copy()  # by place
        self.groups: dict[int, list[Fields]] | None = None

    def get(self, tag: i64) -> str:
        """Empty if it is absent."""
        place: i64 = self.layout.places[tag]
        return self.values[place]

    def number(self, tag: i64) -> int:
        """-1 if it is absent, or is no number."""
        return values.whole(self.get(tag))

    def is_set(self, tag: i64) -> bool:
        return self.get(tag) == "Y"

    def entries(self, tag: int) -> list[Fields]:
        return [] if self.groups is None else self.groups.get(tag, [])

    def copy_of(self, tags: list[int]) -> bytes:
        """Those that are present, as they came, to go into another message."""
        copy = Writer()
        for tag in tags:
            copy.text(tag, self.get(tag))
        return copy.done()


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Message(Fields):
    """Of a type that no firm may send, only the header is read."""

    def __init__(self, version: str, type: str) -> None:
        self.declared = declared = MESSAGE_TYPES.get(type)
        super().__init__(declared.layout if declared is not None and declared.from_firm else HEADER_ALONE)
        self.version = version
        self.type = type
        self.fault: Fault | None = None  # the first
        self.lacking: Field | None = None  # one that asks for a feature that we lack, in a group or not


def value_in(fields: bytes, tag: int) -> str:
    """Read a field back from some that `Writer` wrote. Return nothing if it is absent."""
    return dict(field.partition("=")[::2] for field in fields.decode().split("\x01")).get(str(tag), "")


def parse(data: bytes) -> Message | None:
    """`data` is as `Framer` gives it. Returns None if it is garbled."""
    return _Parser(data).message()


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class _Parser:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._text = data.decode("latin-1")
        self._tag: i64 = 0
        self._start: i64 = 0  # of its value
        self._end: i64 = -1
        self._is_printable = True
        self._is_over = False
        self._is_garbled = False
        self._fault: Fault | None = None
        self._lacking: Field | None = None

    def message(self) -> Message | None:
        self._advance()
        version = self._value()
        self._advance()
        self._advance()
        if self._is_over or self._tag != Tag.MsgType or self._start == self._end:
            return None
        message = Message(version, self._value())
        self._advance()
        self._read_message(message)
        message.fault, message.lacking = self._fault, self._lacking
        return None if self._is_garbled else message

    def _value(self) -> str:
        return self._text[self._start : self._end]

    def _advance(self) -> None:
        """The last byte is a delimiter, so neither search needs another end."""
        data, at = self._data, self._end + 1
        if at == len(data):
            self._is_over = True
            return
        is_negative = data[at] == _MINUS
        first = at = at + 1 if is_negative else at
        tag: i64 = 0
        while ZERO <= data[at] <= ZERO + 9 and at - first < _TAG_BYTES_MAX:
            tag = 10 * tag + data[at] - ZERO
            at += 1
        if at == first or data[at] != _EQUALS:
            self._is_over = self._is_garbled = True
            return
        self._tag, self._start, self._is_printable = -tag if is_negative else tag, at + 1, True
        while (byte := data[at]) != DELIMITER:
            if not 0x20 <= byte < 0x7F:
                self._is_printable = False
            at += 1
        self._end = at

    def _read_message(self, message: Message) -> None:
        layout, in_body = message.layout, False
        header_places: i64 = len(HEADER_ALONE.fields)
        while not self._is_over:
            tag, place = self._tag, self._place_in(layout)
            if not place and (tag in IGNORED_TAGS or (message.type == MsgType.Logon and tag > 0)):
                self._pass_over()
                continue
            if not 0 < place <= header_places:
                in_body = True
            elif in_body:
                self._note(OUT_OF_RANGE, tag, "belongs to the header, and comes after the body has begun")
            if place and not message.values[place]:
                self._read_field(message, place)
                continue
            if place:
                self._note(OUT_OF_RANGE, tag, "is given twice")
            elif layout is not HEADER_ALONE:
                is_known = 0 < tag <= STANDARD_TAG_MAX or tag in FIELDS
                self._note(NOT_FOR_THIS_MESSAGE if is_known else BAD_TAG, tag, "is not taken in this message")
            self._advance()
        self._check_required(message)

    def _pass_over(self) -> None:
        """A data field may hold delimiters, so it goes with its length."""
        data_tag, length = DATA_TAGS.get(self._tag, 0), values.whole(self._value())
        self._advance()
        if data_tag and self._tag == data_tag and 0 <= length < len(self._data) - self._start:
            end: i64 = self._start + length
            if self._data[end] == DELIMITER:
                self._end = end

    def _read_field(self, into: Fields, place: i64) -> None:
        field, value = into.layout.fields[place - 1], self._value()
        reason = _fault_in(field, value) if self._is_printable else BAD_FORMAT
        if reason != NO_FAULT:
            self._note(reason, field.tag, _complaint(field, reason))
        if field.lacking:
            self._lacking = field
        into.values[place] = value
        self._advance()
        if len(into.layout.groups) and (group := into.layout.groups.get(field.tag)) is not None:
            self._read_group(into, field.tag, group)

    def _read_group(self, into: Fields, tag: int, layout: Layout) -> None:
        entries: list[Fields] = []
        first = layout.fields[0].tag
        while not self._is_over and self._tag == first:
            entry = Fields(layout)
            while not self._is_over and (place := self._place_in(layout)) and not entry.values[place]:
                self._read_field(entry, place)
            self._check_required(entry)
            entries.append(entry)
        if len(entries) != into.number(tag):
            self._note(OUT_OF_RANGE, tag, f"does not count the {len(entries)} entries, each begun by tag {first}")
        into.groups = (into.groups or {}) | {tag: entries}

    def _place_in(self, layout: Layout) -> i64:
        return layout.places[self._tag] if 0 < self._tag <= TAG_MAX else 0

    def _check_required(self, fields: Fields) -> None:
        for tag in fields.layout.required:
            if not fields.get(tag):
                self._note(MISSING, tag, "is required")

    def _note(self, reason: int, tag: int, text: str) -> None:
        if self._fault is None:
            self._fault = Fault(reason, tag, text)


def _fault_in(field: Field, value: str) -> int:
    if not value:
        return EMPTY
    if len(field.codes) and value in field.codes:
        return NO_FAULT
    if field.type is not Type.STRING and not _has_format(field.type, value):
        return BAD_FORMAT
    return OUT_OF_RANGE if len(field.codes) or len(value) > field.size_max else NO_FAULT


def _has_format(type: Type, value: str) -> bool:
    if type is Type.PRICE or type is Type.QTY:
        return values.is_decimal(value)
    if type is Type.UTCTIMESTAMP:
        return values.TIMESTAMPS.seconds(value) != values.NO_TIME
    if type is Type.INT or type is Type.LENGTH:
        return values.whole(value) >= 0
    if type is Type.MONTHYEAR or type is Type.LOCALMKTDATE:
        return len(value) == (6 if type is Type.MONTHYEAR else 8) and values.whole(value) >= 0
    if type is Type.DAYOFMONTH:
        return len(value) <= 2 and 1 <= values.whole(value) <= 31
    if type is Type.BOOLEAN:
        return value == "Y" or value == "N"
    return type is not Type.CHAR or len(value) == 1


def _complaint(field: Field, reason: int) -> str:
    if reason == EMPTY:
        return "has no value"
    if reason == BAD_FORMAT:
        return f"is not a well-formed {field.type.value}, in printable ASCII"
    return f"must be one of {', '.join(field.codes)}" if field.codes else f"has over {field.size_max} characters"
