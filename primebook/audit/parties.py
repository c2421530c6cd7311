"""Whom an event is about, and what people call them."""

from primebook.engine import events
from primebook.engine.events import Event, Party
from primebook.engine.terms import Kind


def parties_of(event: Event) -> list[Party]:
    match event:
        case events.Trade():
            return [event.buyer, event.seller]
        case events.ComplexTrade():
            return [event.taker] if event.maker is None else [event.taker, event.maker]
        case events.AuctionStarted() | events.AuctionEnded():
            return [event.agency]
    party = getattr(event, "party", None)
    return [party] if isinstance(party, Party) else []


def label(party: Party) -> str:
    return f"{party.member}:{party.id}" + (f" ({party.kind})" if party.kind in (Kind.QUOTE, Kind.CONTRA) else "")
