"""What the decoders share: fields to the engine's values, and the checks on them."""

from typing import Final

from primebook.engine.terms import MAX_PRICE, MAX_SIZE, PROTECTION_TICKS_MAX
from primebook.terms import Origin, Side, TimeInForce
from primebook.wire.fix.fields import title
from primebook.wire.fix.message import Fields
from primebook.wire.fix.values import scaled

from ...order_entry import Refusal
from ..instruments import NO_PRODUCT
from ..orders import Leg, Order
from ..request import REPLACED_TAGS, FixRequest, TagMissing

ORIGINS: Final = {
    "0": Origin.CUSTOMER,
    "1": Origin.FIRM,
    "2": Origin.BROKER,
    "4": Origin.MM,
    "5": Origin.AWAY_MM,
    "8": Origin.PRO_CUSTOMER,
}
TIMES_IN_FORCE: Final = {"0": TimeInForce.DAY, "1": TimeInForce.GTC, "2": TimeInForce.OPG, "3": TimeInForce.IOC}
RESPONSE: Final = "9"  # in place of a time in force
TEXT_SIZE_MAX: Final = 13
_KEPT_TAGS: Final = [204, 1, 440, 109, 9449, 467, 9946, 18, 9018]


def not_supported(fields: Fields, tag: int) -> Refusal:
    return Refusal("not_supported", f"{title(tag)} may not be {fields.get(tag)} here")


def check_options(fields: Fields) -> None:
    """Those tags that have a harmless value, and others that we cannot honour."""
    if fields.get(9732) == "Y":
        raise Refusal("not_supported", f"{title(9732)}: this venue's feeds name nobody")
    if fields.get(21) not in ("", "1"):
        raise not_supported(fields, 21)
    if len(fields.get(58)) > TEXT_SIZE_MAX:
        raise Refusal("bad_field", f"{title(58)} has over {TEXT_SIZE_MAX} characters")


def required(fields: Fields, tag: int) -> str:
    if not (value := fields.get(tag)):
        raise TagMissing(tag)
    return value


# A value out of range becomes one that the engine can take, and rejects in its usual order.


def cents(text: str) -> int:
    value = scaled(text, 2)
    return MAX_PRICE + 1 if value is None or not -MAX_PRICE <= value <= MAX_PRICE else value


def quantity(text: str) -> int:
    value = scaled(text, 0)
    return MAX_SIZE + 1 if value is None or not 0 <= value <= MAX_SIZE else value


def limit_of(fields: Fields) -> int | None:
    if fields.get(40) == "2":
        return cents(required(fields, 44))
    if fields.get(44):
        raise Refusal("bad_field", f"a market order has no {title(44)}")
    return None


def side_of(fields: Fields) -> Side:
    return Side.BUY if fields.get(54) == "1" else Side.SELL


def time_in_force_of(fields: Fields) -> TimeInForce:
    found = TIMES_IN_FORCE.get(fields.get(59))
    if found is None:
        raise not_supported(fields, 59)
    return found


def protection_ticks_of(fields: Fields) -> int | None:
    """As at MIAX, -1 and 21 to 99 ask for as little protection as there can be."""
    text = fields.get(1090)
    if text and text != "-1" and not (text.isdecimal() and int(text) < 100):
        raise Refusal("bad_field", f"{title(1090)} must be from -1 to 99")
    return None if not text else PROTECTION_TICKS_MAX if text == "-1" else min(int(text), PROTECTION_TICKS_MAX)


def origin_of(fields: Fields) -> Origin:
    origin = ORIGINS[fields.get(204)]
    if origin is Origin.AWAY_MM:
        required(fields, 440)
    return origin


def require_open_or_close(fields: Fields, tag: int, origin: Origin) -> None:
    if origin is not Origin.MM and origin is not Origin.AWAY_MM:
        required(fields, tag)


def instructions_of(fields: Fields, allowed: str) -> str:
    """Tag 18's letters."""
    text = fields.get(18)
    if text and not set(text.split(" ")) <= set(allowed):
        raise not_supported(fields, 18)
    return text


def product_of(request: FixRequest) -> int:
    message = request.message
    if message.get(167) != "OPT":
        raise not_supported(message, 167)
    expiry = 100 * message.number(200) + message.number(205)
    return _known(
        request.directory.instruments.find(message.get(55), expiry, message.get(201) == "1", message.get(202))
    )


def legs_of(request: FixRequest) -> list[Leg]:
    if request.message.type != "As" and request.message.get(167) != "MLEG":
        raise not_supported(request.message, 167)
    legs = [_leg(request, entry) for entry in request.message.entries(555)]
    if not legs:
        raise Refusal("bad_strategy", "it has no legs")
    return legs


def _leg(request: FixRequest, entry: Fields) -> Leg:
    if entry.get(608)[:2] not in ("OC", "OP"):
        raise not_supported(entry, 608)
    if entry.get(624) not in ("1", "2"):
        raise not_supported(entry, 624)
    instruments, call, ratio = request.directory.instruments, entry.get(608)[1] == "C", quantity(entry.get(623))
    product = _known(instruments.find(entry.get(600), int(required(entry, 611)), call, required(entry, 612)))
    tags = instruments.tags(product) + entry.copy_of([654, 564, 565])
    return Leg(product, ratio if entry.get(624) == "1" else -ratio, tags, 0, 0)


def _known(product: int) -> int:
    if product == NO_PRODUCT:
        raise Refusal("unknown_instrument", "no such option is listed here")
    return product


def check_name(request: FixRequest, name: str) -> None:
    if request.directory.orders.of(request.mpid).has_used(name):
        raise Refusal("duplicate_id", "the MPID has used it today")


def new_order(request: FixRequest, name: str, buys: bool, size: int, limit: int | None, terms: Fields) -> Order:
    """It is the line's only if the engine accepts it."""
    order = Order(request.mpid, request.directory.orders.next_id + len(request.entering), name, buys, size, limit)
    order.line, order.routing, order.text = request.line.name, request.routing, terms.get(58)
    order.terms, order.clearing = terms.copy_of(_KEPT_TAGS), terms.copy_of(REPLACED_TAGS)
    request.entering.append(order)
    return order
