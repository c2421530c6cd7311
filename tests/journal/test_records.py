"""The generated stored codecs, against msgspec on the declarations."""

import random
from enum import Enum
from types import NoneType, UnionType
from typing import get_args, get_origin

import msgspec
import pytest
from librt.strings import BytesWriter

from primebook.admin.digest import TAGS
from primebook.engine import commands, events
from primebook.engine.declarations import commands as declared_commands
from primebook.engine.declarations import events as declared_events
from primebook.engine.record import Record
from primebook.engine.settings import Settings
from primebook.journal import records
from primebook.terms import Side

EDGES = [sign * 2**bits + step for sign in (1, -1) for bits in (0, 5, 7, 8, 15, 16, 31, 32, 62) for step in (-1, 0, 1)]
TEXTS = ["", "MM01", "é", "a" * 31, "a" * 32, "a" * 30 + "é", "b" * 256, "c" * 70_000]


def read_command(stored):
    return records.read_commands(b"\x91" + stored)[0]


def read_event(stored):
    return records.read_events(b"\x91\x91" + stored)[0][0]


FAMILIES = {
    declared_commands.__name__: (commands, records.write_command, read_command),
    declared_events.__name__: (events, records.write_event, read_event),
}
DECLARED = [
    each
    for base in (Record, declared_commands.Request)
    for each in base.__subclasses__()
    if each.__module__ in FAMILIES and each.__struct_config__.tag
]


def any_value(chance, kind):
    arguments = get_args(kind)
    if isinstance(kind, UnionType):
        return any_value(chance, chance.choice(arguments))
    if get_origin(kind) is list:
        return [any_value(chance, arguments[0]) for _ in range(chance.choice([0, 1, 15, 16]))]
    if get_origin(kind) is dict:
        return dict(any_value(chance, list[tuple[arguments]]))
    if get_origin(kind) is tuple:
        return tuple(any_value(chance, each) for each in arguments)
    if issubclass(kind, Record):
        return kind(*(any_value(chance, field.type) for field in msgspec.structs.fields(kind)))
    plain = {int: [*EDGES, 2**64 - 1, -(2**63)], str: TEXTS, bool: [False, True], NoneType: [None]}
    plain[Settings] = [Settings(), Settings(lead="MM01", price_collar=500)]
    return chance.choice(list(kind) if issubclass(kind, Enum) else plain[kind])


def native(value):
    if isinstance(value, list):
        return list(map(native, value))
    if type(value).__module__ not in FAMILIES:
        return value
    kind = getattr(FAMILIES[type(value).__module__][0], type(value).__name__)
    return kind(*map(native, msgspec.structs.astuple(value)))


@pytest.mark.parametrize("declared", DECLARED, ids=lambda each: each.__name__)
def test_a_record_is_written_and_read_as_it_is_declared(declared):
    chance, (_, write, read) = random.Random(declared.__name__), FAMILIES[declared.__module__]
    required = sum(field.required for field in msgspec.structs.fields(declared))
    for _ in range(40):
        record, out = any_value(chance, declared), BytesWriter()
        stored = msgspec.msgpack.encode(record)
        write(out, native(record))
        assert out.getvalue() == stored
        assert read(stored) == native(record)
        older = msgspec.msgpack.decode(stored)[: 1 + chance.randint(required, len(declared.__struct_fields__))]
        older = msgspec.msgpack.encode(older)
        assert read(older) == native(msgspec.msgpack.decode(older, type=declared))
        with pytest.raises(msgspec.DecodeError):
            read(stored[: chance.randrange(len(stored))])


@pytest.mark.parametrize(
    "stored", [[99], [8, "A", 1], [8, "A", 1, 2, 3], [8, 1, 1, 2], [8, "A", "1", 2], [16, 1], [16, None], 7]
)
def test_a_record_of_another_shape_is_refused(stored):
    with pytest.raises(msgspec.DecodeError):
        read_command(msgspec.msgpack.encode(stored))


def test_an_unknown_field_is_refused_inside_another_record_too():
    assert read_command(msgspec.msgpack.encode([10, "A", 1, [[1, Side.BUY, 100, 5]]])).entries[0].size == 5
    with pytest.raises(msgspec.DecodeError):
        read_command(msgspec.msgpack.encode([10, "A", 1, [[1, Side.BUY, 100, 5, 0]]]))


def test_records_differ_by_class_and_by_field():
    assert commands.Halt("XYZ") == commands.Halt("XYZ") != commands.Resume("XYZ") != commands.Resume("ABC")
    assert repr(commands.Cancel("A", 1, 2)) == "Cancel(member='A', id=1, target=2)"


def test_the_metrics_have_room_for_every_command():
    assert max(each.__struct_config__.tag for each in DECLARED) < TAGS
