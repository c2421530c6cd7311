"""A two-sided book, for an option or a strategy."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from primebook.by_id import Numbered
from primebook.terms import Side

from ..events import Best
from .ladder import Ladder, Level
from .leg_triggers import LegTriggers
from .order import MISSING, Order

if TYPE_CHECKING:
    from .auction import Auction
    from .option import OptionClass
    from .route import RouteTimer

_NONE_MANAGED: Final[dict[int, Order]] = {}  # shared by the many sides that never have any


@final
class BookSide(Ladder):
    """Our bids or our offers, with the away markets' best price on the same side."""

    def __init__(self, book: Book, buys: bool) -> None:
        super().__init__(buys)
        self.book = book
        self.name = Side.BUY if buys else Side.SELL
        self.away = self.missing
        self.managed = _NONE_MANAGED  # by serial
        self.route_timer: RouteTimer | None = None
        self.triggers: LegTriggers | None = None
        self.nearest_trigger = MISSING
        self.published_price = self.missing
        self.published_size = 0
        self.published_customer_size = 0
        self.published_public = False

    def forget_published(self) -> None:
        self.published_price, self.published_public = self.missing, False
        self.published_size = self.published_customer_size = 0

    def opposite(self) -> BookSide:
        return self.book.offers if self.buys else self.book.bids

    def displayed_level(self) -> Level | None:
        if self.book.is_pre_open:
            return None
        for level in reversed(self.levels):
            if level.displayed_size:
                return level
        return None

    def displayed(self) -> int:
        """This side of the MBBO."""
        level = self.displayed_level()
        return self.missing if level is None else level.price

    def national(self) -> int:
        """This side of the NBBO."""
        return self.best_of(self.displayed(), self.away)

    def sets_national(self) -> bool:
        """Whether this side of the MBBO exists and is the NBBO."""
        displayed = self.displayed()
        return displayed != self.missing and not self.better(self.away, displayed)

    def rest(self, order: Order) -> None:
        """Book and display an order at its limit."""
        self.rest_at(order, order.limit)

    def rest_at(self, order: Order, price: int) -> None:
        level = self.level_at(price)
        level.join(order)
        level.display(order, order.left)
        order.displayed_at = level

    def requeue(self, order: Order, limit: int, size: int) -> None:
        """Send a resting order to the back of the queue at `limit`, as a new one of `size`."""
        level = order.level
        assert level is not None and level is order.displayed_at
        level.leave(order)
        level.display(order, -order.left)
        if limit != level.price:
            self.drop_if_empty(level)
            level = self.level_at(limit)
        order.limit, order.size, order.left = limit, size, size
        level.join(order)
        level.display(order, size)
        order.displayed_at = level

    def manage(self, order: Order, booked: int, displayed: int) -> None:
        """Book an order that follows the away market. A `displayed` price of 0 hides it."""
        self.level_at(booked).join(order)
        if displayed:
            level = self.level_at(displayed)
            level.display(order, order.left)
            order.displayed_at = level
        order.managed = True
        if not self.managed:
            self.managed = {}
        self.managed[order.serial] = order

    def top_change(self, arrival: Order | None) -> Best | None:
        """The displayed best, if it differs from what the last call saw. `arrival` is an order that just came in."""
        level = self.displayed_level()
        price, size, customer_size, public = self.missing, 0, 0, False
        if level is not None:
            price, size, customer_size = level.price, level.displayed_size, level.displayed_customer_size
            public = level.displayed_public_size > 0
        if (
            price == self.published_price
            and size == self.published_size
            and customer_size == self.published_customer_size
            and public == self.published_public
        ):
            return None
        led = arrival is not None and arrival.customer and arrival.displayed_at is level
        led = led and self.better(price, self.published_price)
        self.published_price = price
        self.published_size = size
        self.published_customer_size = customer_size
        self.published_public = public
        return Best(price if size else 0, size, customer_size, public, led)


class Book(Numbered):
    def __init__(self, id: int, option_class: OptionClass, is_complex: bool) -> None:
        self.id = id
        self.option_class = option_class
        self.is_complex = is_complex
        self.bids = BookSide(self, True)
        self.offers = BookSide(self, False)
        self.auction: Auction | None = None  # the auction running in this very book
        self.holder: Auction | None = None  # of an option: see `state.registry`
        self.is_pre_open = False  # an option's book may then be crossed, and may hold market orders
        self.is_changed = False
        self.next_changed: Book | None = None

    def side(self, name: Side) -> BookSide:
        return self.bids if name is Side.BUY else self.offers

    def dismantle(self) -> None:
        """A book and its sides hold each other, and a collection that would free them takes too long to run."""
        self.bids.book = self.offers.book = self.option_class.no_book


def shrink(order: Order, size: int) -> None:
    """Take contracts off an order, booked or not, without moving it."""
    order.left -= size
    if order.level is not None:
        order.level.size -= size
    if order.displayed_at is not None:
        order.displayed_at.display(order, -size)


def unbook(order: Order) -> None:
    """Take an order off its book, or out of an auction's responses. Does nothing if it is in neither."""
    level, displayed = order.level, order.displayed_at
    if level is None:
        return
    level.leave(order)
    if displayed is not None:
        displayed.display(order, -order.left)
        order.displayed_at = None
        if displayed is not level:
            displayed.ladder.drop_if_empty(displayed)
    level.ladder.drop_if_empty(level)
    if order.managed:
        order.managed = False
        del order.side.managed[order.serial]
