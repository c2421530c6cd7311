"""The strike column of a series file: how its numbers are written, and whether they are dollars or thousandths.

A number is first read as if it were dollars, and so is held in hundredths of whatever its unit proves to be.
"""

import re
from collections.abc import Callable, Iterable
from enum import Enum
from math import inf

from primebook.engine.terms import MAX_PRICE

from .pacing import paced
from .text import parse_dollars
from .vendors import Vendor

# These indexes stand in the thousands, so 20000 is a likely strike for them and 20.00 is not.
LARGE_INDEXES = frozenset("MXEA MXEF NDX NDXP NQX OEX RUI RUT RUTW SPX SPXPM SPXW XEO".split())
# Each of these is in hundredths of a thousandth, as a number is held.
_ONE_CENT, _TEN_CENTS, _HALF_A_DOLLAR, _ONE_DOLLAR = 1000, 10_000, 50_000, 100_000
_THREE_DIGITS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_REMEDY = "head the column strike_thousandths or strike_dollars to say which"

Chains = dict[tuple[str, str], set[int]]  # the numbers of each class and expiry


class Unit(Enum):
    """Each has the heading that states it."""

    DOLLARS = "strikedollars"
    THOUSANDTHS = "strikethousandths"


def decimal_marks(strikes: set[str], is_plain: bool) -> set[str]:
    """Return the marks that are not separating thousands, as some strike shows.

    Failing that, a point is not, in a plain file: one that no locale has touched.
    """
    plain = [re.fullmatch(r"\d+([.,])\d+", text) for text in strikes if not _THREE_DIGITS.fullmatch(text)]
    marks = {found[1] for found in plain if found}
    return marks or ({"."} if is_plain else set())


def read_number(text: str, marks: set[str]) -> int:
    """Read a decimal point or a decimal comma. Separators of thousands are taken only where they cannot be either."""
    plain = re.sub(r"[\s$'\u2019]|USD", "", text)
    if (doubtful := _THREE_DIGITS.fullmatch(plain)) and doubtful[1] not in marks:
        raise ValueError(
            f"strike {text!r} could have three decimals or be in thousands; write it like 1250.00 or 12.50"
        )
    if re.fullmatch(r"\d{1,3}(,\d{3})+\.\d+|\d{1,3}(\.\d{3})+,\d+", plain):
        plain = plain.replace("," if plain.rfind(".") > plain.rfind(",") else ".", "")
    try:
        return parse_dollars(plain.replace(",", "."))
    except ValueError as error:
        raise ValueError(f"strike {error}") from None


def read_strike(text: str, marks: set[str], unit: Unit) -> int:
    """Return the strike in cents."""
    number = read_number(text, marks)
    if unit is Unit.THOUSANDTHS:
        if number % _ONE_CENT:
            raise ValueError(f"strike {text!r}, in thousandths of a dollar, is not a whole number of cents")
        return number // _ONE_CENT
    if number > MAX_PRICE:
        advice = "if the strikes are in thousandths, head the column strike_thousandths"
        raise ValueError(f"a strike must be from 0.01 to 99999.99, not {text!r}; {advice}")
    return number


def unit_beside_symbols(pairs: Iterable[tuple[int, int]]) -> Unit | None:
    """Return the unit shown by the first number that matches the strike, in cents, of the symbol in its row."""
    for number, strike in pairs:
        if number == strike:
            return Unit.DOLLARS
        if number == strike * _ONE_CENT:
            return Unit.THOUSANDTHS
    return None


def likely_unit(chains: Chains, vendor: Vendor | None, warn: Callable[[str], None]) -> Unit:
    """Judge a column that neither a heading nor a symbol explains, and warn if the other unit is possible too.

    A vendor's header is not enough, for people convert such files to dollars and keep the header.
    """
    if not _look_like_thousandths(chains):
        return Unit.DOLLARS
    smallest, largest = min(map(min, paced(chains.values()))), max(map(max, paced(chains.values())))
    could_be_dollars = largest <= MAX_PRICE
    if vendor is None and largest < _ONE_DOLLAR:
        return Unit.DOLLARS
    if vendor is Vendor.OPTIONMETRICS and smallest >= _HALF_A_DOLLAR:
        return Unit.THOUSANDTHS
    if vendor is Vendor.THETADATA and smallest >= _HALF_A_DOLLAR and largest >= _ONE_DOLLAR:
        if could_be_dollars:  # its newer files have the same header, and dollars
            reading = f"{largest // 100} is listed as {largest / _ONE_DOLLAR:.2f}"
            warn(f"strikes are read as thousandths, as in {vendor.value}'s older files, so {reading}; {_REMEDY}")
        return Unit.THOUSANDTHS
    if could_be_dollars:  # or else a row is refused, with the same remedy
        reading = f"{largest / 100:.2f} would be {largest / _ONE_DOLLAR:.2f}"
        warn(f"strikes are read as dollars, but may be in thousandths, so that {reading}; {_REMEDY}")
    return Unit.DOLLARS


def _look_like_thousandths(chains: Chains) -> bool:
    """Say whether most of the numbers, as thousandths, are strikes that an exchange might list."""
    likely = total = 0
    for (underlying, _), numbers in paced(chains.items()):
        ladder = [-inf, *sorted(numbers), inf]
        total += len(numbers)
        for below, number, above in zip(ladder, ladder[1:], ladder[2:]):
            is_index_level = underlying in LARGE_INDEXES and number <= MAX_PRICE
            is_crowded = min(number - below, above - number) <= _TEN_CENTS
            is_round = number == _HALF_A_DOLLAR or (number >= _ONE_DOLLAR and number % _ONE_CENT == 0)
            if is_round and not is_crowded and not is_index_level:
                likely += 1
    return 2 * likely > total
