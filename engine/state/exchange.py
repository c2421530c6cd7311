"""The engine's whole state, and the few operations through which every rule changes it."""

from typing import final

from primebook.by_id import ById
from primebook.terms import Side

from ..events import (
    Accepted,
    Cancelled,
    CancelPending,
    Entered,
    Event,
    Party,
    Rejected,
    RouteTimerEnded,
    Shortfall,
    StrategyTop,
    Top,
    Trade,
    Why,
)
from ..failures import Failure, Fault
from ..revisions import FIRST_REVISION, Legacy
from ..terms import Cause, Context, Ending, Kind, Obstacle, Phase, Role
from .book import Book, BookSide, shrink, unbook
from .chores import Chores
from .member import Firm, Member
from .option import Identity, Option, OptionClass
from .order import Order
from .route import Route, RouteTimer
from .strategy import Strategy
from .timers import Timers


@final
class Exchange:
    def __init__(self, revision: int) -> None:
        self.legacy = Legacy(revision)
        self.now = 0
        self.date = ""
        self.day = 0
        self.phase = Phase.CLOSED
        self.opened_at = 0
        self.hours_begin = 0
        self.closed_at = 0
        self.closed_date = ""  # of the latest day to have closed
        self.classes: dict[str, OptionClass] = {}
        self.options: ById[Option] = ById()
        self.strategies: dict[int, Strategy] = {}
        self.members: dict[str, Member] = {}
        self.firms: dict[str, Firm] = {}  # those that have a name
        self._latest_member: Member | None = None  # requests come in runs
        self.timers = Timers()
        self.chores = Chores()
        self.delisted: set[Identity] = set()  # by an operator, and not yet expired
        self.routes: dict[int, Route] = {}  # those that await a report
        self.corrections: dict[tuple[int, int], tuple[int, int, int]] = {}  # by day and trade: number, price, size
        self.has_router = True
        self.has_rotations = False  # it only saves looking for options that can open
        self.last_product = 0
        self.last_strategy = 0
        self.last_serial = 0
        self.last_trade_id = 0
        self.last_complex_trade_id = 0
        self.last_event_id = 0
        # Working state of the command in hand.
        self.events: list[Event] = []
        self.first_changed: Book | None = None  # and on through `Book.next_changed`
        self.last_changed: Book | None = None
        self.retired: list[Book] = []
        self.arrival: Order | None = None
        self.to_handle: list[Order] = []
        self.tripped: list[tuple[Member, str]] = []  # who has reached an Aggregate Risk Manager limit, in which class

    def member(self, name: str) -> Member:
        member = self._latest_member
        if member is None or member.name != name:
            member = self.members.get(name)
            if member is None:
                member = self.members[name] = Member(name)
            self._latest_member = member
        return member

    def phase_of(self, option_class: OptionClass) -> Phase:
        return option_class.phase if self.phase is Phase.OPEN else self.phase

    def accept(self, member: str, id: int, serial: int = 0) -> None:
        self.events.append(Accepted(member, id, serial))

    def book(self, id: int, is_complex: bool) -> Book | None:
        return self.strategies.get(id) if is_complex else self.options.get(id)

    def is_open(self, book: Book) -> bool:
        """Whether neither it nor a leg of it is in pre-open."""
        return book.is_open() if isinstance(book, Strategy) else not book.is_pre_open

    def next_serial(self) -> int:
        self.last_serial += 1
        return self.last_serial

    def next_event_id(self) -> int:
        self.last_event_id += 1
        return self.last_event_id

    def reject(self, member: str, id: int, fault: Fault, index: int = 0) -> None:
        if isinstance(fault, Failure):
            self.events.append(Rejected(member, id, fault.reason, index, fault.check, fault.numbers))
        else:
            self.events.append(Rejected(member, id, fault, index))

    def admit(self, member: Member, entered: Entered, side: BookSide, limit: int, old: Order | None = None) -> Order:
        """Accept an order that has passed its checks. It takes over the serial of an `old` one that it replaces."""
        order = Order(member, entered.id, self.next_serial(), entered.kind, entered.origin, side, entered.size, limit)
        order.time_in_force, order.flipped = entered.time_in_force, entered.side is not side.name
        if not self.legacy.orders_keep_no_ticket:
            order.day, order.account, order.ticket = self.day, entered.account, entered.ticket
        if old is not None:
            order.serial = old.serial
            self.cancel(old, Cause.REPLACED)
        entered.serial = order.serial
        member.add(order)
        self.events.append(entered)
        return order

    def admit_pair(self, halves: tuple[Entered, Entered], own: BookSide, price: int) -> tuple[Order, Order]:
        """Accept an agency order on the `own` side, and its contra."""
        member = self.member(halves[0].member)
        agency, contra = self.admit(member, halves[0], own, price), self.admit(member, halves[1], own.opposite(), price)
        agency.role, contra.role = Role.AGENCY, Role.CONTRA
        return agency, contra

    def trade(
        self, taker: Order, maker: Order, size: int, price: int, context: Context, auction: int, why: Why
    ) -> None:
        self.fill(taker, size)
        self.fill(maker, size)
        book = maker.side.book
        taking, making = taker.party_to_fill(True, auction), maker.party_to_fill(False, auction)
        self.print_trade(book, taking, making, taker.side.buys, size, price, context, auction, why)
        self.mark_changed(book)
        self.release_if_done(maker)
        self.release_if_done(taker)

    def fill(self, order: Order, size: int) -> None:
        shrink(order, size)
        if order.kind is Kind.QUOTE and order.member.arm and order.member.engage(self.now, order, size):
            self.tripped.append((order.member, order.side.book.option_class.underlying))

    def print_trade(
        self,
        book: Book,
        taker: Party,
        maker: Party,
        taker_buys: bool,
        size: int,
        price: int,
        context: Context,
        auction: int,
        why: Why,
    ) -> None:
        self.last_trade_id += 1
        buyer, seller, side = (taker, maker, Side.BUY) if taker_buys else (maker, taker, Side.SELL)
        self.add_to_position(buyer.member, book.id, True, size)
        self.add_to_position(seller.member, book.id, False, size)
        self.events.append(Trade(self.last_trade_id, book.id, price, size, buyer, seller, side, context, auction, why))

    def add_to_position(self, member: str, option: int, buys: bool, size: int) -> None:
        """The first revision's snapshots have no positions, so its replay must give none either."""
        if self.legacy.revision != FIRST_REVISION:
            self.member(member).position(option).add(buys, size)

    def cancel(self, order: Order, cause: Cause, shortfall: Shortfall | None = None) -> None:
        """Cancel what is left of an order here, if anything. What is away is cancelled if it comes back."""
        size = order.left
        if order.away and not size and not order.cancelled:
            self.events.append(CancelPending(order.party(), cause))
        order.cancelled = True
        if size:
            shrink(order, size)
            self.report_cancelled(order, size, cause, shortfall)
            self.release_if_done(order)

    def give_up(
        self,
        order: Order,
        cause: Cause,
        priority: bool = False,
        obstacle: Obstacle | None = None,
        is_initiators: bool = False,
    ) -> None:
        """Cancel what a rule has left unfilled, with the market that it met."""
        side, far, level = order.side, order.side.opposite(), order.level
        limit = level.price if order.in_auction and level is not None else order.limit
        protection, ours = order.protection, far.best_price()
        shortfall = Shortfall(
            None if limit == side.market else limit,
            None if protection == side.market else protection,
            None if ours == far.missing else ours,
            None if far.away == far.missing else far.away,
            priority,
            obstacle,
            is_initiators,
        )
        self.cancel(order, cause, shortfall)

    def report_cancelled(self, order: Order, size: int, cause: Cause, shortfall: Shortfall | None = None) -> None:
        side, book, serial = order.side, order.side.book, self.next_serial()
        cancelled = Cancelled(order.party(), book.id, side.name, size, cause, serial, book.is_complex, shortfall)
        cancelled.goes_on = cancelled.party.left > 0 and not order.cancelled
        self.events.append(cancelled)

    def remove_from_book(self, order: Order) -> None:
        """Take an order out of the market, though not out of its member's hands."""
        unbook(order)
        self.mark_changed(order.side.book)
        if order.timed and (timer := order.side.route_timer) is not None:
            order.timed = False
            del timer.orders[order.serial]
            if not timer.orders:
                self.end_route_timer(timer, Ending.DONE)

    def end_route_timer(self, timer: RouteTimer, ending: Ending) -> None:
        """Its orders stay booked as they are, as managed interest."""
        self.timers.stop(timer)
        timer.side.route_timer = None
        for order in timer.orders.values():
            order.timed = False
        self.mark_changed(timer.side.book)
        self.events.append(RouteTimerEnded(timer.id, ending, self.now, timer.first))

    def release_if_done(self, order: Order) -> None:
        if order.left:
            return
        self.remove_from_book(order)
        if order.quote is not None:
            order.quote.put(order.side.buys, None)
        elif order.kind is not Kind.QUOTE and not order.away:
            order.member.remove(order)

    def mark_changed(self, book: Book) -> None:
        """Note that a book may have changed during this command."""
        if book.is_changed:
            return
        book.is_changed = True
        if self.last_changed is None:
            self.first_changed = book
        else:
            self.last_changed.next_changed = book
        self.last_changed = book

    def changed_books(self) -> list[Book]:
        books, book = [], self.first_changed
        while book is not None:
            books.append(book)
            book = book.next_changed
        return books

    def republish(self, book: Book) -> None:
        """Publish a book's top at the end of this command, even if it has not changed."""
        book.bids.forget_published()
        book.offers.forget_published()
        self.mark_changed(book)

    def restate(self, book: Book) -> None:
        """The same, even if it is empty."""
        book.bids.published_size = book.offers.published_size = -1
        self.mark_changed(book)

    def publish_tops(self) -> None:
        while (book := self.first_changed) is not None:
            self.first_changed, book.next_changed, book.is_changed = book.next_changed, None, False
            bid, offer = book.bids.top_change(self.arrival), book.offers.top_change(self.arrival)
            if bid is not None or offer is not None:
                self.events.append(StrategyTop(book.id, bid, offer) if book.is_complex else Top(book.id, bid, offer))
        self.last_changed = None
        self.arrival = None
        while self.retired:
            self.retired.pop().dismantle()
