import json
from functools import partial

import pytest

from primebook import FeedSubscriber, MemberClient, RequestRejected, Side
from primebook.config.demo import demo_config
from primebook.config.partitions import part_of
from primebook.config.text import InputError
from primebook.process.errors import VenueError
from primebook.runtime.clock import Clock
from primebook.runtime.venue import PRIVATE_PORTS, local_venue
from primebook.wire import mei, orders
from support.harness import reports
from support.lossy import free_ports
from support.processes import VENUE_FILE, Server, primebook

PARTITIONS = {"1": {"classes": ["XYZ"]}, "2": {"classes": ["ABC"], "gateways": ["two.invalid:9011"]}}
XYZ, ABC = 1, 10_000_001


@pytest.fixture
async def addresses(harness):
    config = demo_config(PRIVATE_PORTS | {"partitions": PARTITIONS})
    harness.venues = {
        number: await harness.stack.enter_async_context(
            local_venue(part_of(config, number), harness.data, Clock(manual=True))
        )
        for number in (1, 2)
    }
    return {number: venue.address("gateway") for number, venue in harness.venues.items()}


async def test_the_client_sends_each_request_to_its_partition(harness, addresses):
    async with MemberClient(addresses, "BRK01", "DEMO") as broker, MemberClient(addresses, "MM001", "DEMO") as maker:
        assert (len(broker.series), broker.series[ABC].underlying) == (24, "ABC")
        entries = [
            mei.QuoteEntry(product, price, 5, Side.SELL) for product, price in ((ABC, 110), (XYZ, 0), (XYZ + 1, 120))
        ]
        assert [result.status for result in (await maker.bulk_quote(entries)).results] == [" ", "P", " "]
        resting = [await broker.order(product, Side.BUY, 9, 120) for product in (ABC, XYZ + 1)]
        assert [(fill.product, fill.price) for fill in await reports(broker, orders.Filled)] == [
            (ABC, 110),
            (XYZ + 1, 120),
        ]
        await broker.cancel(resting[0])
        assert (await broker.define_strategy({ABC: 1, ABC + 2: -1})).strategy == 10_000_001
        await maker.mass_cancel("ABC")
        await maker.quote(XYZ, (100, 1), None)
    async with MemberClient(addresses, "BRK01", "DEMO") as later:
        await later.cancel(resting[1])
        with pytest.raises(RequestRejected, match="unknown_order"):
            await later.cancel(resting[0])
    series = await FeedSubscriber("ais", harness.venues[2].address("ais"), "FEED1", "DEMO").refresh("P")
    assert {update.message.underlying for update in series} == {"ABC"}


async def test_an_order_at_the_wrong_partition_is_told_where_to_go(addresses):
    async with MemberClient(addresses[1], "BRK01", "DEMO") as broker:
        for attempt in (
            broker.order(ABC, Side.BUY, 1, 100),
            broker.complex_order({ABC: 1, ABC + 1: 1}, Side.BUY, 1, 100),
        ):
            with pytest.raises(RequestRejected, match=r"wrong_partition: partition 2 is at two\.invalid:9011"):
                await attempt


def test_each_partition_has_its_own_ports():
    file = part_of(demo_config({"partitions": PARTITIONS}), 2).file
    assert (file.gateway.port, file.feeds.ais.port, file.feeds.ais.udp[0], file.admin.port) == (
        9011,
        9012,
        "127.0.0.1:9112",
        9090,
    )


@pytest.mark.parametrize(
    ("partitions", "number", "message"),
    [
        (PARTITIONS, None, "give --partition with one of 1, 2"),
        ({"1": {"classes": ["XYZ"]}}, 1, "no partition has class ABC"),
        ({"1": {"classes": ["XYZ", "ABC"]}, "2": {"classes": ["abc"]}}, 1, "ABC is already in partition 1"),
    ],
)
def test_partitions_must_cover_each_class_once(partitions, number, message):
    with pytest.raises(InputError, match=message):
        part_of(demo_config({"partitions": partitions}), number)


async def test_a_partition_will_not_run_on_anothers_journal(harness):
    config = demo_config(PRIVATE_PORTS | {"partitions": PARTITIONS})
    await harness.start(part_of(config, 1))
    await harness.stop()
    (harness.data / "partition-1").rename(harness.data / "partition-2")
    with pytest.raises(VenueError, match="that of partition 1"):
        await harness.start(part_of(config, 2))


def test_the_commands_find_the_right_partition(tmp_path):
    gateway, admin = free_ports(2)
    text = VENUE_FILE.replace("[gateway]\nport = 0", f"[gateway]\nport = {gateway}")
    text = text.replace("[admin]\nport = 0", f"[admin]\nport = {admin}")
    text += '[partitions]\n1.classes = ["XYZ"]\n2 = { classes = ["ABC"], port_offset = 1 }\n'
    with (
        Server(tmp_path / "1", "--partition", "1", venue_file=text, wait=False) as first,
        Server(tmp_path / "2", "--partition", "2", venue_file=text) as second,
    ):
        first.wait_until_ready()
        traded = primebook("member", "--config", first.config, input=f"order A customer buy 1 1.00 on={ABC}\n")
        assert "accepted order A, id 1" in traded.stdout
        admin = partial(primebook, "admin", "--config", first.config, "--json")
        assert json.loads(admin("cancel", "BR01", "1").stdout) == {
            "2": {"mpid": "BR01", "order": 1, "cancelled": 1, "away": 0}
        }
        second.kill()
        assert json.loads(admin("halt", "xyz").stdout) == {"class": "XYZ", "halted": True}
        status = admin("status")
        assert json.loads(status.stdout)["1"]["halted"] == ["XYZ"]
        assert (status.returncode, "partition 2: no admin API answers" in status.stderr) == (1, True)
