"""515A.01: conduct that games an auction, or keeps others from starting one. The thresholds are our own."""

from collections import defaultdict, deque

from primebook.audit.auction_records import AuctionRecord, Response
from primebook.audit.entries import Entry, Firm, ReferenceData
from primebook.audit.explanations import maker_of
from primebook.audit.leads import Pattern, Tally
from primebook.audit.nbbo import NbboTracker
from primebook.audit.trail import instrument_name
from primebook.audit.wording import clock_time
from primebook.engine import commands, events
from primebook.engine.terms import MILLISECOND, AuctionKind, Kind, Rule
from primebook.prices import dollars
from primebook.terms import Origin, Side

ENDS_EARLY = Pattern("515A.01", "ends auctions early", 3)
SPLITS_ORDERS = Pattern("515A.01", "splits agency orders")
SPLITS_RESPONSES = Pattern("515A.01", "splits responses")
TAKES_OWN_AUCTION = Pattern("515A.01", "ends its own auction to trade with it")
ANSWERS_OWN_AUCTION = Pattern("515A.01", "responds to its own auction under another MPID")
HOLDS_OPTIONS = Pattern("515A.01", "holds options with auctions that cannot trade")

TINY_SIZE = 2
TINY_ORDERS = 3
TINY_WINDOW = 60_000 * MILLISECOND
RESPONSE_PIECES = 3
PUBLIC_ORIGINS = (Origin.CUSTOMER, Origin.PRO_CUSTOMER)


class AuctionConduct:
    def __init__(self, reference: ReferenceData, tally: Tally) -> None:
        self._reference = reference
        self._tally = tally
        self._nbbo = NbboTracker()
        self._tiny: dict[tuple[object, ...], deque[tuple[int, str, str]]] = defaultdict(deque)
        self._out_of_reach: dict[int, str] = {}  # running auctions that began outside their market, and how

    def add(self, entry: Entry) -> None:
        for event in entry.events:
            if (
                type(event) is events.Entered
                and event.kind is Kind.AGENCY
                and event.size <= TINY_SIZE
                and not event.is_cross
            ):
                self._check_split_order(entry, event)
            elif type(event) is events.AuctionStarted and (evidence := self._why_out_of_reach(event)):
                self._out_of_reach[event.id] = evidence
        self._nbbo.follow(entry)

    def add_auction(self, record: AuctionRecord, entry: Entry) -> None:
        """`entry` is the one that ended it."""
        started = record.started
        self._check_early_ending(record, entry)
        self._check_own_ending_order(record, entry.date)
        self._check_own_responses(record, entry.date)
        self._check_split_responses(record, entry.date)
        evidence = self._out_of_reach.pop(started.id, "")
        if evidence and not record.agency_fills():
            self._tally.note(HOLDS_OPTIONS, [started.agency.member], record.request.account, entry.date, evidence)

    def _check_early_ending(self, record: AuctionRecord, entry: Entry) -> None:
        """By an order, a quote or a response. When routed contracts come back is not their owner's choice."""
        ended, started = record.ended, record.started
        if ended is not None and ended.ended_by is not None and not isinstance(entry.command, commands.AwayReport):
            member, after = ended.ended_by.member, (ended.time - record.time) / MILLISECOND
            whose = "its own auction" if self._reference.is_one_firm(member, started.agency.member) else "auction"
            evidence = f"{whose} {started.id} after {after:.1f} ms, {ended.ending}, by id {ended.ended_by.id}"
            self._tally.note(ENDS_EARLY, [member], "", entry.date, evidence)

    def _check_own_ending_order(self, record: AuctionRecord, date: str) -> None:
        """An ending order ranks ahead of the responses, even if it is the initiating member's own."""
        initiator = record.started.agency.member
        for trade in record.complex_trades if record.is_complex else record.agency_fills():
            maker = maker_of(trade) if isinstance(trade, events.Trade) else trade.maker
            if maker is None or trade.why is None or trade.why.rule is not Rule.ENDING_ORDER:
                continue
            if self._reference.is_one_firm(maker.member, initiator) and maker.origin not in PUBLIC_ORIGINS:
                evidence = f"auction {record.started.id}: id {maker.id} took {trade.size} at {dollars(trade.price)}"
                self._tally.note(TAKES_OWN_AUCTION, [initiator, maker.member], "", date, evidence)

    def _check_own_responses(self, record: AuctionRecord, date: str) -> None:
        """Under another MPID, the initiating firm's own response looks like a rival's."""
        started, initiator = record.started, record.started.agency.member
        for order in [each.order for each in record.responses if started.kind is not AuctionKind.COMPLEX]:
            is_own = self._reference.is_one_firm(order.member, initiator) and order.origin not in PUBLIC_ORIGINS
            if is_own and order.member != initiator:
                terms = f"{order.member}:{order.id} responded with {order.size} at {dollars(order.limit or 0)}"
                evidence = f"auction {started.id} of {initiator}: {terms}"
                self._tally.note(ANSWERS_OWN_AUCTION, [initiator, order.member], "", date, evidence)

    def _check_split_order(self, entry: Entry, order: events.Entered) -> None:
        """An agency order broken into pieces of two contracts or fewer."""
        name = instrument_name(order, self._reference)
        run = self._tiny[self._reference.firm_of(order.member), order.account, name, order.side]
        while run and entry.time - run[0][0] > TINY_WINDOW:
            run.popleft()
        piece = f"id {order.id} at {clock_time(entry.time)}: {order.side} {order.size} {name}"
        run.append((entry.time, order.member, piece))
        for position in range(len(run)) if len(run) >= TINY_ORDERS else ():
            time, mpid, evidence = run[position]
            if evidence:
                self._tally.note(SPLITS_ORDERS, [mpid], order.account, entry.date, evidence)
                run[position] = (time, mpid, "")

    def _check_split_responses(self, record: AuctionRecord, date: str) -> None:
        """Pieces get round the cap, and collect odd contracts. Customers go by time, and gain nothing by it."""
        pieces: dict[tuple[Firm, int], list[Response]] = defaultdict(list)
        for response in record.responses:
            if response.withdrawn is None and response.order.origin is not Origin.CUSTOMER:
                pieces[self._reference.firm_of(response.order.member), response.price].append(response)
        started = record.started
        for (_, price), responses in pieces.items():
            sizes, mpids = [each.order.size for each in responses], [each.order.member for each in responses]
            if len(sizes) >= RESPONSE_PIECES or (len(sizes) > 1 and sum(sizes) > started.size):
                split = f"{len(sizes)} responses at {dollars(price)}, {sum(sizes)} in all"
                self._tally.note(SPLITS_RESPONSES, mpids, "", date, f"auction {started.id} of {started.size}: {split}")

    def _why_out_of_reach(self, started: events.AuctionStarted) -> str:
        """A buy below the bid cannot trade. A PRIME may not start there, but the other kinds may."""
        buys = started.side is Side.BUY
        if started.kind is AuctionKind.COMPLEX:
            bound: int | None = self._implied(started.instrument, buys)
        elif started.kind is AuctionKind.SOLICITATION:
            bound = started.national_bid if buys else started.national_offer
        else:
            return ""
        if bound is None or (started.price >= bound if buys else started.price <= bound):
            return ""
        name = self._reference.name(started.instrument, started.kind is AuctionKind.COMPLEX)
        order = f"{started.side} {started.size} {name} at {dollars(started.price)}"
        return f"auction {started.id}: {order}, {'below the bid' if buys else 'above the offer'} of {dollars(bound)}"

    def _implied(self, strategy: int, bid: bool) -> int:
        """The strategy's bid or offer. A leg that nobody bids for is worth a cent, and one not offered its strike."""
        net = 0
        for option, ratio in self._reference.strategies[strategy]:
            low = self._nbbo.national(option, Side.BUY) or 1
            high = self._nbbo.national(option, Side.SELL) or low + self._reference.series[option].strike
            net += ratio * (low if bid == (ratio > 0) else high)
        return net
