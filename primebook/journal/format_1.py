"""Stored format 1: MessagePack with no format byte, which left out every setting that had its default value."""

from typing import Any

import msgspec
from msgspec import Raw

# What a missing setting meant. These never change, whatever becomes of the defaults.
SETTINGS = {
    "ticks": "penny",
    "mini": False,
    "valid_width": 500,
    "priority_width": None,
    "min_quote_size": 1,
    "lead": None,
    "prime": True,
    "solicitation": True,
    "prime_min_size": 1,
    "prime_max_size": 999_999,
    "solicitation_min_size": None,
    "response_ms": 100,
    "percent": 40,
    "sole_percent": 50,
    "small_orders": "penny_wide",
    "count_filled": False,
    "auto_match_leftover": "initiating",
    "route_timer_ms": 200,
    "complex_response_ms": 100,
    "max_strategies": 10_000,
    "price_collar": None,
    "protection_ticks": None,
    "order_monitor": False,
    "opening": "none",
    "opening_pause_ms": 500,
    "imbalance_ms": 1000,
    "complex_prime": False,
}
_CONFIGURE = 3  # the command's tag
_CLASSES = 12  # their position in a snapshot's exchange

_Profile = dict[str, Any]
_BATCH = msgspec.msgpack.Decoder(tuple[Raw, Raw, Raw, list[list[Any]], Raw, _Profile | None])
_SNAPSHOT = msgspec.msgpack.Decoder(tuple[Raw, Raw, list[Raw], Raw, _Profile])


def upgrade_batch(body: memoryview) -> bytes:
    number, chunks, times, commands, events, profile = _BATCH.decode(body)
    for command in commands:
        if command[0] == _CONFIGURE:
            command[2] = SETTINGS | command[2]
    return msgspec.msgpack.encode([number, chunks, times, commands, events, profile and _profile(profile)])


def upgrade_snapshot(body: memoryview) -> bytes:
    batch, checksum, exchange, indexes, profile = _SNAPSHOT.decode(body)
    stored = msgspec.msgpack.decode(exchange[_CLASSES])
    classes = [(underlying, SETTINGS | settings, halted) for underlying, settings, halted in stored]
    fields = [*exchange[:_CLASSES], classes, *exchange[_CLASSES + 1 :]]
    return msgspec.msgpack.encode([batch, checksum, fields, indexes, _profile(profile)])


def _profile(profile: _Profile) -> _Profile:
    return profile | {"classes": {name: SETTINGS | settings for name, settings in profile["classes"].items()}}
