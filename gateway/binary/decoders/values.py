"""Raw fields to the engine's values."""

from typing import Final

from primebook.engine.terms import MAX_PRICE
from primebook.terms import Side
from primebook.wire import fields
from primebook.wire.generated.codes import side_of
from primebook.wire.values import UNITS_PER_CENT, BadCode

from ...order_entry import Refusal

NO_PRICE: Final[int] = fields.NO_PRICE


def cents(units: int) -> int:
    """A fraction of a cent becomes a price out of range, so that the engine rejects it in its usual order."""
    return MAX_PRICE + 1 if units % UNITS_PER_CENT else units // UNITS_PER_CENT


def optional_cents(units: int) -> int | None:
    return None if units == NO_PRICE else cents(units)


def side_or_none(code: int) -> Side | None:
    try:
        return side_of(code)
    except BadCode:
        return None


def printable(text: str) -> str:
    if text and not (text.isascii() and text.isprintable()):
        raise Refusal("bad_field", "text must be printable ASCII, padded with spaces")
    return text
