"""A scenario's steps as engine commands."""

import msgspec

from engine import commands
from engine.commands import Command, QuoteEntry
from engine.record import Legs, Series
from engine.settings import Settings
from engine.strategies.strategy import LEGS_MAX, RATIO_MAX, is_reversed
from engine.terms import MAX_PRICE, MAX_SIZE, Origin, Side, TimeInForce
from service.scenario.cast import CONTRA, NO_STRATEGY, QUOTE, Cast, Instrument
from service.scenario.syntax import PriceAndSize, Step

START = 1_797_863_400 * 10**9  # 2026-12-21 09:30 US Eastern
START_DATE = "2026-12-21"


def setup(cast: Cast, settings: Settings, options: dict[str, Step]) -> list[Command]:
    """The commands that list a scenario's options."""
    if settings.lead is not None:
        settings = msgspec.structs.replace(settings, lead=cast.members.of(settings.lead))
    classes = dict.fromkeys(cast.classes.of(option.underlying) for option in options.values())
    listed: list[Command] = [commands.Configure(underlying, settings) for underlying in classes]
    for product, (name, option) in enumerate(options.items(), 1):
        cast.instruments[name] = Instrument(product)
        terms = (option.expiry.isoformat(), option.price, option.call)
        listed.append(commands.ListSeries(Series(product, cast.classes.of(option.underlying), "SCEN", *terms)))
    return listed


def instrument_of(cast: Cast, step: Step) -> Instrument:
    return cast.instruments.get(step.on, NO_STRATEGY) if step.on else next(iter(cast.instruments.values()), NO_STRATEGY)


def subject_of(step: Step) -> str:
    """The name that a reject of this step carries."""
    return step.name + QUOTE if step.verb == "quote" else step.name


def name_strategy(cast: Cast, step: Step, id: int) -> None:
    cast.instruments[step.name] = Instrument(id, True, is_reversed(_legs(cast, step)))


def command_of(cast: Cast, step: Step) -> Command | None:
    """None for a step that asks nothing of the engine."""
    on = instrument_of(cast, step)
    match step.verb:
        case "order":
            return _order(cast, step, on)
        case "prime" | "solicit":
            return _paired_order(cast, step, on)
        case "respond":
            mpid, (id,) = cast.enter(step.member or step.name, on, step.name)
            terms = (on.side(step.side), _size(step.size), _price_on(on, step.price), step.origin)
            return commands.Respond(mpid, id, on.id, cast.event_for(on, step.side), *terms, complex=on.complex)
        case "quote":
            entries = [_entry(on.id, Side.BUY, step.bid), _entry(on.id, Side.SELL, step.offer)]
            return commands.Quotes(cast.members.of(step.name), cast.next_id(), entries)
        case "away":
            sides = (*(step.bid or (0, 0)), *(step.offer or (0, 0)))
            return commands.AwayQuote(
                cast.members.of(""), cast.next_id(), cast.exchanges.of(step.exchange), on.id, *sides
            )
        case "cancel" if step.name.endswith(QUOTE):
            mpid = cast.members.of(step.name.removesuffix(QUOTE))
            return commands.CancelQuote(mpid, cast.next_id(), 0 if on.complex else on.id)
        case "cancel":
            mpid, target = cast.find(step.name)
            return commands.Cancel(mpid, cast.next_id(), target)
        case "replace":
            (mpid, target), on = cast.find(step.name), cast.entered_on.get(step.name, on)
            return commands.Replace(mpid, cast.next_id(), target, _size(step.size), _price_on(on, step.price))
        case "report":
            route, filled = cast.oldest_route(step.name, step.exchange), step.size and _size(step.size)
            return commands.AwayReport(cast.members.of(""), cast.next_id(), route, filled)
        case "strategy":
            return commands.DefineStrategy(cast.members.of(""), cast.next_id(), _legs(cast, step))
        case "halt":
            return commands.Halt(cast.classes.of(step.underlying))
        case "resume":
            return commands.Resume(cast.classes.of(step.underlying))
    return None


def _order(cast: Cast, step: Step, on: Instrument) -> Command:
    mpid, (id,) = cast.enter(step.member or step.name, on, step.name)
    flags, limit = step.flags, None if step.market else _price_on(on, step.price)
    lasts = TimeInForce.GTC if "gtc" in flags else TimeInForce.IOC if "ioc" in flags else TimeInForce.DAY
    terms = (on.side(step.side), _size(step.size), limit, step.origin, lasts, "iso" in flags)
    if on.complex:
        return commands.ComplexOrder(mpid, id, on.id, [], *terms, "auction" in flags)
    return commands.NewOrder(mpid, id, on.id, *terms, "dnr" in flags, "auction" in flags)


def _paired_order(cast: Cast, step: Step, on: Instrument) -> Command:
    mpid, (id, contra_id) = cast.enter(step.member or step.name, on, step.name, step.name + CONTRA)
    solicitation = step.verb == "solicit"
    solicited = solicitation or "contra" in step.flags
    if on.complex:  # not eligible at any price, and a paired order's fields cannot hold a net one
        return commands.PairedOrder(mpid, id, contra_id, on.id, step.side, _size(step.size), 1, complex=True)
    return commands.PairedOrder(
        mpid,
        id,
        contra_id,
        on.id,
        step.side,
        _size(step.size),
        _price(step.price),
        limit=None if step.limit is None else _price(step.limit),
        contra_origin=step.contra if solicited else Origin.FIRM,
        solicited=solicited,
        last_priority="last" in step.flags,
        auto_match="auto" in step.flags,
        auto_match_limit=None if step.auto_limit is None else _price(step.auto_limit),
        iso="iso" in step.flags,
        solicitation=solicitation,
    )


def _entry(product: int, side: Side, quoted: PriceAndSize | None) -> QuoteEntry:
    return (product, side, None, 0) if quoted is None else (product, side, _price(quoted[0]), _size(quoted[1]))


# A value out of range becomes one that is just as bad, but that the wire can carry.


def _size(size: int) -> int:
    return size if 0 < size <= MAX_SIZE else MAX_SIZE + 1


def _price(price: int) -> int:
    return price if 0 < price <= MAX_PRICE else MAX_PRICE + 1


def _price_on(on: Instrument, price: int) -> int:
    return on.price(price) if on.complex and abs(price) <= MAX_PRICE else _price(price)


def _legs(cast: Cast, step: Step) -> Legs:
    legs = step.legs[: LEGS_MAX + 1]
    return [(cast.instruments[option].id, ratio if abs(ratio) <= RATIO_MAX else 0) for option, ratio in legs]
