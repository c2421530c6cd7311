"""SesM 1.1 packets, as they follow the two-byte length."""

from typing import Annotated

import msgspec

from primebook.wire.fields import U8, U64, Char, Text8, alpha
from primebook.wire.layout import Message

VERSION = "1.1"
ACCEPTED = " "
LOGIN_REFUSALS = {
    "X": "wrong username or computer ID, or not allowed on this port or from this address",
    "S": "the requested session is not available",
    "N": "the requested sequence number is beyond the last one sent",
    "I": "wrong SesM version",
    "A": "wrong application protocol for this port",
    "L": "this login is already connected",
}


class LoginRequest(Message, frozen=True):
    """Opens a session."""

    code = b"L"
    version: Annotated[str, alpha(5), "`1.1`"]
    username: Annotated[str, alpha(5), "any letter case"]
    computer_id: Annotated[Text8, "the login's secret; any letter case"]
    protocol: Annotated[Text8, "`MEI2.10`, `AIS2.6`, `TOM2.5` or `CTOM1.3`"]
    session: Annotated[U8, "0 for the current one"]
    sequence: Annotated[U64, "the first message wanted; 0 for new ones only"]


class LoginResponse(Message, frozen=True):
    """Answers a login. After a refusal the server hangs up."""

    code = b"R"
    status: Annotated[Char, "`SP` accepted; " + "; ".join(f"`{code}` {why}" for code, why in LOGIN_REFUSALS.items())]
    session: U8
    highest_sequence: U64


class RetransmissionRequest(Message, frozen=True):
    """Asks a feed port for a range of messages."""

    code = b"A"
    start: U64
    end: Annotated[U64, "inclusive"]


class Data(msgspec.Struct, frozen=True, gc=False):
    """One application message: an `S` packet, or with sequence 0 a `U` packet."""

    sequence: int
    message: bytes


class Logout(msgspec.Struct, frozen=True):
    reason: str = " "
    text: str = ""


class Goodbye(msgspec.Struct, frozen=True):
    reason: str
    text: str


class Signal(msgspec.Struct, frozen=True):
    """A packet that is only its type."""

    code: bytes


SYNCHRONIZED = Signal(b"C")
END_OF_SESSION = Signal(b"E")
SERVER_HEARTBEAT = Signal(b"0")
CLIENT_HEARTBEAT = Signal(b"1")
TEST = Signal(b"T")

Packet = Data | LoginRequest | LoginResponse | RetransmissionRequest | Logout | Goodbye | Signal
