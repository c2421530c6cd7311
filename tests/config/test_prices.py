"""Prices written with more zeros than they need."""

from decimal import Decimal

import pytest

from primebook import cents
from primebook.config.text import parse_dollars


@pytest.mark.parametrize("read", [cents, parse_dollars])
@pytest.mark.parametrize(
    ("text", "price"),
    [("0.240000000", 24), ("1.050", 105), ("100.000", 10_000), ("100", 10_000), (".500", 50), ("1." + "0" * 99, 100)],
)
def test_zeros_after_the_cents_change_nothing(read, text, price):
    assert read(text) == price


def test_a_credit_and_a_decimal_may_have_them_too():
    assert (cents("-0.240000000"), cents(Decimal("0.000000000"))) == (-24, 0)


@pytest.mark.parametrize(("read", "cause"), [(cents, "two decimals"), (parse_dollars, "whole number of cents")])
@pytest.mark.parametrize("text", ["0.240000001", "0.2450000", "0.001"])
def test_a_fraction_of_a_cent_is_refused_among_any_zeros(read, cause, text):
    with pytest.raises(ValueError, match=cause):
        read(text)


def test_a_zero_that_a_decimal_writes_with_an_exponent_is_a_price():
    assert parse_dollars(str(Decimal("0.000000000"))) == 0
