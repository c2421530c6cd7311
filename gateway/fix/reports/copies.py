"""Binary orders and quotes in FIX's terms, for the drop copies of their MPIDs."""

from typing import Final

from primebook.engine.events import Entered, Party
from primebook.engine.state.strategy import is_reversed
from primebook.engine.terms import Kind
from primebook.terms import Origin, Side
from primebook.wire.fix.writer import Writer
from primebook.wire.generated import fix
from primebook.wire.generated.fix import Tag

from ..decoders.values import ORIGINS, TIMES_IN_FORCE
from ..directory import Directory
from ..rows import Leg, Order

_ORIGIN_CODES: Final = {origin: code for code, origin in ORIGINS.items()}
TIME_IN_FORCE_CODES: Final = {time_in_force: code for code, time_in_force in TIMES_IN_FORCE.items()}


def copy_of(directory: Directory, event: Entered) -> Order:
    is_for_auction = event.answers is not None or event.kind is Kind.AGENCY or event.kind is Kind.CONTRA
    lasting = fix.TimeInForce.AUCTION_OR_CANCEL if is_for_auction else TIME_IN_FORCE_CODES[event.time_in_force]
    buys, size = event.side is Side.BUY, event.size
    order = Order(event.member, event.id, str(event.id), buys, size, size, event.limit, lasting)
    order.serial, order.terms, tags = event.serial, _terms(event.origin, event.account), directory.instruments.tags
    if event.legs is None:
        order.instrument = tags(event.instrument)
    else:
        order.legs = [Leg(product, ratio, tags(product)) for product, ratio in event.legs]
        order.instrument = directory.instruments.strategy_tags(event.legs[0][0])
        order.is_reversed = is_reversed(event.legs)
    return order


def stand_in(directory: Directory, party: Party, product: int, buys: bool, price: int, size: int, left: int) -> Order:
    """For a quote, or an order from before its drop copy. Only this fill is known, and what it has `left`."""
    name, lasting = name_of(party.id, party.index, party.kind), "" if party.kind is Kind.ORDER else fix.TimeInForce.DAY
    order = Order(party.member, party.id, name, buys, size + left, left, price, lasting)
    order.instrument, order.terms = directory.instruments.tags(product), _terms(party.origin, "")
    order.filled, order.value, order.is_carried = size, size * price, party.kind is Kind.ORDER
    return order


def name_of(id: int, index: int, kind: Kind) -> str:
    return f"{id}.{index}" if kind is Kind.QUOTE else str(id)


def _terms(origin: Origin, account: str) -> bytes:
    return Writer().text(Tag.CustomerOrFirm, _ORIGIN_CODES[origin]).text(Tag.Account, account).done()
