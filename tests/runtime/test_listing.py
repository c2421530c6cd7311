"""Whatever a first start accepts, a second does too."""

import pytest

from primebook.config.loader import build
from primebook.config.text import InputError
from primebook.engine.commands import Configure, ListSeries
from primebook.engine.record import Series
from primebook.engine.settings import Settings
from primebook.process.errors import VenueError
from primebook.runtime.venue import PRIVATE_PORTS

HEADER = "underlying,root,expiry,strike,type\n"


def with_series(tmp_path, rows):
    (tmp_path / "series.csv").write_text(HEADER + rows)
    return build(PRIVATE_PORTS | {"venue": {"series": "series.csv"}}, "venue.toml", tmp_path)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("SPX,SPXW,2036-01-18,20,C\nSPXW,SPXW,2036-01-18,25,C", "root SPXW is in class SPX, so it cannot be in SPXW"),
        ("BRK.B,,2036-01-18,20,C\nBRKB,,2036-01-18,20,C", "root BRKB is in class BRK.B, so it cannot be in BRKB"),
    ],
)
async def test_a_root_in_two_classes_is_refused_at_the_first_start(harness, tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        await harness.start(with_series(tmp_path, rows))


async def test_a_root_that_moves_is_refused_while_its_old_series_live(harness, tmp_path):
    await harness.start(with_series(tmp_path, "SPX,SPXW,2036-01-18,20,C"))
    await harness.stop()
    with pytest.raises(VenueError, match="contradicts the journal: root SPXW is in class SPX"):
        await harness.start(with_series(tmp_path, "SPXW,SPXW,2036-01-18,20,C"))


async def test_expired_rows_are_no_conflict_at_any_start(harness, tmp_path):
    for _ in range(2):
        venue = await harness.start(with_series(tmp_path, "OLD,SPXW,2020-01-17,20,C\nSPX,SPXW,2036-01-18,20,C"))
        assert len(venue.exchange.options) == 1
        await harness.stop()


async def test_a_journal_that_already_has_a_root_in_two_classes_starts_again(harness, tmp_path):
    await harness.start(with_series(tmp_path, "SPX,SPXW,2036-01-18,20,C"))
    await harness.operate(
        Configure("SPXW", Settings()), ListSeries(Series(2, "SPXW", "SPXW", "2036-01-18", 2500, True))
    )
    await harness.stop()
    venue = await harness.start(with_series(tmp_path, "SPX,SPXW,2036-01-18,20,C\nSPXW,SPXW,2036-01-18,25,C"))
    assert len(venue.exchange.options) == 2


async def test_a_row_that_adds_no_series_is_named_in_the_log(harness, tmp_path, capsys):
    await harness.start(with_series(tmp_path, "SDS,,2036-01-18,20,C\nSDS,,2036-01-18,20,C"))
    assert "line 3 repeats line 2" in capsys.readouterr().err
