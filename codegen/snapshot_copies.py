"""Copies of the fields that a snapshot stores just as the engine holds them.

The source is parsed and not imported, since it may use events that have yet to be generated.
"""

import ast
from pathlib import Path

from codegen.text import block, module

COPIED = ["Order", "Auction", "Member", "Exchange"]
IMPORTS = """
from ...record import Legs, Series
from ...settings import Settings
from ..schema import AwayQuotes, OrderKey, SavedOrder, SavedAuction, SavedMember, SavedExchange
from ..schema import SavedRotation, SavedRoute, SavedRouteTimer
"""


def modules() -> dict[str, str]:
    imports = [f"from ...state.{name.lower()} import {name}" for name in COPIED]
    summary = "Each `save` is given the derived fields. Each `restore` leaves out those, and the constructor's."
    return {"engine/snapshot/generated/copies.py": module(summary, IMPORTS, *imports, *map(_copies, COPIED))}


def _copies(name: str) -> str:
    live, saved = name.lower(), f"Saved{name}"
    parameters, values, assignments = [], [], []
    constructed = {each.arg for each in _constructor(name).args.args}
    for field in _body("engine/snapshot/schema.py", saved):
        match field:
            case ast.AnnAssign(ast.Name(key), ast.Subscript(ast.Name("Derived"), kind)):
                parameters.append(f"{key}: {ast.unparse(kind)}")
                values.append(key)
            case ast.AnnAssign(ast.Name(key)):
                values.append(f"{live}.{key}")
                if key not in constructed:
                    assignments.append(f"{live}.{key} = saved.{key}")
    head = f"def save_{live}({live}: {name}, {', '.join(parameters)}) -> {saved}"
    save = block(head, [f"return {saved}({', '.join(values)})"])
    return save + block(f"def restore_{live}({live}: {name}, saved: {saved}) -> None", assignments)


def _constructor(name: str) -> ast.FunctionDef:
    body = _body(f"engine/state/{name.lower()}.py", name)
    return next(node for node in body if isinstance(node, ast.FunctionDef) and node.name == "__init__")


def _body(path: str, name: str) -> list[ast.stmt]:
    nodes = ast.parse(Path(path).read_text()).body
    return next(node.body for node in nodes if isinstance(node, ast.ClassDef) and node.name == name)
