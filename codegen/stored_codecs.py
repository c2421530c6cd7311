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
from typing import Final, cast
import msgspec
from librt.strings import BytesWriter
from primebook.engine import commands, events
from primebook.engine.record import PastTrade, Series
from primebook.engine.settings import Settings
from primebook.engine.terms import AuctionKind, Bound, Cause, Context, Ending, Kind, Obstacle, Reason, Rule, Ticks
from primebook.journal import packing
from primebook.journal.packing import Reader
from primebook.terms import Origin, Side, TimeInForce
"""
PLAIN = {int: "integer", bool: "flag", str: "text"}
COMMONEST = ["NewOrder", "Cancel", "Quotes", "Accepted", "Top", "Cancelled", "Trade"]  # are tried first


def modules() -> dict[str, str]:
    codecs = _Codecs()
    families = [codecs.family(commands, "Command"), codecs.family(events, "Event")]
    summary = "How each command and event is stored."
    return {"primebook/journal/records.py": module(summary, IMPORTS, *codecs.tables, *families, *codecs.helpers)}


class _Codecs:
    def __init__(self) -> None:
        # Each is a set that keeps its order.
        self.tables: dict[str, None] = {}
        self.helpers: dict[str, None] = {}
        self._records = records_of(commands) + records_of(events)

    def family(self, declarations: ModuleType, base: str) -> str:
        name, type = base.lower(), f"{_package_of(declarations.__name__)}.{base}"
        tagged = [record for record in records_of(declarations) if tag_of(record)]
        tagged.sort(key=lambda record: record.__name__ not in COMMONEST)
        writes = [
            block(f"if isinstance({name}, {_name(record)})", [f"return _write_{_suffix(record)}(out, {name})"])
            for record in tagged
        ]
        reads = [
            block(f"if tag == {tag_of(record)}", [f"return _read_{_suffix(record)}(reader, count)"])
            for record in tagged
        ]
        return "".join(
            [
                block(
                    f"def write_{name}(out: BytesWriter, {name}: {type}) -> None", [*writes, f"raise TypeError({name})"]
                ),
                block(
                    f"def read_{name}(reader: Reader) -> {type}",
                    [
                        "count, tag = reader.array() - 1, reader.integer()",
                        *reads,
                        f'raise ValueError(f"no {name} has the tag {{tag}}")',
                    ],
                ),
                *(self._writer(record) + self._reader(record) for record in records_of(declarations)),
            ]
        )

    def _writer(self, record: type[Record]) -> str:
        fields, tag = msgspec.structs.fields(record), tag_of(record)
        body = [f"packing.array(out, {len(fields) + bool(tag)})"] + [f"out.append({tag})"] * bool(tag)
        body += [self._write(field.type, f"record.{field.name}") for field in fields]
        return block(f"def _write_{_suffix(record)}(out: BytesWriter, record: {_name(record)}) -> None", body)

    def _reader(self, record: type[Record]) -> str:
        """A record that was stored before a field was added has that field's default."""
        fields = msgspec.structs.fields(record)
        values = [
            self._read(field.type)
            if field.required
            else f"({self._read(field.type)}) if count > {at} else {literal(field.default)}"
            for at, field in enumerate(fields)
        ]
        check = f"packing.check_count(count, {sum(field.required for field in fields)}, {len(fields)})"
        head = f"def _read_{_suffix(record)}(reader: Reader, count: int) -> {_name(record)}"
        return block(head, [check, f"return {_name(record)}({', '.join(values)})"])

    def _write(self, type: Any, value: str) -> str:
        if type in PLAIN:
            return f"packing.{PLAIN[type]}(out, {value})"
        if present := _unless_none(type):
            return (
                block(f"if {value} is None", ["packing.nil(out)"])
                + block("else", [self._write(present, value)]).rstrip()
            )
        if type in self._records:
            return f"_write_{_suffix(type)}(out, {value})"
        if entry := self._entry_of(type):
            return (
                f"packing.array(out, len({value}))\n"
                + block(f"for entry in {value}", [self._write(entry, "entry")]).rstrip()
            )
        if _is_enum(type):
            writes = [block(f"if word is {literal(each)}", [f"return out.write({_packed(each)})"]) for each in type]
            self.helpers[
                block(
                    f"def _write_{_suffix(type)}(out: BytesWriter, word: {type.__name__}) -> None",
                    [*writes, "raise TypeError(word)"],
                )
            ] = None
            return f"_write_{_suffix(type)}(out, {value})"
        return f"packing.other(out, {value})"

    def _read(self, type: Any) -> str:
        if type in PLAIN:
            return f"reader.{PLAIN[type]}()"
        if present := _unless_none(type):
            return f"None if reader.nil() else {self._read(present)}"
        if type in self._records:
            return f"_read_{_suffix(type)}(reader, reader.array())"
        if entry := self._entry_of(type):
            return f"[{self._read(entry)} for _ in range(reader.array())]"
        spelled = str(type) if get_origin(type) else type.__name__
        table = "_" + "_".join("".join(char if char.isalpha() else " " for char in snake_case(spelled)).upper().split())
        if _is_enum(type):
            self.tables[f"{table}: Final = {{word.value: word for word in {spelled}}}"] = None
            return f"{table}[reader.text()]"
        self.tables[f"{table}: Final = msgspec.msgpack.Decoder({spelled})"] = None
        return f"{table}.decode(reader.other())"

    def _entry_of(self, type: Any) -> Any:
        return get_args(type)[0] if get_origin(type) is list and get_args(type)[0] in self._records else None


def _package_of(module_name: str) -> str:
    return module_name.rpartition(".")[2]


def _name(record: type[Record]) -> str:
    return f"{_package_of(record.__module__)}.{record.__name__}"


def _suffix(named: type) -> str:
    return snake_case(named.__name__)


def _is_enum(kind: Any) -> bool:
    return get_origin(kind) is None and issubclass(kind, Enum)


def _unless_none(kind: Any) -> Any:
    return next(each for each in get_args(kind) if each is not NoneType) if isinstance(kind, UnionType) else None


def _packed(word: Enum) -> str:
    return repr(msgspec.msgpack.encode(word))
