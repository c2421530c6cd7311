"""Class settings as people write them, in a venue file, a scenario or an operator's request."""

from collections.abc import Mapping
from typing import Any

import msgspec

from primebook.engine.settings import PRICE_SETTINGS, Settings
from primebook.prices import dollars

from .sections import read_value, unknown
from .text import parse_dollars, within

_FIELDS = {field.name: field for field in msgspec.structs.fields(Settings)}


def changed(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """Raises ValueError, beginning with the setting's name if there is such a setting."""
    values = msgspec.structs.asdict(settings)
    for key, value in changes.items():
        name = key.lower()
        if name not in _FIELDS:
            raise ValueError(unknown("setting", key, _FIELDS))
        values[name] = _read(name, value)
    return Settings(**values)


def spelled(settings: Settings) -> dict[str, str]:
    """The settings that differ from the defaults, in the words that `changed` reads."""
    values = msgspec.to_builtins(settings)
    return {name: _word(name, value) for name, value in values.items() if value != _FIELDS[name].default}


def in_force(settings: Settings) -> dict[str, str]:
    """Every one, with the values of the two that follow others."""
    following = {
        "priority_width": settings.priority_quote_width,
        "solicitation_min_size": settings.smallest_solicitation,
    }
    return {name: _word(name, value) for name, value in (msgspec.to_builtins(settings) | following).items()}


def _word(name: str, value: Any) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return dollars(value) if name in PRICE_SETTINGS else str(value)


def _read(name: str, value: Any) -> Any:
    if _FIELDS[name].default is None and str(value).lower() == "none":
        return None
    if name not in PRICE_SETTINGS:
        return read_value(_FIELDS[name].type, value, name)
    with within(name):
        return parse_dollars(str(value))
