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
    before = member.firm
    namesakes = [each.firm for each in exchange.members.values() if name and each.firm.name == name]
    member.firm = namesakes[0] if namesakes else Firm(name)
    _follow_mpids(exchange, before)
    _follow_mpids(exchange, member.firm)


def prevent_self_trades(exchange: Exchange, command: PreventSelfTrades) -> None:
    member = exchange.member(command.member)
    member.prevents_self_trades = command.on
    _follow_mpids(exchange, member.firm)


def _follow_mpids(exchange: Exchange, firm: Firm) -> None:
    firm.prevents_self_trades = any(
        each.prevents_self_trades for each in exchange.members.values() if each.firm is firm
    )
