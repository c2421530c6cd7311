"""House: a member may ask that its incoming interest cancel its resting interest, and not trade with it."""

from ..state.exchange import Exchange
from ..state.ladder import Level
from ..state.order import Order
from ..terms import Cause


def prevent_self_trade(exchange: Exchange, incoming: Order, level: Level) -> bool:
    """Call it before a price is shared. Returns whether anything was cancelled, which may have emptied the level."""
    if not avoids_itself(incoming):
        return False
    own = own_interest(incoming, level)
    for order in own:
        exchange.cancel(order, Cause.SELF_TRADE)
    return bool(own)


def avoids_itself(incoming: Order) -> bool:
    return incoming.member.firm.mpids_preventing_self_trades > 0 and not incoming.public


def own_interest(incoming: Order, level: Level) -> list[Order]:
    """Public customers trade for themselves."""
    return [
        order for order in level.after_customers() if order.member.firm is incoming.member.firm and not order.public
    ]
