"""A journal gives its own events under the rules and the settings that it was written with."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import msgspec
import pytest
from librt.strings import BytesWriter

from primebook import Origin, Side
from primebook.config.loader import build, parse
from primebook.engine.commands import Configure
from primebook.engine.revisions import FIRST_REVISION, REVISION, Legacy
from primebook.engine.settings import Settings
from primebook.journal import batches, format_1, records
from primebook.journal.location import Location
from primebook.journal.recovery import State
from primebook.process.errors import Diverged, VenueError
from support.harness import reports
from support.processes import primebook

FIXTURES = Path(__file__).parent.parent / "fixtures"
KILLED = FIXTURES / "killed-under-revision-1"
CONFIG = build(parse((KILLED / "venue.toml").read_text(), "venue.toml"), "venue.toml")
OLD_BEHAVIOURS = [name for name in dir(Legacy(FIRST_REVISION)) if name[0] != "_" and name != "revision"]

WITH_OTHER_DEFAULTS = """
import asyncio, sys
import primebook.engine.settings
class Settings(primebook.engine.settings.Settings, frozen=True):
    response_ms: int = 500
    sole_percent: int = 10
    route_timer_ms: int = 1
primebook.engine.settings.Settings = Settings
from primebook.journal.location import Location
from primebook.journal.recovery import recover
async def main():
    async with Location(sys.argv[1]).open(writable=False) as journal:
        state = await recover(journal)
    found = [each.settings for each in state.engine.exchange.classes.values()] + list(state.profile.classes.values())
    print({(type(each) is Settings, each.response_ms, each.sole_percent) for each in found})
asyncio.run(main())
"""


@pytest.fixture
def killed(harness):
    shutil.copytree(KILLED / "data", harness.data)
    return harness


def stored_format(harness):
    with closing(sqlite3.connect(harness.data / "journal.sqlite3")) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


async def test_a_venue_killed_under_the_first_rules_starts_with_the_same_books_and_fills(killed):
    expected = json.loads((KILLED / "expected.json").read_text())
    assert primebook("replay", killed.data).returncode == 0
    exchange = (await killed.start(CONFIG)).exchange
    told = await reports(await killed.member("SCEN", replay=True))
    books = [*exchange.options.values(), *exchange.strategies.values()]
    resting = [order for book in books for order in book.bids.orders() + book.offers.orders()]
    assert [each.encode().hex() for each in told if each.code in (b"OE", b"EN")] == expected["fills"]
    assert [f"{o.member.name}:{o.id} {o.left} at {o.level.price}" for o in resting] == expected["books"]


async def test_it_goes_on_under_todays_rules_and_the_whole_journal_replays(killed):
    venue = await killed.start(CONFIG)
    member = await killed.member("SCEN")
    product = next(option.id for option in venue.exchange.options.values() if option.series.root == "U5")
    await member.prime(product, Side.BUY, 100, 105)
    await member.order(product, Side.BUY, 1, 106, origin=Origin.FIRM, time_in_force="ioc")
    assert venue.exchange.options[product].auction is not None
    await killed.stop()
    assert primebook("replay", killed.data).returncode == 0
    assert stored_format(killed) == batches.FORMAT
    assert (await killed.start(CONFIG)).exchange.legacy.revision == REVISION


def test_an_export_that_todays_rules_play_differently_says_why(killed):
    exports = (primebook("replay", killed.data, "--auction", id, "--export").stdout for id in range(1, 9))
    assert "It ran under revision 1 of the rules" in next(text for text in exports if "NOT EXACT" in text)


async def test_a_start_that_is_refused_leaves_the_stored_format_alone(killed):
    with pytest.raises(VenueError, match="contradicts the journal"):
        await killed.start()
    assert stored_format(killed) == 1


@pytest.mark.parametrize("behaviour", OLD_BEHAVIOURS)
async def test_the_fixture_needs_every_old_behaviour(killed, behaviour):
    state = State()
    setattr(state.engine.exchange.legacy, behaviour, False)
    async with Location(str(killed.data)).open(writable=False) as journal:
        with pytest.raises(Diverged):
            async for number, data in journal.scan(0):
                state.replay(number, data)


@pytest.mark.parametrize("fixture", [KILLED / "data", *sorted(FIXTURES.glob("format-*"))], ids=lambda path: path.name)
def test_changing_a_default_does_not_rewrite_history(tmp_path, fixture):
    data = shutil.copytree(fixture, tmp_path / "data")
    found = subprocess.check_output([sys.executable, "-P", "-c", WITH_OTHER_DEFAULTS, data], text=True)
    assert found.strip() == "{(True, 100, 50)}"


def test_every_setting_is_stored_and_has_a_value_for_format_1():
    out = BytesWriter()
    records.write_command(out, Configure("XYZ", Settings()))
    _, _, stored = msgspec.msgpack.decode(out.getvalue())
    assert list(stored) == list(format_1.SETTINGS) == list(Settings.__struct_fields__)
