"""Plays a scenario on a private engine."""

from engine.book import BookSide
from engine.commands import Command, OpenDay, Tick
from engine.core import Engine
from engine.events import Accepted, Event
from engine.terms import MILLISECOND, Side
from service.scenario import translation
from service.scenario.cast import Cast
from service.scenario.outcomes import Outcome, bbo, outcomes_of
from service.scenario.script import Script
from service.scenario.syntax import PriceAndSize, Step


class Player:
    def __init__(self, script: Script) -> None:
        self.engine = Engine()
        self.cast = Cast()
        self.time = translation.START
        self.log: list[tuple[int, Command, list[Event]]] = []
        for command in [
            OpenDay(translation.START_DATE),
            *translation.setup(self.cast, script.settings, script.options),
        ]:
            self.apply(command)

    def apply(self, command: Command) -> list[Event]:
        events = self.engine.apply(self.time, command)
        self.log.append((self.time, command, events))
        return events

    def take(self, step: Step) -> list[Outcome]:
        if step.verb == "show":
            on = translation.instrument_of(self.cast, step)
            book = self.engine.exchange.book(on.id, on.complex)
            return [bbo(on, {} if book is None else {side: _displayed(book.side(side)) for side in Side})]
        command = translation.command_of(self.cast, step)
        if step.verb == "wait":
            self.time += step.size * MILLISECOND
            command = Tick()
        events = [] if command is None else self.apply(command)
        if step.verb == "strategy" and isinstance(events[-1], Accepted):
            translation.name_strategy(self.cast, step, events[-1].serial)
        outcomes = outcomes_of(self.cast, translation.subject_of(step), events)
        self.cast.settle(not outcomes.rejected)
        return outcomes.all


def play(script: Script) -> list[list[Outcome]]:
    """The outcomes of each command."""
    player = Player(script)
    return [player.take(step) for step in script.steps]


def _displayed(side: BookSide) -> PriceAndSize:
    level = side.displayed_level()
    return (0, 0) if level is None else (level.price, level.shown_size)
