"""The framer and the parser, on any bytes; and the venue behind them, on any message."""

import random
from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st
from librt.strings import BytesWriter

from primebook.errors import ProtocolError
from primebook.wire.fix import values
from primebook.wire.fix.fields import FIELDS
from primebook.wire.fix.framing import GARBLED, MESSAGE_BYTES_MAX, Framer
from primebook.wire.fix.message import parse
from primebook.wire.fix.writer import Writer
from support.fix import cross, fields_of, frame, legs, now, terms

HEADER = "34=2|49=LINE1|52=20270104-15:00:00.000|56=MIAX|"
GOOD = frame(f"35=1|{HEADER}112=HELLO|")
ODD_VALUES = [
    "",
    "0",
    "1",
    "2",
    "9",
    "-1",
    "-0",
    ".",
    "1.",
    "00",
    "1e9",
    18 * "9",
    19 * "9",
    "-" + 18 * "9",
    "é",
    "¦",
    "Y",
    "O",
    "OC",
    "MLEG",
    "f o",
    " ",
    "99999999",
]


def messages_of(pieces):
    framer, found = Framer(), []
    for piece in pieces:
        framer.receive(piece)
        found += [text for text in iter(framer.take, b"") if text != GARBLED]
        assert framer.unread() <= MESSAGE_BYTES_MAX
    return found


def test_a_cross_is_read_with_its_nested_groups_however_it_arrives():
    data = frame(f"35=s|{HEADER}" + cross("P", "55=XYZ|167=OPT|200=202701|205=15|201=1|202=50|", 1, 50, 1.05))
    for pieces in ([data], [bytes([byte]) for byte in data], [b"noise8=FI" + data + b"8=FIX.4.2\x019"]):
        (message,) = map(parse, messages_of(pieces))
        assert message.fault is None
        assert [(side.get(11), side.entries(78)[0].get(204)) for side in message.entries(552)] == [
            ("P", "0"),
            ("P.c", "1"),
        ]


@given(
    st.lists(
        st.binary(max_size=20) | st.sampled_from([GOOD[:at] for at in range(len(GOOD) + 1)] + [GOOD[10:], b"\x0110="])
    )
)
def test_whatever_came_before_the_framer_finds_its_feet(pieces):
    with suppress(ProtocolError):
        found = messages_of([*pieces, *[GOOD] * 60])
        assert parse(found[-1]).get(112) == "HELLO"
        assert found == messages_of([b"".join(pieces), *[GOOD] * 60])


@given(st.text(alphabet="0123456789=-\x01.Ds\xff", max_size=60))
def test_any_text_is_garbled_or_has_its_type(text):
    message = parse(f"8=FIX.4.2\x019=0\x0135=s\x01{text}\x01".encode("latin-1"))
    assert message is None or (message.type, message.fault is not None) == ("s", True)


@given(st.integers(-(10**7), 10**7), st.integers(1, 999_999))
def test_prices_and_averages(cents, size):
    written = fields_of(Writer().price(44, cents).average(6, cents, size).done().decode())
    assert values.scaled(written[44] + "00", 2) == cents
    assert values.scaled(written[44] + "1", 2) is None
    assert abs(float(written[6]) - cents / size / 100) < 0.51e-6


@given(st.text(min_size=1, max_size=2000), st.integers(-(2**62), 2**62))
def test_a_message_is_framed_whole_whatever_text_it_is_given(text, number):
    Writer().text(35, "8").text(58, text).number(37, number).frame(out := BytesWriter())
    printable = "".join(each if " " <= each <= "~" else "?" for each in text)
    assert out.getvalue() == frame(f"35=8|58={printable}|37={number}|") or "|" in text


async def test_every_mutated_request_is_answered_in_valid_fix(venue, call):
    chance, firm, drop = random.Random(1), await venue.firm(), await venue.firm("DROP1", "")
    spread = legs((venue.series(1), 1), (venue.series(3), -1))
    for number in range(1500):
        name, earlier, side = f"N{number}", f"N{number - chance.randint(1, 9)}", chance.randint(1, 2)
        type, body = chance.choice(
            [
                ("D", f"11={name}|{call}54={side}|{terms(5, 1.0)}"),
                ("G", f"11={name}|41={earlier}|{call}54={side}|{terms(7, 1.01)}"),
                ("F", f"11={name}|41={earlier}|60={now()}|"),
                ("H", f"11={earlier}|55=XYZ|"),
                ("s", cross(name, call, side, 50, 1.0)),
                ("AB", f"11={name}|167=MLEG|{terms(5, 0.4)}{spread}"),
                ("AC", f"11={name}|41={earlier}|167=MLEG|{terms(5, 0.5)}{spread}"),
            ]
        )
        fields = body.split("|")[:-1]
        for _ in range(chance.randint(0, 2)):
            at, value = chance.randrange(len(fields)), chance.choice(ODD_VALUES)
            tag = chance.choice([tag for tag in FIELDS if tag not in (10, 34, 43, 49, 52, 56, 97, 9100)])
            changed = f"{fields[at].partition('=')[0]}={value}"
            fields[at : at + 1] = (
                chance.choice([[changed], [changed], [fields[at], f"{tag}={value}"], []]) or fields[:1]
            )
        assert await firm.ask(type, "|".join(fields) + "|"), fields
        venue.venue.sequencer.advance_clock(20)
        await firm.news()
    assert len(await drop.news()) > 50
