"""Every parser as a function of bytes that may raise only its own clear error, with good inputs to start from."""

import struct
from contextlib import suppress
from datetime import date

from primebook import Origin, ProtocolError, Side, TimeInForce
from primebook.config import loader, text
from primebook.config.demo import demo_config
from primebook.config.series_file import parse_series
from primebook.engine import commands
from primebook.engine.core import Engine
from primebook.feeds.publisher import Publisher
from primebook.gateway.binary.acknowledgements import Acknowledgements
from primebook.gateway.binary.dispatch import dispatch
from primebook.gateway.binary.reports.sink import Reports
from primebook.gateway.binary.session import Directory
from primebook.gateway.entitlements import Entitlements
from primebook.gateway.order_entry import OrderEntry
from primebook.journal import batches
from primebook.journal.profile import Profile
from primebook.runtime import venue_file
from primebook.runtime.clock import Clock
from primebook.runtime.sequencer import Sequencer
from primebook.scenario import player, script, transcript
from primebook.scenario.translation import START
from primebook.transport.outbox import SHARED, Outbox
from primebook.transport.sesm_stream import live_packets
from primebook.transport.sink import SessionRoll
from primebook.wire import codec, ctom, feeds, mach, mei, mei_protection, orders, sesm
from primebook.wire.layout import Catalogue, layout_of
from primebook.wire.reference import Hours, wire_legs
from support import raw
from support.processes import VENUE_FILE
from support.scenarios import FILES

CONFIG = demo_config({"logins": {}})
EVERY_ROLE = Entitlements("ALL", ("MM01",), True, None, frozenset(Origin), True, True, False)
REPORTS = Catalogue(mei.REPORTS + mei_protection.REPORTS + orders.REPORTS)


def read_session(end, data, piece):
    """The packets read, then the fault if there was one."""
    connection, found = sesm.Connection(end, 1024), []
    connection.state = sesm.State.OPEN if data[:1] != b"$" else sesm.State.CONNECTED
    try:
        for start in range(0, len(data), piece):
            connection.receive(data[start : start + piece])
            while (packet := connection.next_packet()) is not None:
                found.append(packet)
    except ProtocolError as fault:
        found.append(str(fault))
    return found


def session(data):
    for end in sesm.End:
        assert read_session(end, data, 1) == read_session(end, data, len(data) or 1)


def requests(data, dispatch=dispatch):
    """Length-prefixed messages, through the gateway, the engine, the feeds and the journal. Counts the commands."""
    engine, outbox = Engine(), Outbox(0, {}, None, lambda: None)
    venue, hours = Sequencer(engine, Clock(True, START), lambda: None), Hours("00:00:00", "23:59:59")
    directory = Directory(OrderEntry(venue, {}), outbox, hours)
    directory.seat([EVERY_ROLE])
    venue.sinks = [
        SessionRoll(outbox),
        Acknowledgements(),
        Reports(directory),
        Publisher(engine.exchange, outbox, hours),
    ]
    for command in [commands.OpenDay("2026-12-21"), *venue_file.settings_commands(CONFIG, Profile())]:
        venue.submit(command)
    for listing in CONFIG.listings(date(2026, 12, 21))[:3]:
        venue.submit(venue_file.listing_command(CONFIG, engine.exchange, listing))
    while data:
        message, data = data[1 : 1 + data[0]], data[1 + data[0] :]
        with suppress(ProtocolError):
            dispatch(directory, directory.sessions["ALL"], outbox.day, sesm.Messages.of(message))
    batch = batches.decode(1, batches.encode_batch(1, [], venue.take_batch(), None, []))
    assert batch.events == list(map(Engine().apply, batch.times, batch.commands))
    for delivery in outbox.seal(1):
        for packet in read_session(sesm.End.CLIENT, live_packets(delivery), 10**6):
            assert (REPORTS.decode if delivery.chunk.stream in ("login:ALL", SHARED) else feeds.decode)(packet.message)
    return len(batch.commands)


def reports(data):
    with suppress(ProtocolError):
        assert codec.decode_report(data) == REPORTS.decode(data)


def datagram(data):
    with suppress(ProtocolError):
        for packet in mach.decode(data):
            assert codec.decode_update(packet.message) == feeds.decode(packet.message)


def scenario(data):
    with suppress(text.InputError):
        parsed = script.parse(text.decode(data, "fuzz"), "fuzz")
        transcript.transcript(parsed, player.play(parsed))


def venue_toml(data):
    with suppress(text.InputError):
        loader.build(loader.parse(text.decode(data, "fuzz"), "fuzz"), "fuzz")


def blank(message):
    layout = layout_of(message)
    return message.code + b"B" * (layout.size - len(message.code) + (layout.group.size if layout.group else 0))


def good_requests():
    kind, legs = (Origin.CUSTOMER, TimeInForce.DAY, False), wire_legs([(1, 1), (2, -2)])
    contra = (Origin.CUSTOMER, Origin.FIRM, False, False, True, None, "")
    messages = [
        raw.bulk_quote(1, b"MM01", (1, 10000, 9, b"B"), (1, 11000, 9, b"A"), (2, 5000, 9, b"B")),
        orders.PairedOrder(2, "", 3, 1, "P", Side.BUY, 50, 105, None, *contra).encode(),
        raw.equote(4, b"MM01", 1, 10400, 9, b"A", b"A", 1),
        orders.AuctionResponse(5, "", 1, False, 1, Side.SELL, 5, 105, Origin.FIRM, "").encode(),
        orders.AwayQuote(6, "", "CBOE", 3, 100, 1, 110, 1).encode(),
        orders.NewOrder(7, "", 3, Side.BUY, 5, 110, *kind, False, False, "A1").encode(),
        orders.AdvanceClock(8, "", 200).encode(),
        orders.RouteReport(9, "", 3, 0).encode(),
        orders.ReplaceOrder(10, "", 7, 9, 111).encode(),
        orders.DefineStrategy(11, "", legs).encode(),
        orders.ComplexOrder(12, "", 0, Side.BUY, 5, 10, *kind, True, "", legs).encode(),
        mei.ComplexEQuote(13, "", 0, 1, "N", "I", 0, 0, 10, 1, Side.SELL, " ").encode(),
        orders.CancelOrder(14, "", 7).encode(),
        mei_protection.ArmRequest(15, "", "S", "XYZ", 100, 100).encode(),
        mei_protection.MassCancel(16, "", 0, "XYZ", "Y", "Y").encode(),
        mei_protection.Reset(17, "", "", "Y", "Y").encode(),
        orders.AdvanceClock(18, "", 200).encode(),
    ]
    return b"".join(bytes([len(message)]) + message for message in messages)


def series_file(data):
    with suppress(text.InputError):
        parse_series(text.decode(data, "fuzz"), "fuzz")


PARSERS = {
    series_file: [b'Title\nunderlying;expiry;strike;type\nXYZ;16.07.2027;"20,5";c\n', b"XYZ   270716C00020000,ABC\n"],
    session: [
        raw.login_packet("MM001"),
        b"".join(map(raw.packet, [b"Uqq", b"1", b"A" + bytes(16), b"Tx", b"X bye"])),
        b"".join(map(raw.packet, [b"S" + struct.pack("<Q", 1) + b"EN", b"0", b"C", b"GAbye"])),
    ],
    requests: [good_requests()],
    reports: [blank(layout.message) for layout in REPORTS.layouts.values()],
    datagram: [mach.encode(1, 3, 1, blank(message)) * 2 for message in feeds.MESSAGES + ctom.MESSAGES],
    scenario: [path.read_bytes() for path in FILES],
    venue_toml: [
        VENUE_FILE.encode() + b'[settings]\nvalid_width = 0.5\n[classes.XYZ]\nlead = "MM01"\n[limits]\nconnections = 5'
    ],
}
