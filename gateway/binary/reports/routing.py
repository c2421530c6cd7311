"""Route timers and routes, to the order's owner and to the router."""

from primebook.engine import events
from primebook.engine.events import Party
from primebook.wire import orders

from ..session import Directory


def timer_started(directory: Directory, event: events.RouteTimerStarted) -> None:
    party = event.party
    directory.send(party, orders.EventStarted(directory.time_of_day(), party.id, party.member, event.id, "R"))


def timer_ended(directory: Directory, event: events.RouteTimerEnded) -> None:
    party, time = event.party, directory.time_of_day()
    directory.send(party, orders.EventEnded(time, party.id, party.member, event.id, event.ending))


def routed(directory: Directory, event: events.Routed) -> None:
    _status(directory, event.party, "S", event.route, event.exchange, event.size, event.price)
    if (router := directory.sessions.get(directory.order_entry.router)) is not None:
        iso = (event.exchange, event.option, event.side, event.size, event.price)
        router.stream.add(orders.RouteOrder(directory.time_of_day(), event.route, *iso))


def reported(directory: Directory, event: events.RouteReported) -> None:
    party = event.party
    if event.filled:
        fill = (event.route, event.exchange, event.option, event.side, event.price, event.filled)
        directory.send(party, orders.FilledAway(directory.time_of_day(), party.id, party.member, *fill, party.left))
    if event.returned:
        _status(directory, party, "R", event.route, event.exchange, event.returned, event.price)


def overdue(directory: Directory, event: events.RouteOverdue) -> None:
    _status(directory, event.party, "O", event.route, event.exchange, event.size, event.price)


def not_routed(directory: Directory, event: events.NotRouted) -> None:
    _status(directory, event.party, "N", 0, "", event.party.left, 0)


def _status(directory: Directory, party: Party, status: str, route: int, exchange: str, size: int, price: int) -> None:
    time = directory.time_of_day()
    directory.send(party, orders.RouteStatus(time, party.id, party.member, status, route, exchange, size, price))
