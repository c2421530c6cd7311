"""What FIX sessions keep in the journal's store. These are stored records: see `engine.record`."""

from enum import StrEnum

import msgspec

from primebook.engine.record import Record


class Kept(StrEnum):
    """What a table holds. Its name is this, a day, and whose it is. One of day 0 is kept for good."""

    LINES = "lines"  # a `SavedLine` for each tenant
    COUNTERS = "counters"
    ORDERS = "orders"  # an MPID's FIX orders, by serial
    COPIED = "copied"  # its binary orders, while a drop copy gets its fills
    NAMES = "names"  # the serial of each ClOrdID that it has used
    EARLIER_NAMES = "earlier_names"  # the same for those that its carried orders had on earlier days
    FILLS = "fills"  # by execution
    ANSWERED = "answered"  # see `answered`


class SavedLine(Record):
    day: int
    expected: int
    offset: int
    earlier_offset: int
    has_logged_on: bool
    cancels_all: bool
    cancels_some: bool


class Leg(Record):
    product: int
    ratio: int  # negative if the legs, as they were written, sell it
    tags: bytes  # its option, and its own name and clearing fields
    filled: int = 0
    value: int = 0


class Order(Record):
    """What an execution report says of an order. Its bytes are fields, ready to send."""

    mpid: str
    id: int
    name: str  # its ClOrdID now
    buys: bool
    size: int
    left: int
    limit: int | None
    time_in_force: str
    serial: int = 0
    line: str = ""  # that owns it
    routing: bytes = b""  # more of the header, for that line
    instrument: bytes = b""
    terms: bytes = b""  # that stay with it
    clearing: bytes = b""  # that a replace must give again
    text: str = ""  # the firm's own, for clearing
    legs: list[Leg] = msgspec.field(default_factory=list)
    is_reversed: bool = False  # its legs are the mirror of its strategy's
    cancels_on_disconnect: bool = False
    earlier_names: list[str] = msgspec.field(default_factory=list)
    cancel_name: str = ""  # of a cancel that waits for contracts that are away
    filled: int = 0
    value: int = 0  # of its fills, in cents
    taken_back: int = 0  # out of `filled`, by busts and adjustments
    is_cancelled: bool = False
    is_carried: bool = False  # it is, or may be, from an earlier day


class Fill(Record):
    """A fill as it was reported, which is how a correction names it."""

    line: str
    routing: bytes
    tags: bytes
    serial: int  # of its order


pack = msgspec.msgpack.Encoder().encode
unpack_line = msgspec.msgpack.Decoder(SavedLine).decode
unpack_order = msgspec.msgpack.Decoder(Order).decode
unpack_fill = msgspec.msgpack.Decoder(Fill).decode
