"""Seats the simulated members at a venue, and keeps them trading."""

import asyncio
import dataclasses
from contextlib import AsyncExitStack

from primebook import FeedSubscriber, MemberClient
from primebook.config.loader import Config
from primebook.config.schema import Login, Role
from primebook.config.text import InputError
from primebook.engine.commands import AwayQuote, Command
from primebook.journal.recovery import State
from primebook.runtime.venue import Venue
from primebook.simulation.agents import AWAY, BROKERS, EXCHANGES, MAKERS, Agent, AwayMarkets, Broker, MarketMaker
from primebook.simulation.prices import Prices

MPIDS = MAKERS | BROKERS | AWAY


def with_simulated_logins(config: Config, secret: str) -> Config:
    if config.file.tls.certificate:
        raise InputError(f"{config.source}: --simulate is for a venue without TLS")
    for username, login in config.logins.items():
        if username in MPIDS or set(login.mpids) & set(MPIDS.values()):
            raise InputError(f"{config.source}: logins.{username} has a username or MPID that --simulate needs")
    logins = {
        username: Login(secret, roles, [mpid], cancel_orders_on_disconnect=True)
        for members, roles in (
            (MAKERS, [Role.MARKET_MAKER, Role.FEEDS]),
            (BROKERS, [Role.ORDERS]),
            (AWAY, [Role.AWAY, Role.ROUTER]),
        )
        for username, mpid in members.items()
    }
    return dataclasses.replace(config, logins=config.logins | logins, own_logins=frozenset(logins))


def leftover_quotes(state: State) -> list[Command]:
    """What withdraws the away quotes of the last run's simulated market, which nobody would ever update."""
    if any(state.profile.owners.get(mpid) != username for username, mpid in MPIDS.items()):
        return []
    return [
        AwayQuote("", 0, name, option.id, 0, 0, 0, 0)
        for option in state.engine.exchange.options.values()
        for name in EXCHANGES
        if name in option.away_bids or name in option.away_offers
    ]


async def simulate(venue: Venue, seed: int, pace: float = 1.0) -> None:
    """Runs until cancelled. The seed fixes each member's choices; how they interleave depends on timing."""
    prices = Prices(seed)
    async with AsyncExitStack() as stack, asyncio.TaskGroup() as tasks:
        clients = {
            username: await stack.enter_async_context(
                MemberClient(venue.address("gateway"), username, venue.config.logins[username].secret)
            )
            for username in MPIDS
        }
        prices.step(clients["SIM06"].series.values())
        for username, client in clients.items():
            agent: Agent
            if username in MAKERS:
                agent = MarketMaker(client, prices, f"{seed} {username}")
                ais = FeedSubscriber("ais", venue.address("ais"), username, venue.config.logins[username].secret)
                tasks.create_task(agent.answer_auctions(await stack.enter_async_context(ais)))
            else:
                agent = (Broker if username in BROKERS else AwayMarkets)(client, prices, f"{seed} {username}")
            for seconds, act in agent.routine():
                tasks.create_task(agent.every(seconds / pace, act))
            tasks.create_task(agent.read_reports())
