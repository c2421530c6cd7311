"""Class settings as people write them, in a venue file, a scenario or an operator's request."""

from collections.abc import Mapping
from typing import Any

import msgspec

from primebook.engine.settings import PRICE_SETTINGS, Settings
from primebook.prices import dollars

from .sections import read_value, unknown
from .text import parse_dollars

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
    return {
        name: dollars(value) if name in PRICE_SETTINGS else _word(value)
        for name, value in msgspec.to_builtins(settings).items()
        if value != _FIELDS[name].default
    }


def _word(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _read(name: str, value: Any) -> Any:
    if _FIELDS[name].default is None and str(value).lower() == "none":
        return None
    if name not in PRICE_SETTINGS:
        return read_value(_FIELDS[name].type, value, name)
    try:
        return parse_dollars(str(value))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
