"""Plays a scenario, and holds every command and event to the invariants.

An invariant is a class that is given the `Market`. Its `ON` names the events that its `check_event` is shown, just
before the market follows them. Its `check_books`, if it has one, is called once the command is complete.
"""

from collections import defaultdict

from primebook.engine import commands
from primebook.engine.revisions import REVISION
from primebook.scenario import script
from primebook.scenario.player import Player
from support.best_prices import BestPrices
from support.initiators import Initiators
from support.invariants import Auditor
from support.market import Market
from support.priorities import Priorities
from support.protection_limits import ProtectionLimits
from support.responses import Responses
from support.self_trades import SelfTrades
from support.trade_throughs import TradeThroughs

INVARIANTS = (Responses, TradeThroughs, Priorities, BestPrices, Initiators, ProtectionLimits, SelfTrades)


def audit(text, revision=REVISION, player_type=Player):
    """Return a count of the cases that the invariants met."""
    scenario = script.parse(text, "scenario")
    player = player_type(scenario)
    player.apply(commands.AdoptRules(revision))
    auditor, watch = Auditor(), _Watch(player.engine.exchange)
    for number, step in enumerate(scenario.steps):
        player.log.clear()
        player.take(step)
        for _, command, happened in player.log:
            try:
                auditor.audit(player.engine.exchange, command, happened)
                watch.check(command, happened)
            except AssertionError as error:
                error.add_note("\n".join(line.text for line in scenario.commands[: number + 1]))
                raise
    return auditor.seen + watch.market.seen


class _Watch:
    def __init__(self, exchange):
        self.market = Market(exchange)
        self._event_checks = defaultdict(list)
        self._book_checks = []
        for invariant in [each(self.market) for each in INVARIANTS]:
            for event_type in invariant.ON:
                self._event_checks[event_type].append(invariant.check_event)
            if hasattr(invariant, "check_books"):
                self._book_checks.append(invariant.check_books)

    def check(self, command, happened):
        self.market.begin(command, happened)
        for position, event in enumerate(happened):
            for check in self._event_checks[type(event)]:
                self.market.to_come = happened[position:]
                check(event)
            self.market.follow(event)
        for check in self._book_checks:
            check()
