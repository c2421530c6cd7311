"""`lo` and `lp`: what a member has, as of one place in its stream."""

import time

from primebook.engine.state.member import Member
from primebook.engine.state.order import Order
from primebook.engine.terms import FIRST_ASSIGNED_ID
from primebook.wire.generated import write_gateway as write

from ..order_entry import Refusal
from .request import BinaryRequest


def list_orders(request: BinaryRequest) -> None:
    member, count = _member_of(request), 0
    for order in member.orders.values():
        if order.id < FIRST_ASSIGNED_ID:
            _write_order(request, order)
            count += 1
    _end(request, count, len(member.orders))


def _write_order(request: BinaryRequest, order: Order) -> None:
    write.open_order(
        request.session.stream.unsequenced_packet(),
        request.id,
        request.member,
        order.id,
        order.side.book.id,
        order.side.book.is_complex,
        order.side_as_entered(),
        order.limit_as_entered(),
        order.size,
        order.left + order.away,
        order.away,
        order.origin,
        order.time_in_force,
        order.in_auction,
        order.cancelled,
    )


def list_positions(request: BinaryRequest) -> None:
    member = _member_of(request)
    for each in member.positions.values():
        out = request.session.stream.unsequenced_packet()
        write.position(out, request.id, request.member, each.id, each.net(), each.bought, each.sold)
    _end(request, len(member.positions), len(member.positions))


def _member_of(request: BinaryRequest) -> Member:
    if request.member not in request.entitlements.mpids:
        raise Refusal("unknown_mpid", "the MPID does not belong to this login")
    if not request.session.listing.refill(time.monotonic()):
        raise Refusal("too_often", f"a login is given {request.session.listing.per_second} entries a second")
    return request.directory.exchange.members.get(request.member) or Member(request.member)


def _end(request: BinaryRequest, count: int, looked_at: int) -> None:
    stream = request.session.stream
    request.session.listing.spend(looked_at)
    out = stream.unsequenced_packet()
    write.list_ended(out, request.id, request.member, count, stream.last)
