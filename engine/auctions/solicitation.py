"""515A(b)(2)(iii): how a solicitation ends. Its agency order is all or none."""

from ..events import Why
from ..state.exchange import Exchange
from ..terms import Cause, Context, Rule
from .allocation import Walk, allocate


def settle(exchange: Exchange, walk: Walk) -> bool:
    """Returns whether the agency order filled from the crowd, and not from the solicited order."""
    auction, own = walk.auction, walk.own
    agency, solicited, stop, far = auction.agency, auction.contra, auction.stop, own.opposite()
    usable = [price for price in walk.prices() if own.reaches(far.away, price)]
    customer_rests = any(level.has_customer() for level in far.levels_to(stop))
    # (C): better prices cover the order. (B)(1): the initiating price counts too, if a customer rests within it.
    if sum([walk.interest_at(price).size for price in usable if price != stop or customer_rests]) >= agency.left:
        allocate(exchange, walk, None)
        return True
    within_nbbo = not own.better(own.national(), stop) and not own.better(stop, far.national())
    if solicited is not None and within_nbbo and not customer_rests:  # (A)
        why = Why(Rule.SOLICITED, agency.left)
        exchange.trade(agency, solicited, agency.left, stop, Context.SOLICITATION, auction.id, why)
    else:
        exchange.give_up(agency, Cause.UNFILLED)
    return False
