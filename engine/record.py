"""The base of every stored declaration.

Records are stored as arrays, so a field may only be added at the end, with a default, and a tag is never reused.
Modules that define records are not compiled: msgspec cannot validate a compiled Struct.
"""

import msgspec

from .terms import Context, Kind


class Record(msgspec.Struct, array_like=True, gc=False, forbid_unknown_fields=True):
    """A field that a newer release has added is refused, and never passed over."""


class Series(Record):
    """One listed call or put."""

    id: int
    underlying: str
    root: str
    expiry: str  # YYYY-MM-DD
    strike: int
    call: bool
    listed: str = ""  # the date of the trading day on which it was added, if that is known


class Clearing(Record):
    """How a position is to be cleared, in FIX's codes."""

    open_close: str = ""
    covered: str = ""


class Ticket(Record):
    """What a FIX line calls an order, and its instructions for clearing. The engine only passes it on."""

    cl_ord_id: str
    clearing_firm: str = ""
    clearing_account: str = ""
    client_id: str = ""
    billing_mpid: str = ""
    text: str = ""
    positions: dict[int, Clearing] = {}  # by each leg's product ID, or under 0 for an option
    first_cl_ord_id: str = ""  # once it has been replaced


class Counterparty(Record):
    member: str
    id: int
    index: int  # a quote's position in its bulk
    kind: Kind


class PastTrade(Record):
    """A trade as it was first made. The engine keeps none, so a correction brings this from the journal."""

    day: int
    id: int
    time: int
    option: int
    price: int
    size: int
    buyer: Counterparty
    seller: Counterparty
    context: Context


Legs = list[tuple[int, int]]  # each a product ID and a ratio, negative for a leg that is sold
