"""Why an order that is still open has not had more."""

from primebook.engine.state.book import BookSide
from primebook.engine.state.order import Order
from primebook.engine.state.strategy import Strategy
from primebook.prices import dollars


def why_still_open(order: Order) -> str:
    side, level = order.side, order.level
    if order.in_auction or (level is None and not order.away):
        return "it is waiting for its auction to end"
    if level is None:
        return f"{order.away} are at an away market, which has not yet reported"
    if side.book.is_pre_open:
        return "it is waiting for the opening"
    better = sum(each.size for each in side.levels_to(side.cent_better(level.price)))
    others = level.orders()
    if order.customer:
        ahead = sum(each.left for each in others[: others.index(order)])
    else:
        ahead = sum(each.left for each in others if each.customer or each.is_priority_quote())
    state = "wait on the Route Timer to be routed" if order.timed and order.routable else "rest"
    place = f"tier {1 if order.customer else 3}, behind {better} at better prices and {ahead} at its own"
    return f"{order.left} {state} at {dollars(level.price)}; {place}; {_far_market(side.opposite())}"


def _far_market(far: BookSide) -> str:
    name, national = "bid" if far.buys else "offer", far.national()
    if isinstance(far.book, Strategy):
        implied = far.book.implied(far.opposite())
        return f"the legs imply no {name}" if implied is None else f"the legs' {name} is {dollars(implied)}"
    return f"there is no {name}" if national == far.missing else f"the national {name} is {dollars(national)}"
