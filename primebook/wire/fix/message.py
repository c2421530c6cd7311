"""A message's text to its fields, checked against its layout."""

from __future__ import annotations

from typing import Final, final

from primebook.wire.fix import values
from primebook.wire.fix.fields import FIELDS, Field, Type, title
from primebook.wire.fix.layouts import HEADER_ALONE, MESSAGE_TYPES, STANDARD_TAG_MAX, TAG_MAX, Layout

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
_DELIMITER: Final = 1
_TAG_BYTES_MAX: Final = 10


@final
class Fault:
    """What a session-level Reject says. `tag` is None if no one tag is to blame."""

    def __init__(self, reason: int, tag: int | None, text: str) -> None:
        self.reason = reason
        self.tag = tag
        self.text = text if tag is None else f"{title(tag)} {text}"


class Fields:
    """Of a message, or of one entry of a group."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.values = [""] * (len(layout.fields) + 1)  # by place
        self.groups: dict[int, list[Fields]] | None = None

    def get(self, tag: int) -> str:
        """Empty if it is absent."""
        return self.values[self.layout.places[tag]]

    def number(self, tag: int) -> int:
        """-1 if it is absent, or is no number."""
        return values.whole(self.get(tag))

    def entries(self, tag: int) -> list[Fields]:
        return [] if self.groups is None else self.groups.get(tag, [])

    def copy_of(self, tags: list[int]) -> str:
        """Those that are present, as they came, to go into another message."""
        text = ""
        for tag in tags:
            if value := self.get(tag):
                text += f"{tag}={value}¦"
        return text


@final
class Message(Fields):
    """Of a type that no firm may send, only the header is read."""

    def __init__(self, version: str, type: str) -> None:
        known = MESSAGE_TYPES.get(type)
        super().__init__(known.layout if known is not None and known.from_firm else HEADER_ALONE)
        self.version = version
        self.type = type
        self.fault: Fault | None = None  # the first


def parse(text: str) -> Message | None:
    """`text` is as `Framer` gives it. Returns None if it is garbled."""
    return _Parser(text).message()


@final
class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._at = 0
        self._tag = 0
        self._value = ""
        self._is_over = False
        self._is_garbled = False
        self._fault: Fault | None = None

    def message(self) -> Message | None:
        self._advance()
        version = self._value
        self._advance()
        self._advance()
        if self._is_over or self._tag != 35 or not self._value:
            return None
        message = Message(version, self._value)
        self._advance()
        self._read_message(message)
        message.fault = self._fault
        return None if self._is_garbled else message

    def _advance(self) -> None:
        text, start = self._text, self._at
        equals = start
        while equals < len(text) and ord(text[equals]) != _EQUALS:
            equals += 1
        end = equals
        while end < len(text) and ord(text[end]) != _DELIMITER:
            end += 1
        negative = start < len(text) and text[start] == "-"
        tag = values.digits(text, start + negative, equals) if equals - start <= _TAG_BYTES_MAX else -1
        if tag < 0 or end == len(text):
            self._is_over, self._is_garbled = True, self._is_garbled or start < len(text)
        else:
            self._tag, self._value, self._at = -tag if negative else tag, text[equals + 1 : end], end + 1

    def _read_message(self, message: Message) -> None:
        layout, in_body = message.layout, False
        while not self._is_over:
            tag, place = self._tag, self._place_in(layout)
            if not 0 < place <= len(HEADER_ALONE.fields):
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

    def _read_field(self, into: Fields, place: int) -> None:
        field, value = into.layout.fields[place - 1], self._value
        reason = _fault_in(field, value)
        if reason != NO_FAULT:
            self._note(reason, field.tag, _complaint(field, reason))
        into.values[place] = value if reason == NO_FAULT or _is_printable(value) else "?"
        self._advance()
        if into.layout.groups and (group := into.layout.groups.get(field.tag)) is not None:
            self._read_group(into, field.tag, group)

    def _read_group(self, into: Fields, tag: int, layout: Layout) -> None:
        entries: list[Fields] = []
        while not self._is_over and self._tag == layout.fields[0].tag:
            entry = Fields(layout)
            while not self._is_over and (place := self._place_in(layout)) and not entry.values[place]:
                self._read_field(entry, place)
            self._check_required(entry)
            entries.append(entry)
        if len(entries) != into.number(tag):
            self._note(
                OUT_OF_RANGE, tag, f"does not count the {len(entries)} entries, each begun by {layout.fields[0].tag}"
            )
        into.groups = (into.groups or {}) | {tag: entries}

    def _place_in(self, layout: Layout) -> int:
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
    if field.codes and value in field.codes:
        return NO_FAULT
    if not _has_format(field.type, value):
        return BAD_FORMAT
    return OUT_OF_RANGE if field.codes or len(value) > field.size_max else NO_FAULT


def _has_format(type: Type, value: str) -> bool:
    if type is Type.STRING:
        return _is_printable(value)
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
    return _is_printable(value) and (type is not Type.CHAR or len(value) == 1)


def _is_printable(value: str) -> bool:
    for at in range(len(value)):  # noqa: SIM110
        if not 0x20 <= ord(value[at]) < 0x7F:
            return False
    return True


def _complaint(field: Field, reason: int) -> str:
    if reason == EMPTY:
        return "has no value"
    if reason == BAD_FORMAT:
        return f"is not a well-formed {field.type.value}, in printable ASCII"
    return f"must be one of {', '.join(field.codes)}" if field.codes else f"has over {field.size_max} characters"
