"""The base of every stored declaration.

Records are stored as arrays, so a field may only be added at the end, with a default, and a tag is never reused.
Modules that define records are not compiled: msgspec cannot validate a compiled Struct.
"""

import msgspec


class Record(msgspec.Struct, array_like=True, gc=False):
    pass


class Series(Record):
    """One listed call or put."""

    id: int
    underlying: str
    root: str
    expiry: str  # YYYY-MM-DD
    strike: int
    call: bool


Legs = list[tuple[int, int]]  # each a product ID and a ratio, negative for a leg that is sold
