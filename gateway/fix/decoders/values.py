"""What the decoders share: fields to the engine's values, and the checks on them."""

from typing import Final

from primebook.engine.record import Clearing, Ticket
from primebook.engine.terms import MAX_PRICE, MAX_SIZE, PROTECTION_TICKS_MAX
from primebook.terms import Origin, Side, TimeInForce
from primebook.wire.fix.fields import title
from primebook.wire.fix.message import Fields
from primebook.wire.fix.values import scaled
from primebook.wire.generated import fix
from primebook.wire.generated.fix import MsgType, Tag

from ...order_entry import Refusal
from ..instruments import NO_PRODUCT
from ..orders import positions_of
from ..request import REPLACED_TAGS, FixRequest, TagMissing
from ..rows import Leg, Order

ORIGINS: Final = {
    fix.CustomerOrFirm.CUSTOMER: Origin.CUSTOMER,
    fix.CustomerOrFirm.FIRM: Origin.FIRM,
    fix.CustomerOrFirm.BROKER_DEALER: Origin.BROKER,
    fix.CustomerOrFirm.MARKET_MAKER: Origin.MM,
    fix.CustomerOrFirm.AWAY_MARKET_MAKER: Origin.AWAY_MM,
    fix.CustomerOrFirm.PROFESSIONAL_CUSTOMER: Origin.PRO_CUSTOMER,
}
TIMES_IN_FORCE: Final = {
    fix.TimeInForce.DAY: TimeInForce.DAY,
    fix.TimeInForce.GOOD_TILL_CANCEL: TimeInForce.GTC,
    fix.TimeInForce.AT_THE_OPENING: TimeInForce.OPG,
    fix.TimeInForce.IMMEDIATE_OR_CANCEL: TimeInForce.IOC,
}
RESPONSE: Final = fix.TimeInForce.AUCTION_OR_CANCEL
TEXT_SIZE_MAX: Final = 13
_CLEARED_BY: Final = [Tag.ClearingAccount, Tag.ClientID, Tag.BillingMPID, Tag.IndividualAllocID, Tag.ExecutingMPID]
_KEPT_TAGS: Final = [Tag.CustomerOrFirm, Tag.Account, *_CLEARED_BY, Tag.ExecInst, Tag.ComplexAuctionInstruction]


def not_supported(fields: Fields, tag: int) -> Refusal:
    return Refusal("not_supported", f"{title(tag)} may not be {fields.get(tag)} here")


def check_options(fields: Fields) -> None:
    """Those tags that have a harmless value, and others that we cannot honour."""
    if fields.is_set(Tag.Attributable):
        raise Refusal("not_supported", f"{title(Tag.Attributable)}: this venue's feeds name nobody")
    if fields.get(Tag.HandlInst) not in ("", fix.HandlInst.AUTOMATED):
        raise not_supported(fields, Tag.HandlInst)
    if len(fields.get(Tag.Text)) > TEXT_SIZE_MAX:
        raise Refusal("bad_field", f"{title(Tag.Text)} has over {TEXT_SIZE_MAX} characters")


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
    if fields.get(Tag.OrdType) == fix.OrdType.LIMIT:
        return cents(required(fields, Tag.Price))
    if fields.get(Tag.Price):
        raise Refusal("bad_field", f"a market order has no {title(Tag.Price)}")
    return None


def side_of(fields: Fields) -> Side:
    return Side.BUY if fields.get(Tag.Side) == fix.Side.BUY else Side.SELL


def time_in_force_of(fields: Fields) -> TimeInForce:
    found = TIMES_IN_FORCE.get(fields.get(Tag.TimeInForce))
    if found is None:
        raise not_supported(fields, Tag.TimeInForce)
    return found


def protection_ticks_of(fields: Fields) -> int | None:
    """As at MIAX, -1 and 21 to 99 ask for as little protection as there can be."""
    text = fields.get(Tag.MaxPriceLevels)
    if text and text != "-1" and not (text.isdecimal() and int(text) < 100):
        raise Refusal("bad_field", f"{title(Tag.MaxPriceLevels)} must be from -1 to 99")
    return None if not text else PROTECTION_TICKS_MAX if text == "-1" else min(int(text), PROTECTION_TICKS_MAX)


def origin_of(fields: Fields) -> Origin:
    origin = ORIGINS[fields.get(Tag.CustomerOrFirm)]
    if origin is Origin.AWAY_MM:
        required(fields, Tag.ClearingAccount)
    return origin


def require_open_or_close(fields: Fields, tag: int, origin: Origin) -> None:
    if origin is not Origin.MM and origin is not Origin.AWAY_MM:
        required(fields, tag)


def instructions_of(fields: Fields, allowed: str) -> str:
    """Tag 18's letters."""
    text = fields.get(Tag.ExecInst)
    if text and not set(text.split(" ")) <= set(allowed):
        raise not_supported(fields, Tag.ExecInst)
    return text


def product_of(request: FixRequest) -> int:
    message = request.message
    if message.get(Tag.SecurityType) != fix.SecurityType.OPTION:
        raise not_supported(message, Tag.SecurityType)
    return _known(find_product(request))


def find_product(request: FixRequest) -> int:
    message = request.message
    expiry = 100 * message.number(Tag.MaturityMonthYear) + message.number(Tag.MaturityDay)
    is_call = message.get(Tag.PutOrCall) == fix.PutOrCall.CALL
    return request.directory.instruments.find(message.get(Tag.Symbol), expiry, is_call, message.get(Tag.StrikePrice))


def legs_of(request: FixRequest) -> list[Leg]:
    message = request.message
    if message.type != MsgType.NewOrderCrossMultileg and message.get(Tag.SecurityType) != fix.SecurityType.MULTILEG:
        raise not_supported(message, Tag.SecurityType)
    legs = [_leg(request, entry) for entry in message.entries(Tag.NoLegs)]
    if not legs:
        raise Refusal("bad_strategy", "it has no legs")
    return legs


def _leg(request: FixRequest, entry: Fields) -> Leg:
    if entry.get(Tag.LegCFICode)[:2] not in ("OC", "OP"):
        raise not_supported(entry, Tag.LegCFICode)
    if entry.get(Tag.LegSide) not in (fix.LegSide.BUY, fix.LegSide.SELL):
        raise not_supported(entry, Tag.LegSide)
    instruments, is_call = request.directory.instruments, entry.get(Tag.LegCFICode)[1] == "C"
    expiry, strike = int(required(entry, Tag.LegMaturityDate)), required(entry, Tag.LegStrikePrice)
    product = _known(instruments.find(entry.get(Tag.LegSymbol), expiry, is_call, strike))
    ratio = quantity(entry.get(Tag.LegRatioQty))
    tags = instruments.tags(product) + entry.copy_of([Tag.LegRefID, Tag.LegPositionEffect, Tag.LegCoveredOrUncovered])
    return Leg(product, ratio if entry.get(Tag.LegSide) == fix.LegSide.BUY else -ratio, tags)


def _known(product: int) -> int:
    if product == NO_PRODUCT:
        raise Refusal("unknown_instrument", "no such option is listed here")
    return product


def check_name(request: FixRequest, name: str) -> None:
    if request.directory.orders.of(request.mpid).has_used(name):
        raise Refusal("duplicate_id", "the MPID has used it today")


def new_order(request: FixRequest, name: str, buys: bool, size: int, limit: int | None, terms: Fields) -> Order:
    """It is the line's only if the engine accepts it."""
    id, lasting = request.directory.orders.take_id(), request.message.get(Tag.TimeInForce) or RESPONSE
    order = Order(request.mpid, id, name, buys, size, size, limit, lasting)
    order.line, order.routing, order.text = request.line.name, request.routing, terms.get(Tag.Text)
    order.terms, order.clearing = terms.copy_of(_KEPT_TAGS), terms.copy_of(REPLACED_TAGS)
    request.entering.append(order)
    return order


def ticket_of(name: str, terms: Fields, legs: list[Leg]) -> Ticket:
    positions = {0: Clearing(terms.get(Tag.OpenClose), terms.get(Tag.CoveredOrUncovered))} | positions_of(legs)
    firm, account, client = terms.get(Tag.ClearingFirm), terms.get(Tag.ClearingAccount), terms.get(Tag.ClientID)
    return Ticket(name, firm, account, client, terms.get(Tag.BillingMPID), terms.get(Tag.Text), positions)
