"""Turns parsed TOML into Structs, with errors that name the key and what it allows."""

import difflib
from collections.abc import Iterable
from datetime import date, time
from decimal import Decimal
from enum import Enum
from typing import Any, TypeVar, get_args, get_origin

import msgspec
from msgspec import inspect

from .text import parse_date, within

SECRET_KEYS = ("secret", "token", "password")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

Section = TypeVar("Section", bound=msgspec.Struct)


def unknown(what: str, word: str, known: Iterable[str]) -> str:
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, 1)
    hint = f"did you mean {by_lower_case[nearest[0]]}?" if nearest else f"choose from {', '.join(choices[:30])}"
    return f"unknown {what} {word!r}; {hint}"


def read_section(section: type[Section], table: Any, path: str = "") -> Section:
    """Raises ValueError. Keys and code words may be in any letter case."""
    fields = {field.name: field for field in msgspec.structs.fields(section)}
    values = {}
    for key, value in _table(table, path).items():
        name = key.lower()
        if name not in fields:
            raise ValueError(f"{path + ': ' if path else ''}{unknown('key', key, fields)}")
        if name in values:
            raise ValueError(f"{_join(path, name)} is given twice")
        values[name] = read_value(fields[name].type, value, _join(path, name))
    for field in fields.values():
        if field.required and field.name not in values:
            raise ValueError(
                f"{_join(path, field.name)} is missing; it must be {_allowed(inspect.type_info(field.type))}"
            )
    try:
        return section(**values)
    except ValueError as error:
        raise ValueError(_join(path, str(error))) from None


def read_value(kind: Any, value: Any, path: str) -> Any:
    if isinstance(kind, type) and issubclass(kind, msgspec.Struct):
        return read_section(kind, value, path)
    if get_origin(kind) is dict:
        items = _table(value, path).items()
        return {key: read_value(get_args(kind)[1], item, _join(path, key)) for key, item in items}
    if get_origin(kind) is list:
        entries = [word.strip() for word in value.split(",") if word.strip()] if isinstance(value, str) else value
        if not isinstance(entries, list):
            raise ValueError(f"{path} must be a list, in square brackets")
        return [read_value(get_args(kind)[0], entry, path) for entry in entries]
    if kind is date:
        with within(path):
            return parse_date(str(value))
    if kind is str and isinstance(value, time):
        value = f"{value:%H:%M}"
    if isinstance(value, str) and kind is bool:
        value = _FLAGS.get(value.lower(), value)
    elif isinstance(value, str) and isinstance(kind, type) and issubclass(kind, Enum):
        value = value.lower()
    try:
        return msgspec.convert(
            float(value) if kind is not Any and isinstance(value, Decimal) else value, kind, strict=False
        )
    except msgspec.ValidationError:
        shown = "" if path.endswith(SECRET_KEYS) else f", not {str(value)[:60]!r}"
        raise ValueError(f"{path} must be {_allowed(inspect.type_info(kind))}{shown}") from None


def _table(value: Any, path: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{path} must be a table, headed [{path}]")
    return value


def _join(path: str, key: str) -> str:
    return f"{path}.{key}" if path else key


def _allowed(kind: inspect.Type) -> str:
    match kind:
        case inspect.Metadata(extra_json_schema={"description": description}):
            return str(description)
        case inspect.UnionType():
            return _allowed(kind.types[0])
        case inspect.ListType():
            return f"a list, each {_allowed(kind.item_type)}"
        case inspect.EnumType():
            return "one of " + ", ".join(member.value for member in kind.cls)
        case inspect.IntType() | inspect.FloatType():
            number = "a whole number" if isinstance(kind, inspect.IntType) else "a number"
            return number if kind.ge is None else f"{number} from {kind.ge} to {kind.le}"
        case inspect.BoolType():
            return "true or false"
    return "text in quotes"
