"""A firm that has asked for self-trade prevention never trades with itself, and it cancels nobody else's interest."""

from primebook.engine import commands, events
from primebook.engine.terms import OPENINGS, Cause, Context, Kind
from support.market import PUBLIC


class SelfTrades:
    ON = (events.Trade, events.Cancelled)

    def __init__(self, market):
        self.market = market
        self._asked = set()  # MPIDs

    def check_event(self, event):
        if isinstance(event, events.Trade):
            self._check_trade(event)
        elif event.cause is Cause.SELF_TRADE:
            assert self._is_covered(event.party), "self-trade prevention cancels what it does not cover"
            if event.party.member != getattr(self.market.command, "member", event.party.member):
                self.market.seen["one MPID's order cancels another's"] += 1

    def check_books(self):
        if isinstance(self.market.command, commands.PreventSelfTrades):
            self._asked.add(self.market.command.member)

    def _check_trade(self, trade):
        in_complex_auction = trade.auction and trade.context in (Context.COMPLEX, Context.LEGGED)
        if in_complex_auction or trade.context in OPENINGS or Kind.AGENCY in (trade.buyer.kind, trade.seller.kind):
            return
        if self.market.firm_of(trade.buyer.member) == self.market.firm_of(trade.seller.member):
            assert not (self._is_covered(trade.buyer) and self._is_covered(trade.seller)), "a firm trades with itself"

    def _is_covered(self, party):
        firms = {self.market.firm_of(member) for member in self._asked}
        return party.origin not in PUBLIC and self.market.firm_of(party.member) in firms
