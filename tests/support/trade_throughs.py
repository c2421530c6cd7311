"""Nothing but an ISO or a stopped order trades through the away market."""

from primebook.engine import events
from primebook.engine.terms import OPENINGS, Context, Kind, Rule
from support.market import key_of, parties_of

STOPPED = (Context.PRIME, Context.ISO_PRIME, Context.COMPLEX_PRIME)


class TradeThroughs:
    ON = (events.Trade, events.Opened)

    def __init__(self, market):
        self.market = market

    def check_event(self, event):
        if isinstance(event, events.Opened):
            self._check_leftovers(event.option)
            return
        for role, (party, side) in zip(("taker", "maker"), parties_of(event)):
            is_held = self._is_taker_held(event, party) if role == "taker" else self._is_maker_held(event, party)
            if self.market.is_through_away(event.option, side, event.price):
                assert not is_held, f"the {role} trades through"
                self.market.seen["an exempt trade-through"] += 1

    def _is_taker_held(self, trade, taker):
        if trade.why.rule is Rule.LOCKED_CUSTOMER:  # who is resting interest
            return False
        if taker.kind is Kind.AGENCY:
            return trade.context in (Context.SOLICITATION, Context.CROSS)
        return not self.market.terms[key_of(taker)].iso

    def _is_maker_held(self, trade, maker):
        """Ordinary resting interest trades at its price, even if an away quote has since crossed it."""
        if trade.context in (*OPENINGS, Context.CROSS, Context.COMPLEX) or trade.why.rule is Rule.SOLICITED:
            return True
        terms, was = self.market.terms[key_of(maker)], self.market.before.get(key_of(maker))
        if trade.why.rule is Rule.ENDING_ORDER:
            return not terms.iso
        follows_away = terms.is_response or (was is not None and (was.managed or was.waiting))
        return follows_away and trade.context not in STOPPED

    def _check_leftovers(self, option):
        market = self.market
        if any(
            isinstance(event, events.Routed | events.Accepted | events.Entered | events.Replaced)
            for event in market.to_come
        ):
            return  # the away market may have moved since
        for each in market.after.values():
            if each.book == (option, False):
                assert not market.is_through_away(option, each.side, each.price), "it opens booked through the ABBO"
                if each.managed and each.key in market.before and market.terms[each.key].iso:
                    market.seen["a former ISO is managed"] += 1
