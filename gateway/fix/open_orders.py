"""One MPID's open FIX orders, grouped so that a mass cancel costs no more than the orders that it takes."""

from typing import Final, final

from primebook.engine.state.member import Member
from primebook.wire.generated import fix

from .rows import Order

# An order's traits. Their sum is its kind, and a mass cancel takes some of the kinds.
GTC: Final = 1
COMPLEX: Final = 2
CANCELS_ON_DISCONNECT: Final = 4
KINDS: Final = 8

Ids = dict[int, None]


@final
class OpenOrders:
    """An order leaves as soon as a mass cancel has taken it, though the engine may cancel it a few slices later."""

    def __init__(self, member: Member) -> None:
        self._member = member
        self._groups: dict[tuple[str, int], dict[str, Ids]] = {}  # by line and kind, and then by class
        self._group_of: dict[int, Ids] = {}

    def follow(self, order: Order) -> None:
        """Call it after any change to one of the MPID's orders."""
        if (group := self._group_of.pop(order.id, None)) is not None:
            del group[order.id]
        live = self._member.orders.get(order.id)
        if live is not None and order.line:
            by_class = self._groups.setdefault((order.line, _kind_of(order)), {})
            group = self._group_of[order.id] = by_class.setdefault(live.side.book.option_class.underlying, {})
            group[order.id] = None

    def take(self, line: str, kinds: list[int], underlying: str) -> list[int]:
        """Remove a line's orders of some kinds, in one class or in all. Return their ids, oldest first."""
        ids: list[int] = []
        for kind in kinds:
            by_class = self._groups.get((line, kind), {})
            for name in [underlying] if underlying else list(by_class):
                ids.extend(by_class.pop(name, {}))
        for id in ids:
            del self._group_of[id]
        return sorted(ids)


def _kind_of(order: Order) -> int:
    kind = GTC if order.time_in_force == fix.TimeInForce.GOOD_TILL_CANCEL else 0
    if order.legs:
        kind += COMPLEX
    return kind + CANCELS_ON_DISCONNECT if order.cancels_on_disconnect else kind
