"""Writers and readers of wire messages, a field at a time."""

from collections.abc import Iterable
from typing import get_args, get_type_hints

from codegen.text import INTEGER_CODECS, block, literal, module, snake_case
from primebook.wire import ctom, feeds, mei, mei_protection, orders
from primebook.wire.fields import Wire
from primebook.wire.layout import Field, Layout, Message, layout_of

REQUESTS = orders.REQUESTS + mei.REQUESTS + mei_protection.REQUESTS
REPORTS = orders.REPORTS + mei.REPORTS + mei_protection.REPORTS
FEEDS = feeds.MESSAGES + ctom.MESSAGES
INTEGERS = {"H": "u16", "I": "u32", "Q": "u64", "h": "i16", "i": "i32", "q": "i64"}
IMPORTS = f"""
from collections.abc import Callable
from typing import Final, final
from librt.strings import BytesWriter, {", ".join(INTEGER_CODECS)}
from mypy_extensions import mypyc_attr
from primebook.terms import Origin, Side, TimeInForce
from primebook.wire import ctom, feeds, mei, mei_protection, orders, reference
from primebook.wire.generated import codes
from primebook.wire.layout import Message
from primebook.wire.values import UNITS_PER_CENT, BadCode, entry_offsets, whole_cents, write_char, write_text
from primebook.wire.values import read_any_text, read_char, read_text
"""


def modules() -> dict[str, str]:
    sources = {
        "codes": _codes(),
        "requests": module(
            "Requests as the venue reads them, where they lie. Prices are in ten-thousandths, and codes are bytes.",
            IMPORTS,
            *map(_request, _with_entries(REQUESTS)),
        ),
        "write_gateway": _writers("gateway", REQUESTS + REPORTS),
        "write_feeds": _writers("feed", FEEDS),
        "read_gateway": _readers("gateway", REPORTS),
        "read_feeds": _readers("feed", FEEDS),
    }
    return {f"primebook/wire/generated/{name}.py": source for name, source in sources.items()}


def _with_entries(messages: Iterable[type[Message]]) -> list[Layout]:
    layouts = [each for layout in map(layout_of, messages) for each in (layout.group, layout) if each is not None]
    return list(dict.fromkeys(layouts))


def _name(layout: Layout) -> str:
    return snake_case(layout.message.__name__)


def _class(layout: Layout) -> str:
    return f"{layout.message.__module__.rpartition('.')[2]}.{layout.message.__name__}"


def _annotation(layout: Layout, field: Field) -> str:
    hint = get_type_hints(layout.message)[field.name]
    return " | ".join(each.__name__ for each in get_args(hint) or [hint]).replace("NoneType", "None")


def _codes() -> str:
    annotations = {
        field.wire: _annotation(layout, field)
        for layout in _with_entries(REQUESTS + REPORTS + FEEDS)
        for field in layout.fields
        if field.wire.codes
    }
    return module(
        "Coded fields, to and from their bytes.", IMPORTS, *map(_code_functions, annotations, annotations.values())
    )


def _code_functions(wire: Wire, annotation: str) -> str:
    writes = [block(f"if value is {literal(value)}", [f"return {code[0]:#x}"]) for code, value in wire.codes]
    reads = [block(f"if code == {code[0]:#x}", [f"return {literal(value)}"]) for code, value in wire.codes]
    return block(f"def {wire.subject}_code(value: {annotation}) -> int", [*writes, "raise BadCode(value)"]) + block(
        f"def {wire.subject}_of(code: int) -> {annotation}", [*reads, "raise BadCode(code)"]
    )


# Writing.


def _writers(subject: str, messages: list[type[Message]]) -> str:
    layouts = _with_entries(messages)
    table = ", ".join(f"{_class(layout)}: {_name(layout)}" for layout in layouts)
    return module(
        f"Each {subject} message, appended to a buffer. Its entries, if it has any, must be written after it.",
        IMPORTS,
        *map(_writer, layouts),
        f"WRITERS: Final[dict[type[Message], Callable[..., None]]] = {{{table}}}",
    )


def _writer(layout: Layout) -> str:
    body = [f"out.write({layout.code!r})"] if layout.code else []
    for field in layout.fields:
        body.append(_write(field.wire, field.name, field.size))
        if field.reserved is not None:
            body.append(f"out.write({field.reserved.fill * field.reserved.size!r})".replace("\\x00", "\\0"))
    parameters = ", ".join(f"{field.name}: {_annotation(layout, field)}" for field in layout.fields)
    return block(f"def {_name(layout)}(out: BytesWriter, {parameters}) -> None", body)


def _write(wire: Wire, value: str, size: int) -> str:
    if wire.codes:
        return f"out.append(codes.{wire.subject}_code({value}))"
    if wire.format == "c":
        return f"write_char(out, {value})"
    if wire.format.endswith("s"):
        return f"write_text(out, {value}, {size})"
    raw = f"{value} * UNITS_PER_CENT" if wire.in_units else value
    raw = raw if wire.none is None else f"{wire.none} if {value} is None else {raw}"
    return f"out.append({raw})" if wire.format == "B" else f"write_{INTEGERS[wire.format]}_le(out, {raw})"


# Reading.


def _raw(field: Field) -> str:
    at, format = f"at + {field.offset}", field.wire.format
    return f"data[{at}]" if format in ("B", "c") else f"int(read_{INTEGERS[format]}_le(data, {at}))"


def _request(layout: Layout) -> str:
    """The MPID is left out: it is at the same place in every request, and is read before the type is known."""
    reads = [f"self.{field.name} = {_unchecked(field)}" for field in layout.fields if field.name != "mpid"]
    head = f"@final\n@mypyc_attr(acyclic=True, free_list_len=1)\nclass {layout.message.__name__}"
    return block(head, [block("def __init__(self, data: bytes, at: int) -> None", reads)])


def _unchecked(field: Field) -> str:
    if field.wire.format.endswith("s"):
        return f"read_any_text(data, at + {field.offset}, {field.size})"
    return f"chr({_raw(field)})" if field.wire.format == "c" and not field.wire.codes else _raw(field)


def _readers(subject: str, messages: list[type[Message]]) -> str:
    table = ", ".join(f"{layout.code!r}: _{_name(layout)}" for layout in map(layout_of, messages))
    return module(
        f"Each {subject} message from the venue, as its class. A reader raises ValueError or IndexError at a fault.",
        IMPORTS,
        *map(_reader, _with_entries(messages)),
        f"READERS: Final[dict[bytes, Callable[[bytes, int], Message]]] = {{{table}}}",
    )


def _reader(layout: Layout) -> str:
    values = [_value(field) for field in layout.fields]
    if layout.group is not None:
        count = next(_raw(field) for field in layout.fields if field.name == "count")
        offsets = f"entry_offsets(len(data) - at, {layout.size}, {layout.group.size}, {count})"
        values.append(f"[_{_name(layout.group)}(data, at + offset) for offset in {offsets}]")
    check = block(f"if len(data) < at + {layout.size}", ["raise IndexError"])
    head = f"def _{_name(layout)}(data: bytes, at: int) -> {_class(layout)}"
    return block(head, [check, f"return {_class(layout)}({', '.join(values)})"])


def _value(field: Field) -> str:
    wire = field.wire
    if wire.codes:
        return f"codes.{wire.subject}_of({_raw(field)})"
    if wire.format == "c":
        return f"read_char(data, at + {field.offset})"
    if wire.format.endswith("s"):
        return f"read_text(data, at + {field.offset}, {field.size})"
    value = f"whole_cents({_raw(field)})" if wire.in_units else _raw(field)
    return value if wire.none is None else f"None if {_raw(field)} == {wire.none} else {value}"
