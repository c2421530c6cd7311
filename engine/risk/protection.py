"""Taking a member's interest out of the market: mass cancels, the Aggregate Risk Manager, and the kill switch."""

from typing import Final

from .. import commands
from ..events import ArmChanged, QuotesPulled
from ..failures import Check, Failure
from ..state.exchange import Exchange
from ..state.member import COMPLEX_EQUOTES, EQUOTES, QUOTES, Member
from ..state.order import MISSING, Order
from ..terms import FIRST_ASSIGNED_ID, Cause, Reason
from .pulling import begin_if_large, cancel_all, cancel_sides, day_orders, pull

ARM_PERCENT_MAX: Final = 65_535
ARM_PERIODS_MS: Final = range(100, 15_001, 100)


def _lock(exchange: Exchange, member: Member, underlyings: list[str], locks: int, cause: Cause) -> None:
    """Pull some kinds of a market maker's interest in some classes, and refuse more until it resets."""
    quoted = [underlying for underlying in underlyings if locks & ~member.locks.get(underlying, 0) & QUOTES]
    in_slices = begin_if_large(exchange, member, quoted, [], cause)
    equotes: dict[str, list[Order]] = {}
    for order in member.equotes.values():
        equotes.setdefault(order.side.book.option_class.underlying, []).append(order)
    for underlying in underlyings:
        new = locks & ~member.locks.get(underlying, 0)
        if not new:
            continue
        member.locks[underlying] = member.locks.get(underlying, 0) | new
        member.engagements.pop(underlying, None)
        for quote in member.quotes.get(underlying, []) if new & QUOTES and not in_slices else []:
            cancel_sides(exchange, quote, cause)
        for order in equotes.get(underlying, []):
            if new & (COMPLEX_EQUOTES if order.side.book.is_complex else EQUOTES):
                exchange.cancel(order, cause)
        if new & (QUOTES | EQUOTES):
            exchange.events.append(QuotesPulled(member.name, underlying, cause))
        if new & COMPLEX_EQUOTES:
            exchange.events.append(QuotesPulled(member.name, underlying, cause, True))


def enforce_arm(exchange: Exchange) -> None:
    """Call it between executions: the one that reaches the limit is never cut short."""
    while exchange.tripped:
        member, underlying = exchange.tripped.pop(0)
        _lock(exchange, member, [underlying], QUOTES | EQUOTES, Cause.RISK)


def _classes_named(exchange: Exchange, underlying: str) -> list[str]:
    return [underlying] if underlying else list(exchange.classes)


def _accept_if_known(exchange: Exchange, member: str, id: int, underlying: str) -> bool:
    known = not underlying or underlying in exchange.classes
    if known:
        exchange.accept(member, id)
    else:
        exchange.reject(member, id, Reason.UNKNOWN_INSTRUMENT)
    return known


def mass_cancel(exchange: Exchange, command: commands.MassCancel) -> None:
    if _accept_if_known(exchange, command.member, command.id, command.underlying):
        underlyings = _classes_named(exchange, command.underlying)
        _lock(exchange, exchange.member(command.member), underlyings, command.locks, Cause.MASS_CANCEL)


def reset(exchange: Exchange, command: commands.ResetProtection) -> None:
    member = exchange.member(command.member)
    if member.killed:
        exchange.reject(member.name, command.id, Reason.KILL_SWITCH)
    elif _accept_if_known(exchange, member.name, command.id, command.underlying):
        for underlying in _classes_named(exchange, command.underlying):
            locks = member.locks.pop(underlying, 0) & ~command.locks
            if locks:
                member.locks[underlying] = locks


def set_arm(exchange: Exchange, command: commands.SetArm) -> None:
    member, underlying = exchange.member(command.member), command.underlying
    if not command.delete and not 0 < command.percent <= ARM_PERCENT_MAX:
        exchange.reject(member.name, command.id, Failure(Reason.BAD_SIZE, Check.ARM_PERCENT))
    elif not command.delete and command.period_ms not in ARM_PERIODS_MS:
        exchange.reject(member.name, command.id, Failure(Reason.BAD_TERMS, Check.ARM_PERIOD))
    elif command.delete and underlying not in member.arm:
        exchange.reject(member.name, command.id, Reason.UNKNOWN_ORDER)
    elif _accept_if_known(exchange, member.name, command.id, underlying):
        if not command.delete:
            member.arm[underlying] = (command.percent, command.period_ms)
        percent, period_ms = member.arm.pop(underlying) if command.delete else member.arm[underlying]
        exchange.events.append(ArmChanged(member.name, underlying, percent, period_ms, command.delete, True))


def kill_switch(exchange: Exchange, command: commands.KillSwitch) -> None:
    member = exchange.member(command.member)
    member.killed = command.on
    if command.on:
        pull(exchange, member, list(member.orders.values()), Cause.KILL_SWITCH)


def disconnected(exchange: Exchange, command: commands.Disconnected) -> None:
    """Orders under ids that the venue gave out are another session's."""
    member, cause = exchange.member(command.member), Cause.RESTART if command.restart else Cause.DISCONNECT
    orders = day_orders(member) if command.cancel_orders else []
    pull(exchange, member, [order for order in orders if order.id < FIRST_ASSIGNED_ID], cause)


def cancel_orders(exchange: Exchange, command: commands.CancelOrders) -> None:
    member = exchange.member(command.member)
    orders = [member.orders[id] for id in command.targets if id in member.orders]
    if not begin_if_large(exchange, member, [], orders, command.cause):
        sum(cancel_all(exchange, member, [], orders, command.cause))


def set_limits(exchange: Exchange, command: commands.SetLimits) -> None:
    member = exchange.member(command.member)
    member.size_max = command.size or MISSING
    member.notional_max = command.notional
    member.open_orders_max = command.open_orders or MISSING
