"""The generated wire codecs, against the members' message classes."""

import random
import struct

import pytest
from librt.strings import BytesWriter

from primebook import Origin, ProtocolError, Side, TimeInForce
from primebook.wire import codec, ctom, feeds, mei, mei_protection, orders
from primebook.wire.generated import read_feeds, read_gateway, requests, write_feeds, write_gateway
from primebook.wire.layout import layout_of

REQUESTS = orders.REQUESTS + mei.REQUESTS + mei_protection.REQUESTS
REPORTS = orders.REPORTS + mei.REPORTS + mei_protection.REPORTS
FEEDS = feeds.MESSAGES + ctom.MESSAGES
WRITERS = write_gateway.WRITERS | write_feeds.WRITERS


def each_of(kinds):
    return pytest.mark.parametrize("kind", kinds, ids=lambda kind: f"{kind.__name__}-{kind.code.decode()}")


def any_value(chance, field):
    wire = field.wire
    if wire.codes:
        return chance.choice(wire.codes)[1]
    if wire.format[-1] in "cs":
        return "".join(chance.choices("Az0~", k=1 if wire.format == "c" else chance.randint(0, field.size)))
    bits, scale = 8 * field.size - wire.format.islower(), 100 if wire.in_units else 1
    highest = (2**bits - 1) // scale
    lowest = -highest if wire.format.islower() else 0
    return chance.choice([lowest, highest, 0, chance.randint(lowest, highest), *[None] * (wire.none is not None)])


def any_message(chance, kind):
    layout = layout_of(kind)
    values = {field.name: any_value(chance, field) for field in layout.fields}
    if layout.group is None:
        return kind(*values.values())
    entries = [any_message(chance, layout.group.message) for _ in range(chance.randint(0, 3))]
    return kind(*(len(entries) if name == "count" else value for name, value in values.items()), entries)


def write_fields(out, message):
    layout = layout_of(type(message))
    WRITERS[type(message)](out, **{field.name: getattr(message, field.name) for field in layout.fields})
    for entry in [] if layout.group is None else getattr(message, message.__struct_fields__[-1]):
        write_fields(out, entry)


def outcome(decode, data):
    try:
        return decode(data)
    except ProtocolError as fault:
        return str(fault)


@each_of(REQUESTS + REPORTS + FEEDS)
def test_a_writer_gives_the_bytes_of_its_class(kind):
    chance = random.Random(kind.code)
    for _ in range(30):
        message, out = any_message(chance, kind), BytesWriter()
        write_fields(out, message)
        assert out.getvalue() == message.encode() == codec.encode(message)


@each_of(REPORTS + FEEDS)
def test_a_reader_gives_the_message_or_the_fault_that_its_class_does(kind):
    chance = random.Random(kind.code)
    readers, decode = (read_feeds, codec.decode_update) if kind in FEEDS else (read_gateway, codec.decode_report)
    for _ in range(30):
        message = any_message(chance, kind)
        data = message.encode()
        assert readers.READERS[kind.code](b"ahead" + data, 5) == message
        at = chance.randrange(len(kind.code), len(data))
        for odd in (data[:at], data + b"beyond", data[:at] + chance.randbytes(1) + data[at + 1 :]):
            assert outcome(decode, odd) == outcome(kind.decode, odd)


@each_of([*REQUESTS, mei.QuoteEntry, orders.Leg])
def test_the_venue_reads_each_raw_field_of_a_request(kind):
    chance, layout = random.Random(kind.code), layout_of(kind)
    for _ in range(30):
        data = chance.randbytes(layout.size)
        request = getattr(requests, kind.__name__)(b"ahead" + data, 5)
        for field in (field for field in layout.fields if field.name != "mpid"):
            (raw,) = struct.unpack_from("<" + field.wire.format, data, field.offset)
            if isinstance(raw, bytes):
                text = raw.decode("latin-1")
                raw = raw[0] if field.wire.codes else text if field.wire.format == "c" else text.rstrip(" ")
            assert getattr(request, field.name) == raw


def order(**changes):
    terms = {"id": 1, "mpid": "", "product": 1, "side": Side.BUY, "size": 1, "limit": 100, "origin": Origin.FIRM}
    terms |= {"time_in_force": TimeInForce.DAY, "iso": False, "do_not_route": False, "auction": False, "account": ""}
    return orders.NewOrder(**terms | changes)


@pytest.mark.parametrize(
    "change", [{"size": -1}, {"size": 2**32}, {"limit": 1.05}, {"limit": 2**31}, {"side": "B"}, {"account": "é"}]
)
def test_a_value_that_does_not_fit_is_named_and_nothing_is_written(change):
    out = BytesWriter()
    out.write(b"earlier")
    with pytest.raises(ValueError, match=f"NewOrder \\(no\\), {next(iter(change))}: "):
        codec.write(out, order(**change))
    assert out.getvalue() == b"earlier"


def test_a_value_that_only_equals_the_right_one_is_still_taken():
    assert codec.encode(order(side="buy", iso=1)) == order(iso=True).encode()
