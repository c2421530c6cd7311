"""A journal gives its own events under the rules and the settings that it was written with."""

import json
import lzma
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
from primebook.wire import orders
from support.archives import archive_all_but_today
from support.event_digests import digest_of
from support.fix import now, shown
from support.harness import reports
from support.processes import primebook

FIXTURES = Path(__file__).parent.parent / "fixtures"
KILLED = {revision: FIXTURES / f"killed-under-revision-{revision}" for revision in (1, 2)}
FIX_DAYS = FIXTURES / "two-days-of-fix"
# One changes no field that an old journal has, and `tests/engine/test_slices.py` has the other's case.
UNSEEN_IN_FIXTURES = ("orders_keep_no_ticket", "pulls_linger_in_auctions")
# Each old behaviour, with the last revision that had it.
OLD_BEHAVIOURS = {
    name: revision
    for revision in range(FIRST_REVISION, REVISION)
    for name in dir(Legacy(revision))
    if name[0] != "_" and getattr(Legacy(revision), name) is True and name not in UNSEEN_IN_FIXTURES
}
SESSION_TYPES = "012345A"  # which a resend fills as a gap
RESEND_TAGS = (9, 10, 43, 52, 122)  # the length, the checksum, PossDupFlag and the two sending times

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


def config_in(fixture):
    return build(parse((fixture / "venue.toml").read_text(), "venue.toml"), "venue.toml")


CONFIG = config_in(KILLED[1])


@pytest.fixture
def revision():
    return FIRST_REVISION


@pytest.fixture
def killed(harness, revision):
    shutil.copytree(KILLED[revision] / "data", harness.data)
    return harness


def stored_format(harness):
    with closing(sqlite3.connect(harness.data / "journal.sqlite3")) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


@pytest.mark.parametrize("revision", KILLED)
async def test_a_venue_killed_under_earlier_rules_starts_with_the_same_books_and_fills(killed, revision):
    expected = json.loads((KILLED[revision] / "expected.json").read_text())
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


@pytest.mark.parametrize("revision", [2])
async def test_what_was_running_at_the_kill_ends_under_todays_rules(killed):
    exchange = (await killed.start(CONFIG)).exchange
    *_, imbalanced = exchange.options.values()
    assert len(exchange.timers.running) == 3
    member = await killed.member("SCEN")
    await member.advance_clock(1000)
    fills = {(each.size, each.price) for each in await reports(member, orders.Filled)}
    assert fills == {(20, 74), (30, 75), (6, 205), (6, 106)}, "the PRIME, and the legs of a spread at 0.99"
    assert imbalanced.is_pre_open, "the restart pulled its only quote"
    await killed.stop()
    assert primebook("replay", killed.data).returncode == 0


def test_the_second_revision_gives_the_events_that_its_last_release_gave():
    stored = json.loads(lzma.decompress((FIXTURES / "events-under-revision-2" / "digests.json.xz").read_bytes()))
    for text, digest in stored["scenarios"]:
        assert digest_of(text, 2, stored["fields"]) == digest, text


def test_an_export_that_todays_rules_play_differently_says_why(killed):
    exports = (primebook("replay", killed.data, "--auction", id, "--export").stdout for id in range(1, 9))
    assert "It ran under revision 1 of the rules" in next(text for text in exports if "NOT EXACT" in text)


async def test_a_start_that_is_refused_leaves_the_stored_format_alone(killed):
    with pytest.raises(VenueError, match="contradicts the journal"):
        await killed.start()
    assert stored_format(killed) == 1


@pytest.mark.parametrize(("behaviour", "revision"), OLD_BEHAVIOURS.items())
async def test_the_fixtures_need_every_old_behaviour(killed, behaviour):
    state = State()
    async with Location(str(killed.data)).open(writable=False) as journal:
        with pytest.raises(Diverged):
            async for number, data in journal.scan(0):
                setattr(state.engine.exchange.legacy, behaviour, False)  # again, once a batch has adopted a revision
                state.replay(number, data)


@pytest.mark.parametrize(
    "fixture", [KILLED[1] / "data", *sorted(FIXTURES.glob("format-*"))], ids=lambda path: path.name
)
def test_changing_a_default_does_not_rewrite_history(tmp_path, fixture):
    data = shutil.copytree(fixture, tmp_path / "data")
    found = subprocess.check_output([sys.executable, "-P", "-c", WITH_OTHER_DEFAULTS, data], text=True)
    assert found.strip() == "{(True, 100, 50)}"


def test_every_setting_is_stored_and_has_a_value_for_format_1():
    out = BytesWriter()
    records.write_command(out, Configure("XYZ", Settings()))
    _, _, stored = msgspec.msgpack.decode(out.getvalue())
    assert list(stored) == list(format_1.SETTINGS) == list(Settings.__struct_fields__)


@pytest.fixture(params=["directory", "backup"])
async def fix_venue(harness, request):
    """A venue that has started on what a release with stored format 2 left, or on its backup."""
    if request.param == "backup":
        assert primebook("restore", FIX_DAYS / "backup", harness.data).returncode == 0
    else:
        shutil.copytree(FIX_DAYS / "data", harness.data)
    await harness.start(config_in(FIX_DAYS))
    return harness


async def resume_line(venue, username):
    """Log on with the line's next number. Returns it, and all that the earlier release had sent it."""
    stored = json.loads((FIX_DAYS / "expected.json").read_text())[username]
    line = await venue.firm(username, stored["mpid"], logon=None)
    line.number = stored["number"]
    assert (await line.log_on())[35] == "A"
    return line, [{int(tag): value for tag, value in message.items()} for message in stored["told"]]


def reports_among(messages):
    return [
        {tag: value for tag, value in message.items() if tag not in RESEND_TAGS}
        for message in messages
        if message[35] not in SESSION_TYPES
    ]


async def test_a_resend_gives_the_reports_that_an_earlier_release_sent(fix_venue):
    for username in ("FIX01", "FIX02", "DROP1"):
        line, told = await resume_line(fix_venue, username)
        assert reports_among(await line.resend(1, told[-1][34])) == reports_among(told)


async def test_the_fix_orders_of_an_earlier_release_go_on_and_the_whole_journal_replays(fix_venue):
    first, _ = await resume_line(fix_venue, "FIX01")
    second, _ = await resume_line(fix_venue, "FIX02")
    told = []
    for line, names in ((first, "replaced2 replaced3 open3 filled3"), (second, "gtc2 gtc3 spread2")):
        for name in names.split():
            told += await line.ask("F", f"11=end-{name}|41={name}|60={now()}|")
    assert shown(told, "41 35 39 38 14 6 1") == [
        "replaced2 8 4 12 2 1.02 ACCOUNT",
        "replaced3 8 4 12 3 1.03 ACCOUNT",
        "open3 8 4 5 0 0 ACCOUNT",
        "filled3 9 2 - - - -",
        "gtc2 8 4 7 0 0 -",
        "gtc3 8 4 7 0 0 -",
        "spread2 8 4 6 0 0 -",
    ]
    await fix_venue.roll()
    await fix_venue.stop()
    assert "over 4 trading days: all events agree" in primebook("replay", fix_venue.data).stdout
    assert "busted" in primebook("replay", fix_venue.data, "--trade", 1, "--day", 2).stdout


async def test_the_orders_of_an_earlier_release_have_their_lives_told_like_any_others(fix_venue):
    first, _ = await resume_line(fix_venue, "FIX01")
    assert shown(await first.ask("H", "11=gtc3|55=XYZ|"), "11 14 17") == ["replaced3 3 0"]
    await fix_venue.roll()
    await (await fix_venue.member("MM001")).order(1, Side.SELL, 30, 102, origin=Origin.MM)
    await archive_all_but_today(fix_venue)

    def export(table, columns, *flags):
        lines = primebook("export", fix_venue.data, table, "--format", "jsonl", *flags).stdout.splitlines()
        return [tuple(json.loads(line)[name] for name in columns.split()) for line in lines]

    assert export("trades", "buyer_cl_ord_id buyer_account buyer_open_close buyer_role size", "--day", 4) == [
        ("gtc3", "ACCOUNT", "O", "maker", 9),
        ("gtc2", "ACCOUNT", "O", "maker", 10),
    ]
    assert export("orders", "day last_cl_ord_id size filled", "--day", 4, "--mpid", "FX01") == [
        (3, "replaced3", 12, 12),
        (2, "replaced2", 12, 12),
    ]
    assert export("trades", "buyer_role seller_role", "--day", 2)[-2:] == [
        ("agency", "responder"),
        ("agency", "contra"),
    ]
    assert "replace of order" in primebook("replay", fix_venue.data, "--order", "FX01:gtc2").stdout
