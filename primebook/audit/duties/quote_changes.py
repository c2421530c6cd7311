"""What one command did to the standing quotes, told by its events. A side that is replaced has no event of its own."""

from primebook.audit.duties.quoting import ABSENT
from primebook.audit.entries import Entry
from primebook.engine import commands, events
from primebook.engine.state.member import QUOTES
from primebook.engine.terms import Cause, Kind
from primebook.terms import Side

# `QuotesPulled` comes with these, and says when they took effect. Their `Cancelled` events may follow a new quote.
_PULLS = frozenset(
    {Cause.HALT, Cause.CLOSE, Cause.RESTART, Cause.DISCONNECT, Cause.MASS_CANCEL, Cause.RISK, Cause.KILL_SWITCH}
)
_TOLD_OTHERWISE = _PULLS | {Cause.BAD_REPLACEMENT}  # for which there is a `Rejected`


class QuoteChanges:
    """They are to be applied in the order `emptied`, `pulled`, `entered`."""

    def __init__(self, entry: Entry) -> None:
        command = entry.command
        self.emptied: list[tuple[str, int, Side]] = []  # sides from before the command, by MPID and option
        self.pulled: set[tuple[str, str]] = set()  # by MPID and class, with whatever the command entered there
        self._bulk = command if type(command) is commands.Quotes else None
        self._rejected = {event.index for event in entry.events if type(event) is events.Rejected}
        self._gone = self._rejected.copy()  # the bulk's entries that did not come to rest
        for event in entry.events:
            if type(event) is events.Trade:
                self._note(event.buyer, event.option, Side.BUY)
                self._note(event.seller, event.option, Side.SELL)
            elif type(event) is events.Cancelled and event.cause not in _TOLD_OTHERWISE:
                self._note(event.party, event.instrument, event.side, event.cause)
            elif type(event) is events.QuotesPulled and not event.complex and not _spares_quotes(command, event):
                self.pulled.add((event.member, event.underlying))

    def entered(self) -> dict[int, list[int | None]]:
        """Return, for each option in a bulk quote, the bid and offer that it left. None is a side not named."""
        prices: dict[int, list[int | None]] = {}
        for index, entry in enumerate(self._bulk.entries if self._bulk else ()):
            price = ABSENT if entry.price is None or index in self._gone else entry.price
            prices.setdefault(entry.option, [None, None])[entry.side is Side.SELL] = price
        return prices

    def _note(self, party: events.Party, option: int, side: Side, cause: Cause | None = None) -> None:
        if party.kind is not Kind.QUOTE or party.left:
            return
        if self._is_of_this_bulk(party, option, side, cause):
            self._gone.add(party.index)
        else:
            self.emptied.append((party.member, option, side))

    def _is_of_this_bulk(self, party: events.Party, option: int, side: Side, cause: Cause | None) -> bool:
        """A maker may use a bulk's id again, so an old side can have the id and the index of its replacement."""
        bulk = self._bulk
        if bulk is None or (party.member, party.id) != (bulk.member, bulk.id) or party.index >= len(bulk.entries):
            return False
        entry = bulk.entries[party.index]
        if (entry.option, entry.side) != (option, side):
            return False
        if cause is not Cause.SELF_CROSS:
            return True
        first = max(0, party.index - 1) if side is Side.BUY else party.index  # of a pair, the offer enters last
        later = (other for index, other in enumerate(bulk.entries[first:], first) if index not in self._rejected)
        return any(_crosses(entry, other) for other in later)


def _crosses(entry: commands.QuoteEntry, other: commands.QuoteEntry) -> bool:
    if entry.option != other.option or entry.side is other.side or entry.price is None or other.price is None:
        return False
    return entry.price >= other.price if entry.side is Side.BUY else entry.price <= other.price


def _spares_quotes(command: commands.Command, pulled: events.QuotesPulled) -> bool:
    """A mass cancel of eQuotes alone is announced in the same way."""
    return pulled.cause is Cause.MASS_CANCEL and type(command) is commands.MassCancel and not command.locks & QUOTES
