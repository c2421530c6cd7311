"""Patterns that a person should look into. A lead is evidence, not a finding."""

from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass

from engine import commands, events
from engine.terms import MILLISECOND, Ending, Kind, Origin
from primebook.terms import dollars
from service.describe import clock_time
from service.explain import AUCTIONS
from service.history.reading import Catalogue, Entry
from service.history.stories import Story

SECOND = 1000 * MILLISECOND
EARLY_ENDINGS_A_DAY = 3
TINY_SIZE = 2
TINY_ORDERS = 3
TINY_WINDOW = 60 * SECOND
ORDERS_A_DAY_MAX = 390
EVIDENCE_MAX = 20
_ORDERS = (commands.NewOrder, commands.ComplexOrder, commands.PairedOrder, commands.Respond)


@dataclass(frozen=True)
class Lead:
    rule: str
    pattern: str
    member: str
    account: str
    period: str
    count: int
    evidence: list[str]  # the first `EVIDENCE_MAX`


class Surveillance:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._counts: Counter[tuple[str, str, str, str, str]] = Counter()
        self._evidence: dict[tuple[str, str, str, str, str], list[str]] = defaultdict(list)
        self._tiny: dict[tuple[object, ...], deque[tuple[int, str]]] = defaultdict(deque)
        self._exposed: OrderedDict[tuple[str, int], int] = OrderedDict()  # when the last second's orders came in
        self._orders: dict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
        self._dates: dict[str, set[str]] = defaultdict(set)

    def add_auction(self, story: Story, date: str) -> None:
        """515A.01: ending auctions early with unrelated orders."""
        ended, started = story.ended, story.started
        if ended is not None and ended.ended_by is not None and ended.ending is not Ending.RESPONSE_AT_BOOK:
            member, after = ended.ended_by.member, (ended.time - story.time) / MILLISECOND
            whose = "its own auction" if member == started.agency.member else "auction"
            evidence = f"{whose} {started.id} after {after:.1f} ms, {ended.ending}, by id {ended.ended_by.id}"
            self._note("515A.01", "ends auctions early", member, "", date, evidence)

    def add(self, entry: Entry) -> None:
        command = entry.command
        if entry.date:
            self._dates[entry.date[:7]].add(entry.date)
        accepted = any(type(event) is events.Accepted for event in entry.events[:3])
        if accepted and isinstance(command, commands.Replace):
            self._expose(command.member, command.target, entry.time)
        elif accepted and isinstance(command, _ORDERS):
            self._expose(command.member, command.id, entry.time)
            if command.origin is Origin.CUSTOMER and command.account:
                self._orders[command.member, command.account, entry.date[:7]][entry.date] += 1
            if isinstance(command, commands.PairedOrder) and command.size <= TINY_SIZE:
                self._add_tiny(entry, command)
        for event in entry.events:
            if type(event) is events.Trade and event.buyer.member == event.seller.member:
                self._check_exposure(entry, event)

    def leads(self) -> list[Lead]:
        found = [
            Lead(*key, count, self._evidence[key])
            for key, count in self._counts.items()
            if key[1] != "ends auctions early" or count >= EARLY_ENDINGS_A_DAY
        ]
        return sorted(
            [*found, *self._busy_accounts()], key=lambda lead: (lead.period, lead.rule, lead.pattern, lead.member)
        )

    def _note(self, rule: str, pattern: str, member: str, account: str, period: str, evidence: str) -> None:
        key = (rule, pattern, member, account, period)
        self._counts[key] += 1
        if self._counts[key] <= EVIDENCE_MAX:
            self._evidence[key].append(evidence)

    def _add_tiny(self, entry: Entry, order: commands.PairedOrder) -> None:
        """515A.01: an agency order broken into pieces of two contracts or fewer."""
        run = self._tiny[order.member, order.account, order.option, order.side]
        while run and entry.time - run[0][0] > TINY_WINDOW:
            run.popleft()
        name = self._catalogue.name(order.option)
        run.append((entry.time, f"id {order.id} at {clock_time(entry.time)}: {order.side} {order.size} {name}"))
        for position in range(len(run)) if len(run) >= TINY_ORDERS else ():
            time, evidence = run[position]
            if evidence:
                self._note("515A.01", "splits agency orders", order.member, order.account, entry.date, evidence)
                run[position] = (time, "")

    def _expose(self, member: str, id: int, time: int) -> None:
        while self._exposed and time - next(iter(self._exposed.values())) >= SECOND:
            self._exposed.popitem(last=False)
        self._exposed[member, id] = time
        self._exposed.move_to_end((member, id))

    def _check_exposure(self, entry: Entry, trade: events.Trade) -> None:
        """520: trading as principal with one's own customer, who was not first shown to the market for a second."""
        for customer, principal in ((trade.buyer, trade.seller), (trade.seller, trade.buyer)):
            if customer.origin not in (Origin.CUSTOMER, Origin.PRO_CUSTOMER) or principal.origin not in (
                Origin.FIRM,
                Origin.MM,
            ):
                continue
            exposure = entry.time - self._exposed.get((customer.member, customer.id), 0)
            if (
                exposure < SECOND
                and not trade.auction
                and trade.context not in AUCTIONS
                and customer.kind is Kind.ORDER
            ):
                terms = f"{trade.size} at {dollars(trade.price)}"
                evidence = f"trade {trade.id}, {terms}: order {customer.id} exposed for {exposure // MILLISECOND} ms"
                self._note("520", "trades with its own customer", customer.member, "", entry.date, evidence)

    def _busy_accounts(self) -> Iterator[Lead]:
        """Rule 100: a Priority Customer places no more than 390 orders a day, on average over a month."""
        for (member, account, month), by_date in self._orders.items():
            total, days = by_date.total(), len(self._dates[month])
            if total > ORDERS_A_DAY_MAX * days:
                evidence = [f"{total / days:.1f} a day over {days} trading days"]
                evidence += [f"{date}: {count}" for date, count in by_date.items()]
                yield Lead("100", "is no Priority Customer", member, account, month, total, evidence[:EVIDENCE_MAX])
