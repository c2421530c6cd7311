import pytest

from support.fix import option


@pytest.fixture
def call(venue):
    """Product 1, as FIX names it."""
    return option(venue.series(1))
