"""Cancel on disconnect where it meets other features, and mass cancels in bulk."""

import pytest

from primebook.engine.commands import CancelOrders
from primebook.gateway.fix import server
from primebook.journal import batches
from support.fix import legs, now, option, shown, terms
from support.harness import eventually


@pytest.fixture(autouse=True)
def _no_wait_after_a_cancel(monkeypatch):
    monkeypatch.setattr(server, "REFUSING_SECONDS", 0)


def open_orders(venue):
    return len(venue.venue.exchange.members["FX01"].orders)


async def hang_up(venue, firm):
    firm.close()
    await eventually(lambda: not venue.venue.ports.fix.connected)


async def test_an_order_that_asked_is_cancelled_once_it_is_no_longer_gtc(venue, call):
    firm = await venue.firm()
    await firm.ask("D", f"11=A|{call}54=1|{terms(5, 1.05, tif=1)}18=o|")
    await hang_up(venue, firm)
    await (await firm.connect(venue.address("fix"))).log_on()
    assert shown(await firm.ask("G", f"11=B|41=A|{call}54=1|{terms(5, 1.05)}"), "150") == ["5"]
    await hang_up(venue, firm)
    assert open_orders(venue) == 0


async def test_a_logon_with_a_gap_asks_for_it_durably(venue, call):
    firm = await venue.firm()
    await firm.ask("D", f"11=A|{call}54=1|{terms(5, 1.05)}")
    await hang_up(venue, firm)
    firm.number += 1
    await (await firm.connect(venue.address("fix"))).log_on("95=1|96=1|")
    await venue.crash()
    await venue.start()
    assert open_orders(venue) == 0


async def test_mass_cancels_behind_a_gap_name_each_order_once_and_take_turns(venue, call):
    firm, commits = await venue.firm(), []
    for number in range(600):
        firm.send("D", f"11=A{number}|{call}54=1|{terms(1, 1.05)}")
    await firm.news()
    gap, firm.number = firm.number, firm.number + 1
    for number in range(500):
        firm.send("F", f"11=M{number}|60={now()}|9100=31|")
    assert (await firm.read())[35] == "2"
    await eventually(lambda: not venue.venue.ports.fix.connected["FIX01"].unread())
    connection, line = venue.venue.ports.fix.connected["FIX01"], venue.venue.ports.fix.directory.lines["FIX01"]
    serve, taken = connection.serve, []

    def counted():
        before, has_more = line.expected, serve()
        taken.append(line.expected - before)
        return has_more

    connection.serve = counted
    venue.venue.committer.observers.append(commits.append)
    firm.send("0", number=gap)
    await firm.news()
    await venue.venue.backlog.finished()
    commands = [each for commit in commits for each in batches.decode(commit.number, commit.data).commands]
    assert [len(each.targets) for each in commands if isinstance(each, CancelOrders)] == [600]
    assert open_orders(venue) == 0
    assert sum(taken) > 500 and max(taken) < 50


async def test_a_mass_cancel_follows_what_has_changed_since_the_one_before(venue, call):
    firm, other_class = await venue.firm(), option(next(iter(venue.venue.exchange.classes["ABC"].options)).series)

    async def cancelled_by(name, scope):
        return shown(await firm.ask("F", f"11={name}|60={now()}|{scope}"), "11")

    await firm.ask("D", f"11=A|{call}54=1|{terms(1, 1.05)}")
    assert await cancelled_by("M1", "9100=32|") == []
    await firm.ask("G", f"11=B|41=A|{call}54=1|{terms(1, 1.05, tif=1)}")
    await firm.ask("D", f"11=C|{other_class}54=1|{terms(1, 1.05)}")
    await firm.ask("D", f"11=D|{call}54=1|{terms(1, 1.05)}")
    await firm.ask("AB", f"11=E|167=MLEG|{terms(1, 0.05)}{legs((venue.series(1), 1), (venue.series(3), -1))}")
    assert await cancelled_by("M2", "9100=36|55=XYZ|167=OPT|") == ["D"]
    assert await cancelled_by("M3", "9100=33|") == ["C", "E"]
    assert await cancelled_by("M4", "9100=32|") == ["B"]
