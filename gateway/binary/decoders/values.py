"""Raw fields to the engine's values."""

from typing import Final

from primebook.engine.terms import MAX_PRICE
from primebook.terms import Origin, Side, TimeInForce
from primebook.wire import fields

from ...order_entry import Refusal

NO_PRICE: Final[int] = fields.NO_PRICE
SIDES: Final = dict(fields.SIDES)
ORIGINS: Final = dict(fields.ORIGINS)
TIMES_IN_FORCE: Final = dict(fields.TIMES_IN_FORCE)
BLANK_ACCOUNT: Final = b" " * 10
FLAGS: Final = dict(fields.FLAGS)


class BadField(Exception):
    """A coded field holds none of its codes. The message's layout can say which."""


def cents(units: int) -> int:
    """A fraction of a cent becomes a price out of range, so that the engine rejects it in its usual order."""
    return MAX_PRICE + 1 if units % 100 else units // 100


def optional_cents(units: int) -> int | None:
    return None if units == NO_PRICE else cents(units)


def side_of(code: bytes) -> Side:
    side = SIDES.get(code)
    if side is None:
        raise BadField
    return side


def origin_of(code: bytes) -> Origin:
    origin = ORIGINS.get(code)
    if origin is None:
        raise BadField
    return origin


def time_in_force_of(code: bytes) -> TimeInForce:
    time_in_force = TIMES_IN_FORCE.get(code)
    if time_in_force is None:
        raise BadField
    return time_in_force


def flag(code: bytes) -> bool:
    value = FLAGS.get(code)
    if value is None:
        raise BadField
    return value


def text_of(raw: bytes) -> str:
    if raw == BLANK_ACCOUNT:
        return ""
    text = raw.decode("latin-1").rstrip(" ")
    if not (text.isascii() and text.isprintable()):
        raise Refusal("bad_field", "text must be printable ASCII, padded with spaces")
    return text
