"""What a reload changed outlasts a takeover, and the commands find whoever leads."""

import json
import subprocess

import pytest

from primebook import LoginRefused, MemberClient, RequestRejected, Side
from support.lossy import free_ports
from support.processes import PROGRAM, VENUE_FILE, Server, primebook

pytestmark = pytest.mark.cluster


def venue_file(replicated, ports):
    text = VENUE_FILE
    for key, port in zip(("[gateway]\nport", "[admin]\nport", "ais.port"), ports):
        text = text.replace(f"{key} = 0", f"{key} = {port}")
    return text + "[journal]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in replicated.items())


def change(server):
    text = server.config.read_text().replace("options = [", 'options = ["NEW690716C00005000", ')
    text = text.replace('MM001 = { secret = "DEMO"', 'MM001 = { secret = "rekeyed"')
    text = text.replace('mpids = ["BR01"]', 'mpids = ["BR01"], max_size = 10')
    server.config.write_text(text.replace("BRK02 =", "BRK03 =").replace("BR02", "BR03"))


@pytest.fixture
def pair(replicated, tmp_path):
    ports = free_ports(6)
    with (
        Server(tmp_path / "a", venue_file=venue_file(replicated, ports[:3])) as leader,
        Server(tmp_path / "b", venue_file=venue_file(replicated, ports[3:]), wait=False) as standby,
    ):
        standby.wait_for("standing by")
        yield leader, standby


async def may_log_in(server, username, secret="DEMO"):
    try:
        async with MemberClient(server.ready["gateway"], username, secret):
            return True
    except LoginRefused:
        return False


async def test_a_standby_with_the_old_file_keeps_the_changes_and_trusts_no_old_secret(pair):
    leader, standby = pair
    change(leader)
    assert "login BRK02: removed" in leader.admin("reload").stdout
    leader.kill()
    standby.wait_until_ready()
    async with MemberClient(standby.ready["gateway"], "BRK01", "DEMO") as member:
        await member.order(4, Side.BUY, 10, 100)
        with pytest.raises(RequestRejected, match="size_limit"):
            await member.order(4, Side.BUY, 11, 100)
    assert [await may_log_in(standby, name) for name in ("BRK02", "MM001", "BRK03")] == [False] * 3
    change(standby)
    assert "new secrets for MM001, BRK03" in standby.admin("reload").stdout
    assert [await may_log_in(standby, "MM001", "rekeyed"), await may_log_in(standby, "BRK03")] == [True, True]


async def test_it_keeps_a_change_of_firms_and_duties_alone(pair):
    leader, standby = pair
    with leader.config.open("a") as file:
        file.write('[firms]\nACME = ["BR01", "BR02"]\n[duties]\nleads.MM01 = ["XYZ"]\n')
    assert "firm ACME: added" in primebook("check", "--config", leader.config).stdout
    assert "firm ACME: added" in leader.admin("reload").stdout
    leader.kill()
    standby.wait_until_ready()
    changes = standby.admin("reload").stdout
    assert "firm ACME: removed" in changes and "duties.leads.MM01: now none" in changes


async def test_with_the_new_file_it_needs_nobody_and_the_commands_follow_it(pair):
    leader, standby = pair
    change(leader)
    change(standby)
    assert primebook("admin", "--config", leader.config, "reload").returncode == 0
    command = [*PROGRAM, "member", "BRK01", "--config", leader.config]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as terminal:
        assert "with 4 options" in terminal.stdout.readline()
        leader.kill()
        assert "halted: yes" in primebook("admin", "--config", leader.config, "halt", "ABC").stdout
        assert "accepted order A" in terminal.communicate("order A customer buy 1 1.00 on=4\n", timeout=60)[0]
    standby.wait_until_ready()
    assert await may_log_in(standby, "MM001", "rekeyed")
    assert primebook("admin", "--config", leader.config, "ready").returncode == 1  # which is of that process alone
