from pathlib import Path

import pytest

from primebook import Origin, Side, TimeInForce, cents, dollars
from primebook.wire import answers, ctom, feeds, mach, mei, mei_protection, orders
from primebook.wire.layout import layout_of
from support import layout_tables
from support.processes import REPOSITORY

CAPTURES = Path(__file__).parent.parent / "captures"
MEI_SIZES = {"qq": 51, "QR": 21, "eq": 45, "ER": 19, "EN": 51, "XN": 38, "QP": 26, "SU": 78, "SN": 20, "UN": 31}
MEI_SIZES |= {"ce": 61, "CR": 19, "SC": 39, "QC": 26}
PROTECTION_SIZES = {"xq": 33, "xk": 39, "PX": 21, "PC": 31, "AS": 28, "2S": 30, "SS": 20, "SR": 15, "AN": 33}
PROTECTION_SIZES |= {"XR": 11, "PR": 11, "XP": 12, "PK": 12, "AA": 22, "2R": 22}
CTOM_SIZES = {"C": 34, "l": 43, "b": 16, "o": 16, "e": 26, "f": 26, "m": 23, "w": 43, "t": 42}
FEED_SIZES = {"1": 5, "P": 73, "S": 18, "H": 26, "L": 47, "d": 23, "D": 35, "T": 28, "X": 23}
FEED_SIZES |= dict.fromkeys("BOhi", 16) | dict.fromkeys("WAjk", 22)
MIAX_CODES = """2R 2S A2 AA AN AS CR EN ER FP PC PK PR PX QC QN QP QR QW QX
SC SN SR SS ST SU TN UN UP XN XP XR ce eq qq xk xq FN FW RN RS SL CE EQ LN QM XK XQ"""


def payload(capture):
    """By UDP's own length, since Ethernet pads a short frame."""
    data = capture.read_bytes()
    return data[82 : 74 + int.from_bytes(data[78:80], "big")]


def sizes(messages):
    return {message.code.decode(): layout_of(message).size for message in messages}


def test_miax_messages_have_miax_sizes():
    assert sizes(mei.REQUESTS + mei.REPORTS) == MEI_SIZES
    assert sizes(mei_protection.REQUESTS + mei_protection.REPORTS) == PROTECTION_SIZES
    assert sizes(feeds.MESSAGES) == FEED_SIZES
    assert sizes(ctom.MESSAGES) == CTOM_SIZES


def test_our_own_codes_are_ones_that_miax_has_never_used():
    own = orders.REQUESTS + orders.REPORTS
    assert len(sizes(own)) == len(own)
    assert not sizes(own).keys() & set(MIAX_CODES.split())


def test_every_report_with_an_id_is_known_to_have_one():
    reports = mei.REPORTS + mei_protection.REPORTS + orders.REPORTS
    assert [each for each in reports if ("id" in each.__struct_fields__) != issubclass(each, answers.Identified)] == []


def test_the_manual_has_the_declared_layouts():
    assert (REPOSITORY / "docs/messages.md").read_text() == layout_tables.page(), "run `make docs`"


@pytest.mark.parametrize("path", sorted(CAPTURES.glob("*.pcap")), ids=lambda path: path.stem)
def test_real_packets_decode_and_encode_again(path):
    datagram = payload(path)
    found = mach.decode(datagram)
    assert [packet.type for packet in found] == [mach.HEARTBEAT if "Heartbeat" in path.name else mach.APPLICATION_DATA]
    assert mach.encode(*found[0]) == datagram


def test_a_real_system_state_message():
    (packet,) = mach.decode(payload(CAPTURES / "MiaxOptions.cToM.v1.1_SystemStatusMessage.pcap"))
    assert (packet.sequence, packet.session) == (1238, 1)
    assert feeds.decode(packet.message) == feeds.SystemState(907695111, "CTOM1.0", 1, "1")


def test_a_receiver_skips_unknown_messages_and_trailing_bytes():
    assert feeds.decode(b"M123") is None
    assert feeds.decode(b"1\x01\0\0\0more") == feeds.SystemTime(1)


def test_a_value_that_does_not_fit_names_its_field():
    order = orders.NewOrder(1, "", 1, Side.BUY, 1, 1.05, Origin.FIRM, TimeInForce.DAY, False, False, False, "")
    with pytest.raises(ValueError, match=r"limit: 1\.05 .*whole cents"):
        order.encode()


@pytest.mark.parametrize(("text", "price"), [("1.05", 105), ("0.00", 0), ("-0.07", -7), ("120.50", 12050)])
def test_prices(text, price):
    assert (cents(text), dollars(price)) == (price, text)
