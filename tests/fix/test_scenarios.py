"""Scenarios give the same fills when their orders come over FIX."""

from collections import defaultdict

import pytest

from primebook.config.loader import build
from primebook.engine import commands, events
from primebook.engine.terms import MILLISECOND, Kind
from primebook.runtime.venue import PRIVATE_PORTS
from primebook.scenario import script
from primebook.scenario.player import Player
from support.fix import ORIGIN_CODES, cross, dollars, legs, now, option, terms
from support.scenarios import FILES, name

TIMES_IN_FORCE = {"day": 0, "gtc": 1, "ioc": 3}
SIDES = {"buy": 1, "sell": 2}


class Translator:
    """Engine commands to FIX. A ClOrdID is the command's id, and a contra's has `.c` after its agency order's."""

    def __init__(self, exchange):
        self.exchange, self.entered, self.names = exchange, {}, {}

    def message(self, command):
        match command:
            case commands.NewOrder() | commands.ComplexOrder() | commands.Respond():
                self.entered[command.id], self.names[command.id] = command, command.id
                return self.order(command, f"11={command.id}|", command.size, self.limit_of(command), True)
            case commands.PairedOrder():
                return "s", self.cross(command)
            case commands.Cancel():
                return "F", f"11={command.id}|41={self.names.get(command.target, command.target)}|60={now()}|"
            case commands.Replace():
                names, self.names[command.target] = f"11={command.id}|41={self.names[command.target]}|", command.id
                return self.order(self.entered[command.target], names, command.size, command.limit, False)
        return None

    def limit_of(self, command):
        return command.price if isinstance(command, commands.Respond) else command.limit

    def order(self, command, names, size, limit, is_new):
        responds = isinstance(command, commands.Respond)
        instrument = command.instrument if responds else getattr(command, "option", None) or command.strategy
        is_complex, sign = command.complex if responds else isinstance(command, commands.ComplexOrder), 1
        if is_complex:
            sign, strategy = 1 if command.side == "buy" else -1, self.exchange.strategies[instrument]
            subject = "167=MLEG|" + legs(*((leg.option.series, sign * leg.ratio) for leg in strategy.legs))
        else:
            subject = f"{option(self.exchange.options[instrument].series)}54={SIDES[command.side]}|"
        tif = 9 if responds else TIMES_IN_FORCE[command.time_in_force]
        body = f"{names}{terms(size, limit and dollars(sign * limit), tif, ORIGIN_CODES[command.origin])}440=SUB|"
        if responds:
            body += f"9385={command.auction}|"
        elif is_new:
            body += (
                "18=f|" * command.iso + "9018=A|" * command.auction + "76=DNR|" * getattr(command, "do_not_route", 0)
            )
        return [["G", "D"], ["AC", "AB"]][is_complex][is_new], body + subject

    def cross(self, command):
        more = f"549={1 if command.solicitation else 2}|"
        if letters := " ".join("X" * command.last_priority + "f" * command.iso):
            more += f"18={letters}|"
        if command.auto_match:
            more += (
                "9040=1|" if command.auto_match_limit is None else f"9040=2|9044={dollars(command.auto_match_limit)}|"
            )
        contra = (
            f"204={ORIGIN_CODES[command.contra_origin]}|440=SUB|9946={'ELSE' if command.solicited else command.member}|"
        )
        series, agency = self.exchange.options[command.option].series, f"204=0|9946={command.member}|"
        return cross(
            command.id, option(series), SIDES[command.side], command.size, dollars(command.price), more, contra, agency
        )


def fills_in(log):
    names, fills = {}, defaultdict(list)
    for _, command, happened in log:
        if isinstance(command, commands.PairedOrder):
            names[command.contra_id] = f"{command.id}.c"
        for trade in (each for each in happened if isinstance(each, events.Trade)):
            for party in (each for each in (trade.buyer, trade.seller) if each.kind is not Kind.QUOTE):
                fills[names.get(party.id, str(party.id))].append((str(trade.id), dollars(trade.price), str(trade.size)))
    return fills


@pytest.mark.parametrize("path", [path for path in FILES if path.parent.name == "published"], ids=name)
async def test_a_published_scenario_over_fix(harness, path):
    scenario = script.parse(path.read_text(), "scenario")
    player = Player(scenario)
    for step in scenario.steps:
        player.take(step)
    mpids = list({command.member: None for _, command, _ in player.log if isinstance(command, commands.Request)})
    login = {"secret": "DEMO", "roles": ["orders", "market_maker", "router"], "mpids": mpids}
    sections = {"venue": {"hours": "manual"}, "fix": {"port": 0}, "logins": {"SCEN": login}}
    sections["firms"] = {mpid: [mpid] for mpid in mpids}
    venue = await harness.start(build(PRIVATE_PORTS | sections, "scenario"))
    await harness.member("SCEN")
    firm, translator, told = await harness.firm("SCEN"), Translator(venue.exchange), []
    for time, command, _ in player.log[1:]:
        venue.sequencer.advance_clock((time - venue.clock.now()) // MILLISECOND)
        if (message := translator.message(command)) is None:
            await harness.operate(command)
        else:
            firm.mpid = command.member
            told += await firm.ask(*message)
    first_names, fills = {}, defaultdict(list)
    for report in told + await firm.news():
        first_name = first_names.setdefault(report[37], report[11])
        if 1003 in report:
            fills[first_name].append((report[1003], report[31], report[32]))
    assert fills == fills_in(player.log)
    assert fills
