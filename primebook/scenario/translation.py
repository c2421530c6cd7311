"""A scenario's steps as engine commands."""

import msgspec

from primebook.engine import commands
from primebook.engine.commands import Command, QuoteEntry
from primebook.engine.record import Legs, Series
from primebook.engine.settings import Settings
from primebook.engine.state.strategy import LEGS_MAX, RATIO_MAX, is_reversed
from primebook.engine.terms import MAX_PRICE, MAX_SIZE, PROTECTION_TICKS_MAX
from primebook.scenario.symbols import CONTRA, NO_STRATEGY, QUOTE, Instrument, SymbolTable
from primebook.scenario.syntax import PriceAndSize, Step
from primebook.terms import Origin, Side, TimeInForce

START = 1_797_863_400 * 10**9  # 2026-12-21 09:30 US Eastern
START_DATE = "2026-12-21"


def setup(symbols: SymbolTable, settings: Settings, options: dict[str, Step]) -> list[Command]:
    """The commands that list a scenario's options."""
    if settings.lead is not None:
        settings = msgspec.structs.replace(settings, lead=symbols.members.of(settings.lead))
    classes = dict.fromkeys(symbols.classes.of(option.underlying) for option in options.values())
    listed: list[Command] = [commands.Configure(underlying, settings) for underlying in classes]
    for product, (name, option) in enumerate(options.items(), 1):
        symbols.instruments[name] = Instrument(product)
        terms = (option.expiry.isoformat(), option.price, option.call)
        listed.append(commands.ListSeries(Series(product, symbols.classes.of(option.underlying), "SCEN", *terms)))
    return listed


def instrument_of(symbols: SymbolTable, step: Step) -> Instrument:
    return (
        symbols.instruments.get(step.on, NO_STRATEGY)
        if step.on
        else next(iter(symbols.instruments.values()), NO_STRATEGY)
    )


def subject_of(step: Step) -> str:
    """The name that a reject of this step carries."""
    return step.name + QUOTE if step.verb == "quote" else step.name or step.underlying


def name_strategy(symbols: SymbolTable, step: Step, id: int) -> None:
    symbols.instruments[step.name] = Instrument(id, True, is_reversed(_legs(symbols, step)))


def firm_commands(symbols: SymbolTable, step: Step) -> list[Command]:
    """Return one for each MPID of a `firm` line, and none for any other step."""
    mpids = [symbols.members.of(name) for name in step.mpids]
    return [commands.JoinFirm(mpid, mpids[0]) for mpid in mpids]


def command_of(symbols: SymbolTable, step: Step) -> Command | None:
    """Return None for a `firm` line, and for a step that asks nothing of the engine."""
    on = instrument_of(symbols, step)
    match step.verb:
        case "order":
            return _order(symbols, step, on)
        case "prime" | "solicit" | "cross":
            return _paired_order(symbols, step, on)
        case "respond":
            mpid, (id,) = symbols.enter(step.member or step.name, on, step.name)
            terms = (on.side(step.side), _size(step.size), _price_on(on, step.price), step.origin)
            return commands.Respond(mpid, id, on.id, symbols.event_for(on, step.side), *terms, complex=on.complex)
        case "quote":
            entries = [_entry(on.id, Side.BUY, step.bid), _entry(on.id, Side.SELL, step.offer)]
            return commands.Quotes(symbols.members.of(step.name), symbols.next_id(), entries)
        case "away":
            sides = (*(step.bid or (0, 0)), *(step.offer or (0, 0)))
            return commands.AwayQuote(
                symbols.members.of(""), symbols.next_id(), symbols.exchanges.of(step.exchange), on.id, *sides
            )
        case "cancel" if step.name.endswith(QUOTE):
            mpid = symbols.members.of(step.name.removesuffix(QUOTE))
            return commands.CancelQuote(mpid, symbols.next_id(), 0 if on.complex else on.id)
        case "cancel":
            mpid, target = symbols.find(step.name)
            return commands.Cancel(mpid, symbols.next_id(), target)
        case "replace":
            (mpid, target), on = symbols.find(step.name), symbols.entered_on.get(step.name, on)
            return commands.Replace(mpid, symbols.next_id(), target, _size(step.size), _price_on(on, step.price))
        case "report":
            route, filled = symbols.oldest_route(step.name, step.exchange), step.size and _size(step.size)
            return commands.AwayReport(symbols.members.of(""), symbols.next_id(), route, filled)
        case "strategy":
            return commands.DefineStrategy(symbols.members.of(""), symbols.next_id(), _legs(symbols, step))
        case "stp":
            return commands.PreventSelfTrades(symbols.members.of(step.name), True)
        case "force":
            return commands.ForceOpen(symbols.classes.of(step.underlying))
        case "halt":
            return commands.Halt(symbols.classes.of(step.underlying))
        case "resume":
            return commands.Resume(symbols.classes.of(step.underlying))
    return None


def _order(symbols: SymbolTable, step: Step, on: Instrument) -> Command:
    mpid, (id,) = symbols.enter(step.member or step.name, on, step.name)
    flags, limit = step.flags, None if step.market else _price_on(on, step.price)
    time_in_force = next((each for each in TimeInForce if each.value in flags), TimeInForce.DAY)
    terms, ticks = (on.side(step.side), _size(step.size), limit, step.origin, time_in_force), step.protection_ticks
    if ticks is not None and not 0 <= ticks <= PROTECTION_TICKS_MAX:
        ticks = PROTECTION_TICKS_MAX + 1
    if on.complex:
        return commands.ComplexOrder(
            mpid, id, on.id, [], *terms, "iso" in flags, "auction" in flags, protection_ticks=ticks
        )
    return commands.NewOrder(
        mpid, id, on.id, *terms, "iso" in flags, "dnr" in flags, "auction" in flags, protection_ticks=ticks
    )


def _paired_order(symbols: SymbolTable, step: Step, on: Instrument) -> Command:
    mpid, (id, contra_id) = symbols.enter(step.member or step.name, on, step.name, step.name + CONTRA)
    solicitation, flags = step.verb == "solicit", step.flags
    solicited = solicitation or "contra" in flags
    if on.complex and (step.verb != "prime" or "iso" in flags):  # not eligible, and its message holds no net price
        return commands.PairedOrder(mpid, id, contra_id, on.id, step.side, _size(step.size), 1, complex=True)
    order = commands.PairedOrder(
        mpid,
        id,
        contra_id,
        on.id,
        on.side(step.side),
        _size(step.size),
        _price_on(on, step.price),
        limit=None if step.limit is None else _price_on(on, step.limit),
        contra_origin=step.contra if solicited else Origin.FIRM,
        solicited=solicited,
        last_priority="last" in flags,
        auto_match="auto" in flags,
        auto_match_limit=None if step.auto_limit is None else _price_on(on, step.auto_limit),
        iso="iso" in flags,
        solicitation=solicitation,
        complex=on.complex,
        legs=[] if on.complex else None,
    )
    if step.verb == "cross":
        order.cross, order.qcc = True, "qcc" in flags
        order.origin = order.contra_origin = Origin.BROKER if order.qcc else Origin.CUSTOMER
    return order


def _entry(product: int, side: Side, quoted: PriceAndSize | None) -> QuoteEntry:
    price, size = (None, 0) if quoted is None else (_price(quoted[0]), _size(quoted[1]))
    return QuoteEntry(product, side, price, size)


# A value out of range becomes one that is just as bad, but that the wire can carry.


def _size(size: int) -> int:
    return size if 0 < size <= MAX_SIZE else MAX_SIZE + 1


def _price(price: int) -> int:
    return price if 0 < price <= MAX_PRICE else MAX_PRICE + 1


def _price_on(on: Instrument, price: int) -> int:
    return on.price(price) if on.complex and abs(price) <= MAX_PRICE else _price(price)


def _legs(symbols: SymbolTable, step: Step) -> Legs:
    legs = step.legs[: LEGS_MAX + 1]
    return [(symbols.instruments[option].id, ratio if abs(ratio) <= RATIO_MAX else 0) for option, ratio in legs]
