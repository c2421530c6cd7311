"""Writers and readers of commands and events, as the MessagePack arrays that their declarations describe."""

from enum import Enum
from types import ModuleType, NoneType, UnionType
from typing import Any, get_args, get_origin

import msgspec

from codegen.native_records import records_of, tag_of
from codegen.text import block, literal, module, snake_case
from primebook.engine.declarations import commands, events
from primebook.engine.record import Record

IMPORTS = """
from collections.abc import Callable
from typing import Any, Final
import msgspec
from librt.strings import BytesWriter
from primebook.engine import commands, events
from primebook.engine.declarations import commands as declared_commands, events as declared_events
from primebook.engine.failures import Check
from primebook.engine.terms import AuctionKind, Bound, Cause, Context, Ending, Kind, Obstacle, Reason, Role, Rule, Ticks
from primebook.journal import packing
from primebook.terms import Origin, Side, TimeInForce
"""
READERS = """
def read_commands(data: msgspec.Raw | bytes) -> list[commands.Command]:
    return [_NATIVE_COMMAND[type(record)](record) for record in _COMMANDS.decode(data)]
def read_events(data: bytes) -> list[list[events.Event]]:
    return [[_NATIVE_EVENT[type(record)](record) for record in each] for each in _EVENTS.decode(data)]
"""
RECORDS = records_of(commands) + records_of(events)
PLAIN = {int: "integer", bool: "flag", str: "text"}
COMMONEST = ["NewOrder", "Cancel", "Quotes", "Entered", "Accepted", "Top", "Cancelled", "Trade"]  # are tried first


def modules() -> dict[str, str]:
    codecs = [*map(_writer, RECORDS), *map(_word_writer, _enums()), *map(_converter, RECORDS)]
    families = [_family(commands, "Command"), _family(events, "Event")]
    command, event = (
        " | ".join(f"declared_{_name(record)}" for record in _tagged(each)) for each in (commands, events)
    )
    decoders = [
        f"_COMMANDS: Final = msgspec.msgpack.Decoder(list[{command}])",
        f"_EVENTS: Final = msgspec.msgpack.Decoder(list[list[{event}]])",
    ]
    summary = "How each command and event is stored."
    return {"primebook/journal/records.py": module(summary, IMPORTS, *decoders, READERS, *codecs, *families)}


def _family(declarations: ModuleType, base: str) -> str:
    """The writer of any command or event, and the table of their converters."""
    name, type = base.lower(), f"{base.lower()}s.{base}"
    tagged = sorted(_tagged(declarations), key=lambda record: record.__name__ not in COMMONEST)
    writes = [
        block(f"if isinstance({name}, {_name(record)})", [f"return _write_{_suffix(record)}(out, {name})"])
        for record in tagged
    ]
    writer = block(f"def write_{name}(out: BytesWriter, {name}: {type}) -> None", [*writes, f"raise TypeError({name})"])
    converters = ", ".join(f"declared_{_name(record)}: _native_{_suffix(record)}" for record in tagged)
    return writer + f"_NATIVE_{base.upper()}: Final[dict[type, Callable[[Any], {type}]]] = {{{converters}}}"


def _writer(record: type[Record]) -> str:
    fields, tag = msgspec.structs.fields(record), tag_of(record)
    body = [f"packing.array(out, {len(fields) + bool(tag)})"] + [f"out.append({tag})"] * bool(tag)
    body += [_write(field.type, f"record.{field.name}") for field in fields]
    return block(f"def _write_{_suffix(record)}(out: BytesWriter, record: {_name(record)}) -> None", body)


def _word_writer(words: type[Enum]) -> str:
    writes = [block(f"if word is {literal(each)}", [f"return out.write({_packed(each)})"]) for each in words]
    head = f"def _write_{_suffix(words)}(out: BytesWriter, word: {words.__name__}) -> None"
    return block(head, [*writes, "raise TypeError(word)"])


def _write(type: Any, value: str) -> str:
    if type in PLAIN:
        return f"packing.{PLAIN[type]}(out, {value})"
    if present := _unless_none(type):
        return block(f"if {value} is None", ["packing.nil(out)"]) + block("else", [_write(present, value)]).rstrip()
    if type in RECORDS or _is_enum(type):
        return f"_write_{_suffix(type)}(out, {value})"
    if entry := _entry_of(type):
        loop = block(f"for entry in {value}", [_write(entry, "entry")])
        return f"packing.array(out, len({value}))\n{loop.rstrip()}"
    return f"packing.other(out, {value})"


def _converter(record: type[Record]) -> str:
    """From what msgspec has read to the native class."""
    values = [_native(field.type, f"record.{field.name}") for field in msgspec.structs.fields(record)]
    head = f"def _native_{_suffix(record)}(record: declared_{_name(record)}) -> {_name(record)}"
    return block(head, [f"return {_name(record)}({', '.join(values)})"])


def _native(type: Any, value: str) -> str:
    if type in RECORDS:
        return f"_native_{_suffix(type)}({value})"
    if (present := _unless_none(type)) and _native(present, value) != value:
        return f"None if {value} is None else {_native(present, value)}"
    if entry := _entry_of(type):
        return f"[{_native(entry, 'entry')} for entry in {value}]"
    return value


def _tagged(declarations: ModuleType) -> list[type[Record]]:
    return [record for record in records_of(declarations) if tag_of(record)]


def _enums() -> list[type[Enum]]:
    types = [_unless_none(field.type) or field.type for record in RECORDS for field in msgspec.structs.fields(record)]
    return [each for each in dict.fromkeys(types) if _is_enum(each)]


def _entry_of(type: Any) -> Any:
    return get_args(type)[0] if get_origin(type) is list and get_args(type)[0] in RECORDS else None


def _name(record: type[Record]) -> str:
    return f"{record.__module__.rpartition('.')[2]}.{record.__name__}"


def _suffix(named: type) -> str:
    return snake_case(named.__name__)


def _is_enum(kind: Any) -> bool:
    return get_origin(kind) is None and issubclass(kind, Enum)


def _unless_none(kind: Any) -> Any:
    return next(each for each in get_args(kind) if each is not NoneType) if isinstance(kind, UnionType) else None


def _packed(word: Enum) -> str:
    return repr(msgspec.msgpack.encode(word))
