"""The types of fields on the wire. All are little-endian and packed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Annotated, Any

from primebook import terms
from primebook.wire.values import UNITS_PER_CENT, whole_cents

NO_PRICE = 0xFFFF_FFFF
NO_NET_PRICE = -(2**63)


def _same(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Wire:
    """How one field travels. The two functions raise ValueError for a value that cannot."""

    name: str
    format: str
    write: Callable[[Any], Any] = _same
    read: Callable[[Any], Any] = _same
    values: str = ""
    # For generated code, which does the same as the two functions.
    in_units: bool = False  # a price with four decimals
    none: int | None = None  # the raw value that stands for None
    subject: str = ""  # of the codes
    codes: tuple[tuple[bytes, Any], ...] = ()


@dataclass(frozen=True)
class Reserved:
    """Unused bytes that follow a field."""

    size: int
    fill: bytes = b"\0"


def alpha(size: int) -> Wire:
    def write(text: str) -> bytes:
        if len(text) > size or not text.isascii():
            raise ValueError(f"{text!r} is not ASCII text of at most {size} characters")
        return text.encode().ljust(size)

    return Wire("alpha", f"{size}s", write, lambda raw: raw.decode("ascii").rstrip(" "))


def coded(subject: str, codes: Mapping[bytes, Any]) -> Wire:
    """One character that stands for one of a few values."""
    by_value = {value: code for code, value in codes.items()}
    listing = ", ".join(f"`{code.decode().replace(' ', 'SP')}` {str(value).lower()}" for code, value in codes.items())

    names = [f"{type(value).__name__}.{value.name}" if isinstance(value, Enum) else str(value) for value in by_value]

    def look_up(table: Mapping[Any, Any], fault: str) -> Callable[[Any], Any]:
        def convert(key: Any) -> Any:
            if key not in table:
                raise ValueError(f"{key!r} {fault}")
            return table[key]

        return convert

    write = look_up(by_value, f"is not valid: use {', '.join(names[:-1])} or {names[-1]}")
    read = look_up(codes, f"is not one of {listing.replace('`', '')}")
    return Wire("ch", "c", write, read, listing, subject=subject, codes=tuple(codes.items()))


def _to_units(price: int) -> int:
    return price * UNITS_PER_CENT


def _optional_price(name: str, format: str, none: int, values: str) -> Wire:
    return Wire(
        name,
        format,
        lambda price: none if price is None else _to_units(price),
        lambda units: None if units == none else whole_cents(units),
        values,
        in_units=True,
        none=none,
    )


SIDES = {b"B": terms.Side.BUY, b"A": terms.Side.SELL}
FILL_SIDES = {b"B": terms.Side.BUY, b"S": terms.Side.SELL}
FLAGS = {b"Y": True, b"N": False}
TIMES_IN_FORCE = {
    b"D": terms.TimeInForce.DAY,
    b"G": terms.TimeInForce.GTC,
    b"I": terms.TimeInForce.IOC,
    b"O": terms.TimeInForce.OPG,
}
ORIGINS = {
    b"1": terms.Origin.MM,
    b"2": terms.Origin.AWAY_MM,
    b"3": terms.Origin.BROKER,
    b"4": terms.Origin.FIRM,
    b"5": terms.Origin.CUSTOMER,
    b"6": terms.Origin.PRO_CUSTOMER,
}
TICK_CODES = {"penny": "P", "penny_nickel": "N", "nickel_dime": "D"}

U8 = Annotated[int, Wire("u8", "B")]
U16 = Annotated[int, Wire("u16", "H")]
U32 = Annotated[int, Wire("u32", "I")]
U64 = Annotated[int, Wire("u64", "Q")]
I32 = Annotated[int, Wire("i32", "i")]
I64 = Annotated[int, Wire("i64", "q")]
Nanoseconds = Annotated[int, Wire("ns", "I")]
TimeOfDay = Annotated[int, Wire("tod", "Q")]
Char = Annotated[str, Wire("ch", "c", lambda text: text.encode("ascii"), lambda raw: raw.decode("ascii"))]
Price = Annotated[int, Wire("P4", "I", _to_units, whole_cents, in_units=True)]
NetPrice = Annotated[int, Wire("SP4", "q", _to_units, whole_cents, in_units=True)]
ShortPrice = Annotated[int, Wire("P2", "H")]
ShortNetPrice = Annotated[int, Wire("SP2", "h")]
OptionalPrice = Annotated[int | None, _optional_price("P4", "I", NO_PRICE, "0xFFFFFFFF for none")]
OptionalNetPrice = Annotated[int | None, _optional_price("SP4", "q", NO_NET_PRICE, "-2^63 for none")]
Mpid = Annotated[str, alpha(4)]
Underlying = Annotated[str, alpha(11)]
Text8 = Annotated[str, alpha(8)]
Flag = Annotated[bool, coded("flag", FLAGS)]
SideCode = Annotated[terms.Side, coded("side", SIDES)]
FillSideCode = Annotated[terms.Side, coded("fill_side", FILL_SIDES)]
OriginCode = Annotated[terms.Origin, coded("origin", ORIGINS)]
OptionalOriginCode = Annotated[terms.Origin | None, coded("optional_origin", {**ORIGINS, b" ": None})]
TimeInForceCode = Annotated[terms.TimeInForce, coded("time_in_force", TIMES_IN_FORCE)]
