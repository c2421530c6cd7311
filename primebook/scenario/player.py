"""Plays a scenario on a private engine."""

from primebook.engine.commands import Command, OpenDay, Tick
from primebook.engine.core import Engine
from primebook.engine.events import Accepted, Event
from primebook.engine.state.book import BookSide
from primebook.engine.terms import MILLISECOND
from primebook.scenario import translation
from primebook.scenario.outcomes import Outcome, bbo, outcomes_of
from primebook.scenario.script import Script
from primebook.scenario.symbols import SymbolTable
from primebook.scenario.syntax import PriceAndSize, Step
from primebook.terms import Side


class Player:
    def __init__(self, script: Script) -> None:
        self.engine = Engine()
        self.symbols = SymbolTable()
        self.time = translation.START
        self.log: list[tuple[int, Command, list[Event]]] = []
        for command in [
            OpenDay(translation.START_DATE),
            *translation.setup(self.symbols, script.settings, script.options),
        ]:
            self.apply(command)

    def apply(self, command: Command) -> list[Event]:
        events = self.engine.apply(self.time, command)
        self.log.append((self.time, command, events))
        return events

    def take(self, step: Step) -> list[Outcome]:
        if step.verb == "show":
            on = translation.instrument_of(self.symbols, step)
            book = self.engine.exchange.book(on.id, on.complex)
            return [bbo(on, {} if book is None else {side: displayed(book.side(side)) for side in Side})]
        for joining in translation.firm_commands(self.symbols, step):
            self.apply(joining)
        command = translation.command_of(self.symbols, step)
        if step.verb == "wait":
            self.time += step.size * MILLISECOND
            command = Tick()
        events = [] if command is None else self.apply(command)
        if step.verb == "strategy" and isinstance(events[-1], Accepted):
            translation.name_strategy(self.symbols, step, events[-1].serial)
        outcomes = outcomes_of(self.symbols, translation.subject_of(step), events)
        self.symbols.settle(not outcomes.rejected)
        return outcomes.all


def play(script: Script) -> list[list[Outcome]]:
    """The outcomes of each command."""
    player = Player(script)
    return [player.take(step) for step in script.steps]


def displayed(side: BookSide) -> PriceAndSize | None:
    level = side.displayed_level()
    return None if level is None else (level.price, level.displayed_size)
