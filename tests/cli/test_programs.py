"""The commands and the examples, each in a process of its own."""

import json
import re
import struct
import subprocess
import sys

from primebook.wire import feeds, mach
from support.processes import REPOSITORY, VENUE_FILE, Server, primebook


def test_demo_explains_an_auction_and_saves_its_datagrams(tmp_path):
    result = primebook("demo", "--pcap", "feeds.pcap", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert "buy 50 at 1.08" in result.stdout
    assert "25 at 1.08 from BR01  contra, 50% of 50" in result.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["feeds.pcap"]
    capture, messages = (tmp_path / "feeds.pcap").read_bytes()[24:], []
    while capture:
        end = 16 + struct.unpack_from("<I", capture, 8)[0]
        frame, capture = capture[16:end], capture[end:]
        assert sum(struct.unpack(">10H", frame[14:34])) % 0xFFFF == 0
        messages += [feeds.decode(packet.message) for packet in mach.decode(frame[42:]) if packet.message]
    assert [message.size for message in messages if isinstance(message, feeds.LiquidityEvent)] == [50]
    assert [message.size for message in messages if isinstance(message, feeds.LastSale)] == [10, 5, 25, 10]


def test_a_simulated_market_shows_auctions_to_a_listener(tmp_path):
    with Server(tmp_path, "--simulate") as server:
        readable = primebook("listen", "--address", server.ready["ais"], "--count", 3)
        as_json = primebook("listen", "tom", "--address", server.ready["tom"], "--from", 1, "--count", 20, "--json")
        assert server.stop() == 0
    assert " 2069-07-16 " in readable.stdout
    records = [json.loads(line) for line in as_json.stdout.splitlines()]
    assert [record["sequence"] for record in records] == list(range(1, 21))
    assert next(record for record in records if record["code"] == "P")["strike"] == 2000


def test_listen_says_when_nobody_is_there(tmp_path):
    with Server(tmp_path) as server:
        pass
    result = primebook("listen", "--address", server.ready["ais"])
    assert result.returncode == 1
    assert result.stderr.startswith(f"Error: cannot reach {server.ready['ais']}")


def test_the_example_responder_improves_the_example_initiators_order(tmp_path):
    with Server(tmp_path, venue_file=VENUE_FILE + "[settings]\nresponse_ms = 1000") as server:
        gateway, examples = server.ready["gateway"], REPOSITORY / "examples"
        command = [sys.executable, examples / "responder.py", gateway, server.ready["ais"]]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as responder:
            try:
                assert responder.stdout.readline() == "waiting for auctions\n"
                command = [sys.executable, examples / "initiator.py", gateway, server.ready["tom"]]
                output = subprocess.check_output(command, text=True, timeout=60)
                assert output.splitlines()[1:] == ["bought 25 at 1.04", "bought 25 at 1.05"]
                assert responder.stdout.readline() == "filled: sell 25 at 1.04\n"
            finally:
                responder.kill()


def test_a_simulated_markets_away_quotes_do_not_outlive_it(tmp_path):
    def away_prices():
        books = json.loads(server.admin("--json", "books").stdout)
        return [row[key] for row in books for key in ("away_bid", "away_offer") if row[key] is not None]

    with Server(tmp_path, "--simulate") as server:
        while not away_prices():
            pass
    with Server(tmp_path) as server:
        assert away_prices() == []


def test_the_example_backtest_compares_two_strategies_and_plots_them(tmp_path):
    output = subprocess.check_output([sys.executable, REPOSITORY / "examples/backtest.py"], cwd=tmp_path, text=True)
    results = re.findall(r"(\w+) +10,000 auctions, ([\d,]+) contracts", output)
    contracts = {name: int(count.replace(",", "")) for name, count in results}
    assert 0 < contracts["join"] < contracts["improve"]
    assert (tmp_path / "backtest.png").read_bytes().startswith(b"\x89PNG")
