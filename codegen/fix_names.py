"""A name for each FIX tag and message type, and under a field's name, for each of its coded values."""

from codegen.text import block, module
from primebook.wire.fix.fields import FIELDS
from primebook.wire.fix.layouts import MESSAGE_TYPES


def modules() -> dict[str, str]:
    classes = [
        _constants("Tag", {field.name: field.tag for field in FIELDS.values()}),
        _constants("MsgType", {each.name: each.code for each in MESSAGE_TYPES.values()}),
        *(_constants(field.name, field.names) for field in FIELDS.values() if field.names),
    ]
    return {"primebook/wire/generated/fix.py": module(__doc__, "from typing import Final", *classes)}


def _constants(name: str, values: dict[str, int] | dict[str, str]) -> str:
    return block(f"class {name}", [f"{word}: Final = {value!r}" for word, value in values.items()])
