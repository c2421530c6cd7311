"""Which orders FIX reports on. A binary order is followed from its entry, if a drop copy gets its fills."""

from typing import Final

from primebook.engine import commands
from primebook.engine.commands import Command
from primebook.engine.events import Party
from primebook.engine.state.strategy import is_reversed
from primebook.engine.terms import FIRST_ASSIGNED_ID, Kind
from primebook.terms import Origin, Side
from primebook.wire.fix.writer import Writer

from ..decoders.values import ORIGINS, RESPONSE, TIMES_IN_FORCE
from ..directory import Directory
from ..orders import Leg, Order

_ORIGIN_CODES: Final = {origin: code for code, origin in ORIGINS.items()}
_TIME_IN_FORCE_CODES: Final = {time_in_force: code for code, time_in_force in TIMES_IN_FORCE.items()}


def is_reported(directory: Directory, mpid: str, id: int) -> bool:
    return id >= FIRST_ASSIGNED_ID or mpid in directory.drops


def order_of(directory: Directory, party: Party) -> Order | None:
    if party.kind is Kind.QUOTE or not is_reported(directory, party.member, party.id):
        return None
    return directory.orders.of(party.member).find(party.id)


def stand_in(directory: Directory, party: Party, product: int, buys: bool, price: int, size: int) -> Order:
    """For a quote, or an order from before its drop copy. Only what was open at this fill is known."""
    order = Order(party.member, party.id, name_of(party.id, party.index, party.kind), buys, size + party.left, price)
    order.instrument, order.terms = directory.instruments.tags(product), _terms(party.origin, "")
    return order


def name_of(id: int, index: int, kind: Kind) -> str:
    return f"{id}.{index}" if kind is Kind.QUOTE else str(id)


def follow_accepted(directory: Directory, command: Command, id: int) -> None:
    """Of the binary gateway."""
    if isinstance(command, commands.NewOrder):
        order = _add(
            directory, command.member, id, command.side, command.size, command.limit, command.origin, command.account
        )
        order.instrument, order.time_in_force = (
            directory.instruments.tags(command.option),
            _TIME_IN_FORCE_CODES[command.time_in_force],
        )
    elif isinstance(command, commands.ComplexOrder):
        order = _add(
            directory, command.member, id, command.side, command.size, command.limit, command.origin, command.account
        )
        order.time_in_force = _TIME_IN_FORCE_CODES[command.time_in_force]
        _give_legs(directory, order, command.legs or directory.exchange.strategies[command.strategy].definition())
    elif isinstance(command, commands.Respond):
        _follow_response(directory, command)
    elif isinstance(command, commands.PairedOrder):
        _follow_half(directory, command, id)
    elif isinstance(command, commands.Replace):
        _follow_replace(directory, command)


def _add(
    directory: Directory, mpid: str, id: int, side: Side, size: int, limit: int | None, origin: Origin, account: str
) -> Order:
    order = Order(mpid, id, str(id), side is Side.BUY, size, limit)
    order.terms = _terms(origin, account)
    order.time_in_force = RESPONSE
    directory.orders.add(order)
    return order


def _terms(origin: Origin, account: str) -> bytes:
    return Writer().text(204, _ORIGIN_CODES[origin]).text(1, account).done()


def _follow_response(directory: Directory, command: commands.Respond) -> None:
    terms = (command.side, command.size, command.price, command.origin, command.account)
    order = _add(directory, command.member, command.id, *terms)
    if command.complex:
        _give_legs(directory, order, directory.exchange.strategies[command.instrument].definition())
    else:
        order.instrument = directory.instruments.tags(command.instrument)


def _follow_half(directory: Directory, command: commands.PairedOrder, id: int) -> None:
    if id == command.id:
        order = _add(
            directory, command.member, id, command.side, command.size, command.price, command.origin, command.account
        )
    else:
        order = _add(
            directory, command.member, id, command.side.opposite, command.size, command.price, command.contra_origin, ""
        )
    if command.complex:
        _give_legs(directory, order, command.legs or directory.exchange.strategies[command.option].definition())
    else:
        order.instrument = directory.instruments.tags(command.option)


def _follow_replace(directory: Directory, command: commands.Replace) -> None:
    order = directory.orders.of(command.member).find(command.target)
    if order is not None and command.size > order.filled:
        order.size, order.left, order.limit = command.size, command.size - order.filled, command.limit
        directory.orders.note_change(order)


def _give_legs(directory: Directory, order: Order, legs: list[tuple[int, int]]) -> None:
    order.legs = [Leg(product, ratio, directory.instruments.tags(product), 0, 0) for product, ratio in legs]
    order.instrument = directory.instruments.strategy_tags(legs[0][0])
    order.is_reversed = is_reversed(legs)
