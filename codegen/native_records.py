"""The engine's commands and events as classes that compile to native fields."""

import ast
import inspect
from types import ModuleType

from codegen.text import block, module
from primebook.engine.declarations import commands, events
from primebook.engine.record import Record

ACYCLIC = "@mypyc_attr(acyclic=True)\n"
IMPORTS = "from typing import ClassVar, final\nfrom mypy_extensions import mypyc_attr\nfrom .value import Value"
COMMAND_BASES = [
    ACYCLIC + block("class Command(Value)", ['"""Anything that the engine can be told."""']),
    ACYCLIC + inspect.getsource(commands.Request).replace("(Record)", "(Command)"),
]
EVENT_BASES = [ACYCLIC + block("class Event(Value)", ['"""Anything that the engine reports."""'])]


def records_of(declarations: ModuleType) -> list[type[Record]]:
    classes = [each for each in vars(declarations).values() if isinstance(each, type)]
    records = [each for each in classes if issubclass(each, Record) and each.__module__ == declarations.__name__]
    return [each for each in records if each is not commands.Request]


def tag_of(record: type[Record]) -> int:
    return int(record.__struct_config__.tag or 0)


def modules() -> dict[str, str]:
    return {
        "engine/commands.py": _module(commands, "Command", COMMAND_BASES),
        "engine/events.py": _module(events, "Event", EVENT_BASES),
    }


def _module(declarations: ModuleType, family: str, bases: list[str]) -> str:
    nodes = ast.parse(inspect.getsource(declarations)).body
    imports = [ast.unparse(node).replace("from ..", "from .") for node in nodes if isinstance(node, ast.ImportFrom)]
    classes = [_class(record, family) for record in records_of(declarations)]
    return module(declarations.__doc__ or "", IMPORTS, *imports, *bases, *classes)


def _class(record: type[Record], family: str) -> str:
    """Each field's line becomes a parameter, with its default and its comment."""
    base = "Request" if issubclass(record, commands.Request) else family if tag_of(record) else "Value"
    source = (inspect.getsource(commands.Request) if base == "Request" else "") + inspect.getsource(record)
    parameters = [
        f"{ast.unparse(node)}, {source.splitlines()[node.lineno - 1][node.end_col_offset :]}"
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.AnnAssign)
    ]
    names = record.__struct_fields__
    body = [f'"""{record.__doc__}"""\n'.replace("\n    ", "\n")] if record.__doc__ else []  # `block` indents it again
    body += [f"TAG: ClassVar[int] = {tag_of(record)}"] if tag_of(record) else []
    if names:
        head = "\n".join(["def __init__(self,", *parameters, ") -> None"])
        body.append(f"FIELDS: ClassVar[tuple[str, ...]] = {names!r}")
        body.append(block(head, [f"self.{name} = {name}" for name in names]))
    return "@final\n@mypyc_attr(acyclic=True, free_list_len=1)\n" + block(f"class {record.__name__}({base})", body)
