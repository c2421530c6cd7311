"""Plays a scenario through the sockets of a private venue, on a manual clock."""

import secrets
from contextlib import AsyncExitStack
from typing import get_args

from primebook import FeedSubscriber, MemberClient
from primebook.config.loader import Config, build
from primebook.config.schema import Role
from primebook.engine.commands import Command
from primebook.engine.events import Event, Rejected
from primebook.gateway.command_stream import CLOCK_STEP_MS_MAX
from primebook.runtime.clock import Clock
from primebook.runtime.committer import Commit
from primebook.runtime.venue import PRIVATE_PORTS, Venue, private_venue
from primebook.scenario import translation
from primebook.scenario.outcomes import Outcome, Outcomes, outcomes_of
from primebook.scenario.requests import request_for
from primebook.scenario.script import Script
from primebook.scenario.symbols import QUOTE, SymbolTable
from primebook.scenario.syntax import Step
from primebook.scenario.wire_observer import WireObserver
from primebook.subscriber import Feed
from primebook.wire.orders import StrategyDefined

USERNAME = "SCEN"


async def play_live(script: Script) -> list[list[Outcome]]:
    """Outcomes come from the wire. The journal adds only what it takes to explain them and to name what follows."""
    symbols, secret = SymbolTable(), secrets.token_hex(4)
    config = _config(script, symbols, secret)
    async with private_venue(config, Clock(manual=True, start=translation.START)) as venue, AsyncExitStack() as stack:
        await venue.submit_all(translation.setup(symbols, script.settings, script.options))
        client = await stack.enter_async_context(MemberClient(venue.address("gateway"), USERNAME, secret))
        subscribers = [
            await stack.enter_async_context(
                FeedSubscriber(feed, venue.address(feed), USERNAME, secret, from_sequence=1)
            )
            for feed in get_args(Feed)
        ]
        player = _LivePlayer(venue, symbols, WireObserver(symbols, script.settings.ticks), client, subscribers)
        return [await player.take(step) for step in script.steps]


def _config(script: Script, symbols: SymbolTable, secret: str) -> Config:
    """One login, with every role, owns the MPIDs of all the scenario's members. Each begins as a firm of its own."""
    members = ["", *((step.member or step.name) for step in script.steps)]
    mpids = {symbols.members.of(name): None for member in members for name in (member, member.removesuffix(QUOTE))}
    login = {"secret": secret, "roles": [role for role in Role if role is not Role.DROP], "mpids": list(mpids)}
    members_table = {"logins": {USERNAME: login}, "firms": {mpid: [mpid] for mpid in mpids}}
    sections = {"venue": {"hours": "manual"}, "limits": {"open_orders": 10**8}}
    return build(PRIVATE_PORTS | sections | members_table, script.source)


class _LivePlayer:
    def __init__(
        self,
        venue: Venue,
        symbols: SymbolTable,
        observer: WireObserver,
        client: MemberClient,
        subscribers: list[FeedSubscriber],
    ) -> None:
        self._venue = venue
        self._symbols = symbols
        self._client = client
        self._subscribers = subscribers
        self._read_to = [0 for _ in subscribers]
        self._observer = observer
        self._journalled: list[Event] = []
        venue.committer.observers.append(self._note_batch)

    async def take(self, step: Step) -> list[Outcome]:
        outcomes = Outcomes()
        command = translation.command_of(self._symbols, step)
        await self._act(step, command, outcomes)
        await self._read_everything(outcomes)
        self._symbols.settle(not outcomes.rejected)
        if step.verb == "show":
            return [self._observer.top(translation.instrument_of(self._symbols, step))]
        explained = outcomes_of(self._symbols, translation.subject_of(step), self._journalled)
        notes = {outcome.text: outcome.notes for outcome in explained.all}
        self._journalled = []
        for outcome in outcomes.all:
            outcome.notes = notes.get(outcome.text, [])
        return outcomes.all

    async def _act(self, step: Step, command: Command | None, outcomes: Outcomes) -> None:
        for joining in translation.firm_commands(self._symbols, step):
            self._venue.sequencer.submit(joining)
        if step.verb == "wait":
            for waited in range(0, step.size, CLOCK_STEP_MS_MAX):
                await self._client.advance_clock(min(CLOCK_STEP_MS_MAX, step.size - waited))
        elif command is not None and (request := request_for(command)) is not None:
            answer = await self._client.request(request)
            if isinstance(answer, StrategyDefined):
                translation.name_strategy(self._symbols, step, answer.strategy)
            self._observer.read_answer(outcomes, translation.subject_of(step), request, answer)
        elif command is not None:
            for event in self._venue.sequencer.submit(command):
                if isinstance(event, Rejected):
                    outcomes.reject(translation.subject_of(step), event.reason)

    async def _read_everything(self, outcomes: Outcomes) -> None:
        clock = await self._client.advance_clock(0)
        for number, last in enumerate((clock.ais_sequence, clock.tom_sequence, clock.ctom_sequence)):
            while self._read_to[number] < last:
                update = await anext(aiter(self._subscribers[number]))
                self._read_to[number] = update.sequence
                self._observer.read_feed(outcomes, update.message)
        for report in self._client.reports_so_far():
            self._observer.read_report(outcomes, report)

    def _note_batch(self, commit: Commit) -> None:
        self._journalled += commit.events()
