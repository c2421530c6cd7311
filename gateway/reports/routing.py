"""Route timers and routes, to the order's owner and to the router."""

from engine import events
from engine.events import Party
from gateway.reports.reporter import Reporter
from primebook import terms
from primebook.wire import orders


def timer_started(reporter: Reporter, event: events.RouteTimerStarted) -> None:
    party = event.party
    reporter.tell(party.member, orders.EventStarted(reporter.time_of_day(), party.id, party.member, event.id, "R"))


def timer_ended(reporter: Reporter, event: events.RouteTimerEnded) -> None:
    party, time = event.party, reporter.time_of_day()
    reporter.tell(party.member, orders.EventEnded(time, party.id, party.member, event.id, event.ending))


def routed(reporter: Reporter, event: events.Routed) -> None:
    _status(reporter, event.party, "S", event.route, event.exchange, event.size, event.price)
    if reporter.router is not None:
        iso = (event.exchange, event.option, terms.Side(event.side.value), event.size, event.price)
        reporter.router.add(orders.RouteOrder(reporter.time_of_day(), event.route, *iso).encode())


def reported(reporter: Reporter, event: events.RouteReported) -> None:
    party = event.party
    if event.filled:
        fill = (event.route, event.exchange, event.option, terms.Side(event.side.value), event.price, event.filled)
        reporter.tell(
            party.member, orders.FilledAway(reporter.time_of_day(), party.id, party.member, *fill, party.left)
        )
    if event.returned:
        _status(reporter, party, "R", event.route, event.exchange, event.returned, event.price)


def overdue(reporter: Reporter, event: events.RouteOverdue) -> None:
    _status(reporter, event.party, "O", event.route, event.exchange, event.size, event.price)


def not_routed(reporter: Reporter, event: events.NotRouted) -> None:
    _status(reporter, event.party, "N", 0, "", event.party.left, 0)


def _status(reporter: Reporter, party: Party, status: str, route: int, exchange: str, size: int, price: int) -> None:
    time = reporter.time_of_day()
    reporter.tell(party.member, orders.RouteStatus(time, party.id, party.member, status, route, exchange, size, price))
