"""Constants for what is declared in tables: FIX's tags and values, and the checks that reject."""

from codegen.text import block, module
from primebook.gateway.rejects import WORDING
from primebook.wire.fix.fields import FIELDS
from primebook.wire.fix.layouts import MESSAGE_TYPES


def modules() -> dict[str, str]:
    classes = [
        _constants("Tag", {field.name: field.tag for field in FIELDS.values()}),
        _constants("MsgType", {each.name: each.code for each in MESSAGE_TYPES.values()}),
        *(_constants(field.name, field.names) for field in FIELDS.values() if field.names),
    ]
    checks = block("class Check(StrEnum)", [f"{name.upper()} = {name!r}" for name in WORDING])
    return {
        "primebook/wire/generated/fix.py": module("FIX's tags and values.", "from typing import Final", *classes),
        "engine/generated/checks.py": module("Each check in `gateway.rejects`.", "from enum import StrEnum", checks),
    }


def _constants(name: str, values: dict[str, int] | dict[str, str]) -> str:
    return block(f"class {name}", [f"{word}: Final = {value!r}" for word, value in values.items()])
