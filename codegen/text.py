"""Small pieces of source text."""

import re
from collections.abc import Iterable
from enum import Enum
from textwrap import indent

INTEGER_CODECS = [f"{way}_{kind}_le" for way in ("read", "write") for kind in "u16 u32 u64 i16 i32 i64".split()]


def snake_case(name: str) -> str:
    return re.sub("(?<=[a-z0-9])([A-Z])", r"_\1", name).lower()


def literal(value: object) -> str:
    return f"{type(value).__name__}.{value.name}" if isinstance(value, Enum) else repr(value)


def block(head: str, body: Iterable[str]) -> str:
    return head + ":\n" + indent("\n".join(body), "    ") + "\n"


def module(summary: str, *parts: str) -> str:
    """Imports that turn out to be unused are removed when it is formatted."""
    return "\n".join([f'"""{summary}"""\n', *parts])
