"""Overrides of the venue file from the environment: PRIMEBOOK_GATEWAY__PORT stands for gateway.port."""

from collections.abc import Mapping
from typing import Any

PREFIX = "PRIMEBOOK_"
JOINT = "__"


def override(table: dict[str, Any], environment: Mapping[str, str]) -> list[str]:
    """Changes `table` in place, and returns the names of the variables that it used."""
    names = sorted(name for name in environment if name.startswith(PREFIX) and JOINT in name)
    for name in names:
        *path, last = name.removeprefix(PREFIX).lower().split(JOINT)
        section = table
        for part in path:
            key = _key_in(section, part)
            if not isinstance(section.get(key), dict):
                section[key] = {}
            section = section[key]
        section[_key_in(section, last)] = environment[name]
    return names


def _key_in(section: dict[str, Any], name: str) -> str:
    return next((key for key in section if key.lower() == name), name)
