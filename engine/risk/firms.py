"""Rule 100: a member is a firm, which trades under one or more MPIDs."""

from ..commands import JoinFirm, PreventSelfTrades
from ..events import FirmJoined
from ..state.exchange import Exchange
from ..state.member import Firm, Member


def join_firm(exchange: Exchange, command: JoinFirm) -> None:
    member = exchange.member(command.member)
    if command.firm != member.firm.name:
        move_to_firm(exchange, member, command.firm)
        exchange.events.append(FirmJoined(member.name, command.firm))


def move_to_firm(exchange: Exchange, member: Member, name: str) -> None:
    is_preventing = member.prevents_self_trades
    set_prevention(member, False)
    member.firm = exchange.firms.setdefault(name, Firm(name)) if name else Firm("")
    set_prevention(member, is_preventing)


def prevent_self_trades(exchange: Exchange, command: PreventSelfTrades) -> None:
    set_prevention(exchange.member(command.member), command.on)


def set_prevention(member: Member, is_on: bool) -> None:
    if is_on != member.prevents_self_trades:
        member.prevents_self_trades = is_on
        member.firm.mpids_preventing_self_trades += 1 if is_on else -1
