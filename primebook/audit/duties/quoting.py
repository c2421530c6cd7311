"""One day's standing quotes in one class, and the running counts that they lead to.

A quote, a fill or a pull changes only its own maker's counts, and a series that opens, comes or goes changes those of
its class's makers. Only a halt, a pre-open or a new `valid_width` goes through a class. A quote takes eight bytes.
"""

from array import array
from collections.abc import Iterator

from primebook.audit.duties.compliance import Compliance

ABSENT = 0  # the price of a side that is not on the book


class Assignment:
    """One market maker in one class. Its prices are kept by each series' place in the class."""

    def __init__(self, mpid: str, underlying: str) -> None:
        self.mpid = mpid
        self.underlying = underlying
        self.compliance: Compliance | None = None  # of its role here, while it has one
        self.bids = array("i")
        self.offers = array("i")
        self.quoted = 0
        self.wide = 0
        self.wide_quotes = 0
        self.wide_time = 0  # summed over its quotes, in nanoseconds
        self.widest = 0
        self._since = 0

    def width(self, place: int) -> int:
        """Return 0 unless both sides are on the book."""
        if place >= len(self.bids) or self.bids[place] == ABSENT or self.offers[place] == ABSENT:
            return 0
        return self.offers[place] - self.bids[place]

    def make_room(self, places: int) -> None:
        for prices in (self.bids, self.offers):
            prices.frombytes(bytes(prices.itemsize * (places - len(prices))))

    def change(self, now: int, quoted: int = 0, wide: int = 0) -> None:
        """Count the time since the last change, and then add to the numbers of quotes of valid width and too wide."""
        self.wide_time += self.wide * (now - self._since)
        self._since = now
        self.quoted += quoted
        self.wide += wide
        if quoted and self.compliance is not None:
            self.compliance.change(now, quoted=quoted)

    def note_breach(self, width: int) -> None:
        """603(b)(4): a quote is counted as it begins to stand too wide."""
        self.wide_quotes += 1
        self.widest = max(self.widest, width)
        if self.compliance is not None:
            self.compliance.wide_quotes += 1

    def pull(self, now: int) -> None:
        self.change(now, -self.quoted, -self.wide)
        del self.bids[:], self.offers[:]


class ClassQuoting:
    """A series is due while it is listed, open and not exempt. Only quotes in those are counted."""

    def __init__(self, underlying: str, valid_width: int) -> None:
        self.underlying = underlying
        self.assignments: dict[str, Assignment] = {}  # by MPID
        self.has_older_series = False  # than today's, so this is not the class's first day
        self.is_halted = False
        self.rotation_at = 0  # if it has been in pre-open since it last began or resumed
        self._valid_width = valid_width
        self._is_exempt = bytearray()  # by place, and delisted series too
        self._is_due = bytearray()
        self._due = 0

    def add_series(self, now: int, is_exempt: bool, is_open: bool) -> int:
        """Return its place."""
        place = len(self._is_due)
        self._is_exempt.append(is_exempt)
        self._is_due.append(False)
        self.set_open(now, place, is_open)
        return place

    def remove_series(self, now: int, place: int) -> None:
        self.set_open(now, place, False)
        self._is_exempt[place] = True

    def set_all_open(self, now: int, is_open: bool) -> None:
        for place in range(len(self._is_due)):
            self.set_open(now, place, is_open)

    def set_open(self, now: int, place: int, is_open: bool) -> None:
        is_due = is_open and not self._is_exempt[place]
        if is_due == self._is_due[place]:
            return
        self._is_due[place] = is_due
        self._due += (step := 1 if is_due else -1)
        for assignment in self.assignments.values():
            if assignment.compliance is not None:
                assignment.compliance.change(now, series=step)
            if width := assignment.width(place):
                self._recount(now, assignment, *((0, width) if is_due else (width, 0)))

    def set_valid_width(self, now: int, valid_width: int) -> None:
        before, self._valid_width = self._valid_width, valid_width
        for assignment in self.assignments.values() if valid_width != before else ():
            for width in self._widths(assignment):
                if before < width <= valid_width:
                    assignment.change(now, quoted=1, wide=-1)
                elif valid_width < width <= before:
                    assignment.change(now, quoted=-1, wide=1)
                    assignment.note_breach(width)

    def set_role(self, now: int, assignment: Assignment, compliance: Compliance | None) -> None:
        if assignment.compliance is not None:
            assignment.compliance.change(now, -self._due, -assignment.quoted)
        assignment.compliance = compliance
        if compliance is not None:
            compliance.change(now, self._due, assignment.quoted)

    def quote(self, now: int, assignment: Assignment, place: int, bid: int | None, offer: int | None) -> None:
        """Replace either side or both. None leaves a side as it is."""
        if place >= len(assignment.bids):
            assignment.make_room(len(self._is_due))
        before = assignment.width(place)
        if bid is not None:
            assignment.bids[place] = bid
        if offer is not None:
            assignment.offers[place] = offer
        if self._is_due[place]:
            self._recount(now, assignment, before, assignment.width(place))

    def _recount(self, now: int, assignment: Assignment, old_width: int, new_width: int) -> None:
        valid = self._valid_width
        quoted = int(0 < new_width <= valid) - int(0 < old_width <= valid)
        wide = int(new_width > valid) - int(old_width > valid)
        if quoted or wide:
            assignment.change(now, quoted, wide)
        if new_width > valid:
            assignment.note_breach(new_width)

    def _widths(self, assignment: Assignment) -> Iterator[int]:
        return (assignment.width(place) for place in range(len(assignment.bids)) if self._is_due[place])
