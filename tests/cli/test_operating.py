"""`primebook admin` and `primebook member` against a real process."""

import json

from primebook import cents
from support.processes import Server, primebook


def member(server, username, text):
    flags = ["--address", server.ready["gateway"], "--ais", server.ready["ais"]]
    result = primebook("member", username, *flags, input=text)
    assert result.returncode == (2 if "error:" in result.stdout else 0), result.stderr
    return result.stdout.splitlines()


def test_trading_by_hand(tmp_path):
    with Server(tmp_path, "--clock", "manual") as server:
        commands = (
            "order A firm sell 5 1.10 on=xyz690716c00025000\nprime P buy 50 1.05\nrespond R firm sell 9 1.04\nwait 100"
        )
        lines = member(
            server, "BRK01", commands + "\norder B firm buy 1 1.001\nreplace A 0 1.10\norder C firm buy 1 1.00 on=9"
        )
        assert {
            "accepted order A, id 1",
            "RFR     option 1: buy 50 at 1.05, event 1",
            "P bought 9 of option 1 at 1.04",
            "P.contra sold 41 of option 1 at 1.05",
            "reject A bad_size  # a size is a whole number from 1 to 999999",
            "error: unknown name '9': `options` lists the product IDs and symbols",
        } <= set(lines)
        assert "id 1 cancelled 5: requested" in member(server, "BRK01", "cancel 1")
        assert "accepted quote MM01, id 1" in member(server, "MM001", "quote MM01 1.00x5 1.10x5")


def test_reports_are_printed_in_their_order_to_the_last(tmp_path):
    with Server(tmp_path, "--clock", "manual") as server:
        offers = [f"order S{price} firm sell 1 {price / 100:.2f}" for price in range(100, 400)]
        lines = member(server, "BRK01", "\n".join([*offers, "order B customer buy 300 4.00"]))
    assert [cents(line[-4:]) for line in lines if " of option 1 at " in line] == sorted([*range(100, 400)] * 2)


def test_operating(tmp_path):
    with Server(tmp_path, "--clock", "manual") as server:
        member(server, "BRK01", "order A customer buy 5 1.10")
        assert "1.10" in server.admin("books", "xyz").stdout
        assert json.loads(server.admin("--json", "book", "XYZ   690716C00020000").stdout)["bids"][0]["customer"] == 5
        assert server.admin("halt", "XYZ").stdout == "class: XYZ\nhalted: yes\n"
        assert "response_ms: 200" in server.admin("set", "XYZ", "response_ms", 200).stdout
        assert {"response_ms: 200", "ticks: penny"} <= set(server.admin("set", "XYZ").stdout.splitlines())
        refused = server.admin("--token", "WRONG", "close")
        assert (refused.returncode, "admin.token" in refused.stderr) == (1, True)
    with Server(tmp_path) as server:
        assert "halted: XYZ" in server.admin("status").stdout
    assert "no admin API answers" in server.admin("ready").stderr
