"""Where an order's life begins: the terms that a command gives it, and the part that it plays in a fill."""

from primebook.terms import TimeInForce

from .commands import Command, ComplexOrder, NewOrder, PairedOrder, Respond
from .events import Entered
from .record import Legs
from .terms import Kind, Role


def entry_of(command: NewOrder | ComplexOrder, instrument: int, legs: Legs | None) -> Entered:
    """Its serial is 0 until it is admitted."""
    return Entered(
        member=command.member,
        id=command.id,
        serial=0,
        kind=command.kind,
        origin=command.origin,
        instrument=instrument,
        legs=legs,
        side=command.side,
        size=command.size,
        limit=command.limit,
        time_in_force=command.time_in_force,
        account=command.account,
        ticket=command.ticket,
    )


def response_of(command: Respond, legs: Legs | None) -> Entered:
    terms = (command.instrument, legs, command.side, command.size, command.price, TimeInForce.DAY)
    entered = Entered(command.member, command.id, 0, command.kind, command.origin, *terms, command.account)
    entered.ticket, entered.answers = command.ticket, command.auction
    return entered


def halves_of(command: PairedOrder, instrument: int, legs: Legs | None) -> tuple[Entered, Entered]:
    """Return the agency order and its contra."""
    member, terms = command.member, (command.size, command.price, TimeInForce.DAY)
    agency = Entered(member, command.id, 0, Kind.AGENCY, command.origin, instrument, legs, command.side, *terms)
    side, origin = command.side.opposite, command.contra_origin
    contra = Entered(member, command.contra_id, 0, Kind.CONTRA, origin, instrument, legs, side, *terms)
    agency.account, agency.ticket, agency.is_cross = command.account, command.ticket, command.cross
    contra.account, contra.ticket, contra.is_cross = command.contra_account, command.contra_ticket, command.cross
    return agency, contra


def asked_for(command: Command, strategies: dict[int, Legs]) -> list[Entered]:
    """Return the orders that a command would enter, for a reader that has no word of them from the engine."""
    if isinstance(command, NewOrder):
        return [entry_of(command, command.option, None)]
    if isinstance(command, ComplexOrder):
        return [entry_of(command, command.strategy, command.legs or strategies.get(command.strategy, []))]
    if isinstance(command, Respond):
        return [response_of(command, strategies.get(command.instrument, []) if command.complex else None)]
    if isinstance(command, PairedOrder):
        legs = (command.legs or strategies.get(command.option, [])) if command.complex or command.legs else None
        return list(halves_of(command, command.option, legs))
    return []


def role_in_fill(own: Role | None, takes: bool, auction: int) -> Role:
    """`own` is the role of an order that was entered for an auction, a route timer or an imbalance."""
    if own is not None:
        return own
    return Role.UNRELATED if auction else Role.TAKER if takes else Role.MAKER
