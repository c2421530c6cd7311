"""Patterns that a person should look into."""

from collections import Counter, OrderedDict, defaultdict
from collections.abc import Iterator

from primebook.audit.auction_conduct import PUBLIC_ORIGINS, AuctionConduct
from primebook.audit.entries import Entry, Firm, ReferenceData
from primebook.audit.explanations import AUCTIONS
from primebook.audit.leads import EVIDENCE_MAX, Lead, Pattern, Tally
from primebook.engine import events
from primebook.engine.terms import MILLISECOND, OPENINGS, Kind
from primebook.prices import dollars
from primebook.terms import Origin

SECOND = 1000 * MILLISECOND
ORDERS_A_DAY_MAX = 390
TRADES_WITH_CUSTOMER = Pattern("520", "trades with its own customer")
_Account = tuple[Firm, str, str]  # its firm, its name and a month


class Surveillance:
    def __init__(self, reference: ReferenceData) -> None:
        self._reference = reference
        self._tally = Tally(reference)
        self.auctions = AuctionConduct(reference, self._tally)
        self._exposed: OrderedDict[int, int] = OrderedDict()  # when the last second's orders came in, by serial
        self._orders: dict[_Account, Counter[str]] = defaultdict(Counter)  # by date
        self._mpids: dict[_Account, set[str]] = defaultdict(set)
        self._dates: dict[str, set[str]] = defaultdict(set)

    def add(self, entry: Entry) -> None:
        if entry.date:
            self._dates[entry.date[:7]].add(entry.date)
        self.auctions.add(entry)
        for event in entry.events:
            if isinstance(event, events.Entered | events.Replaced):
                self._expose(event.serial, entry.time)
            if type(event) is events.Entered and event.origin is Origin.CUSTOMER and event.account:
                account = (self._reference.firm_of(event.member), event.account, entry.date[:7])
                self._orders[account][entry.date] += 1
                self._mpids[account].add(event.member)
            elif type(event) is events.Trade and self._reference.is_one_firm(event.buyer.member, event.seller.member):
                self._check_exposure(entry, event)

    def leads(self) -> list[Lead]:
        found = [*self._tally.leads(), *self._busy_accounts()]
        return sorted(found, key=lambda lead: (lead.period, lead.rule, lead.pattern, lead.member))

    def _expose(self, serial: int, time: int) -> None:
        while self._exposed and time - next(iter(self._exposed.values())) >= SECOND:
            self._exposed.popitem(last=False)
        self._exposed[serial] = time
        self._exposed.move_to_end(serial)

    def _check_exposure(self, entry: Entry, trade: events.Trade) -> None:
        """520: trading as principal with one's own customer, who was not first shown to the market for a second."""
        for customer, principal in ((trade.buyer, trade.seller), (trade.seller, trade.buyer)):
            is_public = customer.origin in PUBLIC_ORIGINS and customer.kind is Kind.ORDER
            is_on_book = not trade.auction and trade.context not in (*AUCTIONS, *OPENINGS)
            exposure = entry.time - self._exposed.get(customer.serial, 0)
            if is_public and principal.origin in (Origin.FIRM, Origin.MM) and is_on_book and exposure < SECOND:
                terms = f"{trade.size} at {dollars(trade.price)}"
                evidence = f"trade {trade.id}, {terms}: order {customer.id} exposed for {exposure // MILLISECOND} ms"
                self._tally.note(TRADES_WITH_CUSTOMER, [customer.member, principal.member], "", entry.date, evidence)

    def _busy_accounts(self) -> Iterator[Lead]:
        """Rule 100: a Priority Customer places no more than 390 orders a day, on average over a month."""
        for (firm, account, month), by_date in self._orders.items():
            total, days = by_date.total(), len(self._dates[month])
            if total > ORDERS_A_DAY_MAX * days:
                evidence = [f"{total / days:.1f} a day over {days} trading days"]
                evidence += [f"{date}: {count}" for date, count in by_date.items()]
                mpids, shown = ", ".join(sorted(self._mpids[firm, account, month])), evidence[:EVIDENCE_MAX]
                yield Lead("100", "is no Priority Customer", mpids, account, month, total, shown, firm.name)
