"""One line of a scenario. The forms below are both its grammar and the help that an error gives."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from primebook.config.sections import unknown
from primebook.config.text import parse_date
from primebook.prices import cents, dollars
from primebook.terms import Origin, Side

COMMANDS = [
    "set KEY VALUE",
    "option NAME UNDERLYING EXPIRY STRIKE call|put",
    "strategy NAME +1 OPTION -2 OPTION ...",
    "away EXCHANGE BID ASK [on=NAME]",
    "quote MEMBER BID ASK [on=NAME]",
    "order ID ORIGIN buy|sell SIZE PRICE|market [gtc|ioc|opg] [iso] [dnr] [auction] [protect=TICKS] "
    "[member=NAME] [on=NAME]",
    "prime ID buy|sell SIZE PRICE [limit=P] [iso] [last] [auto|auto=P] [contra=ORIGIN] [member=NAME] [on=NAME]",
    "solicit ID buy|sell SIZE PRICE [limit=P] [contra=ORIGIN] [member=NAME] [on=NAME]",
    "cross ID SIZE PRICE [qcc] [member=NAME] [on=NAME]",
    "respond ID ORIGIN buy|sell SIZE PRICE [member=NAME] [on=NAME]",
    "cancel ID [on=NAME]",
    "replace ID SIZE PRICE [on=NAME]",
    "report ID EXCHANGE FILLED [on=NAME]",
    "firm NAME MEMBER MEMBER ...",
    "stp MEMBER",
    "halt UNDERLYING",
    "resume UNDERLYING",
    "force UNDERLYING",
    "wait MILLISECONDS",
    "show [on=NAME]",
]
OUTCOMES = [
    "reject ID REASON",
    "rfr ID buy|sell SIZE PRICE",
    "end ID REASON",
    "trade BUYER SELLER SIZE PRICE",
    "cancelled ID SIZE",
    "notify ID buy|sell SIZE PRICE",
    "route ID EXCHANGE SIZE PRICE",
    "filled_away ID EXCHANGE SIZE PRICE",
    "bbo BID ASK",
    "imbalance buy|sell UNFILLED PRICE",
    "opened OPTION",
]
COMMAND_FORMS = {form.split()[0]: form for form in COMMANDS}
OUTCOME_FORMS = {form.split()[0]: form for form in OUTCOMES}

PriceAndSize = tuple[int, int]


@dataclass
class Step:
    """A command. It has only the fields that its form names."""

    verb: str
    name: str = ""
    value: str = ""
    underlying: str = ""
    exchange: str = ""
    expiry: date = date.min
    call: bool = True
    origin: Origin = Origin.CUSTOMER
    side: Side = Side.BUY
    size: int = 0
    price: int = 0
    market: bool = False
    bid: PriceAndSize | None = None
    offer: PriceAndSize | None = None
    limit: int | None = None
    auto_limit: int | None = None
    protection_ticks: int | None = None
    contra: Origin = Origin.BROKER
    member: str = ""
    on: str = ""
    legs: list[tuple[str, int]] = field(default_factory=list)
    mpids: list[str] = field(default_factory=list)  # of a firm
    flags: set[str] = field(default_factory=set)

    def mpids_used(self) -> list[str]:
        if self.verb in ("order", "prime", "solicit", "cross", "respond", "quote", "stp"):
            return [self.member or self.name]
        return self.mpids


def _whole_number(word: str) -> int:
    if re.fullmatch(r"[-+]?[0-9]{1,30}", word) is None:
        raise ValueError(f"{word!r} is not a whole number")
    return int(word)


def _one_of(choices: dict[str, Any]) -> Callable[[str], Any]:
    def read(word: str) -> Any:
        if word.lower() not in choices:
            raise ValueError(f"{word!r} is not one of {', '.join(choices)}")
        return choices[word.lower()]

    return read


def _quote_side(word: str) -> PriceAndSize | None:
    if word == "-":
        return None
    price, times, size = word.lower().partition("x")
    if not times:
        raise ValueError(f"{word!r} is neither PRICExSIZE, such as 1.15x100, nor - for none")
    return cents(price), _whole_number(size)


_origin = _one_of({origin.value: origin for origin in Origin})

# For each word of a form: the field that it fills, and how it is read.
_SLOTS: dict[str, tuple[str, Callable[[str], Any]]] = {
    **dict.fromkeys(("KEY", "NAME", "MEMBER", "ID", "BUYER", "SELLER", "OPTION"), ("name", str)),
    **dict.fromkeys(("SIZE", "FILLED", "UNFILLED", "MILLISECONDS"), ("size", _whole_number)),
    **dict.fromkeys(("PRICE", "PRICE|market", "STRIKE"), ("price", cents)),
    "VALUE": ("value", str),
    "REASON": ("value", str.lower),
    "UNDERLYING": ("underlying", str),
    "EXCHANGE": ("exchange", str),
    "EXPIRY": ("expiry", parse_date),
    "call|put": ("call", _one_of({"call": True, "put": False})),
    "ORIGIN": ("origin", _origin),
    "buy|sell": ("side", _one_of({side.value: side for side in Side})),
    "BID": ("bid", _quote_side),
    "ASK": ("offer", _quote_side),
    "limit=P": ("limit", cents),
    "auto=P": ("auto_limit", cents),
    "protect=TICKS": ("protection_ticks", _whole_number),
    "contra=ORIGIN": ("contra", _origin),
    "member=NAME": ("member", str),
    "on=NAME": ("on", str),
}
_HINTS = {
    "ORIGIN": f"one of {', '.join(Origin)}",
    **dict.fromkeys(("EXPIRY", "STRIKE"), "terms such as XYZ 2027-01-15 50 call, and not an OCC symbol"),
    **dict.fromkeys(("BID", "ASK"), "PRICExSIZE, such as 1.15x100, or - for none"),
}


def words_of(line: str) -> list[str]:
    return line.partition("#")[0].split()


def parse_step(words: list[str]) -> Step:
    """Raises ValueError with the cause and the expected form."""
    verb = words[0].lower()
    if verb not in COMMAND_FORMS:
        raise ValueError(unknown("command", words[0], COMMAND_FORMS))
    try:
        if verb == "firm":
            return _read_firm(words[1:])
        return _read_strategy(words[1:]) if verb == "strategy" else _read_form(verb, words[1:])
    except ValueError as error:
        raise ValueError(f"{error}\n  expected: {COMMAND_FORMS[verb]}") from None


def _read_form(verb: str, words: list[str]) -> Step:
    step, slots = Step(verb), COMMAND_FORMS[verb].split()[1:]
    fixed = [slot for slot in slots if not slot.startswith("[")]
    if (missing := _left_out(fixed, words)) is not None:
        raise ValueError(f"{missing} is missing" + (f": give {_HINTS[missing]}" if missing in _HINTS else ""))
    for slot, word in zip(fixed, words):
        _fill(step, slot, word)
    _read_extras(step, [slot.strip("[]").split("|") for slot in slots[len(fixed) :]], words[len(fixed) :])
    return step


def _left_out(slots: list[str], words: list[str]) -> str | None:
    """The slot that has no word: the last one without which the words fit, if they do not fit as they are."""
    if len(words) >= len(slots) and _fit(slots, words):
        return None
    for position in reversed(range(len(slots))):
        others = slots[:position] + slots[position + 1 :]
        is_short = len(words) == len(others) or (
            len(words) > len(others) and not _fit(slots[-1:], words[len(others) :])
        )
        if is_short and _fit(others, words):
            return slots[position] if len(words) == len(others) or position < len(others) else None
    return slots[len(words)] if len(words) < len(slots) else None


def _fit(slots: list[str], words: list[str]) -> bool:
    try:
        for slot, word in zip(slots, words):
            _fill(Step(""), slot, word)
    except ValueError:
        return False
    return True


def _read_strategy(words: list[str]) -> Step:
    if len(words) < 3 or len(words) % 2 == 0:
        raise ValueError("a strategy has a name, then a ratio and an option for each leg")
    return Step("strategy", words[0], legs=list(zip(words[2::2], map(_whole_number, words[1::2]))))


def _read_firm(words: list[str]) -> Step:
    if len(words) < 3 or len(set(words[1:])) < len(words[1:]):
        raise ValueError("a firm has a name, then two or more different MPIDs")
    return Step("firm", words[0], mpids=words[1:])


def _fill(step: Step, slot: str, word: str) -> None:
    if slot == "PRICE|market" and word.lower() == "market":
        step.market = True
    else:
        name, read = _SLOTS[slot]
        setattr(step, name, read(word))


def _read_extras(step: Step, groups: list[list[str]], words: list[str]) -> None:
    seen: dict[int, str] = {}
    for word in words:
        key, equals, value = word.partition("=")
        key = key.lower()
        fits = [
            (number, choice)
            for number, group in enumerate(groups)
            for choice in group
            if choice.partition("=")[:2] == (key, equals)
        ]
        if not fits:
            raise ValueError(f"unknown word {word!r}")
        number, choice = fits[0]
        if number in seen:
            raise ValueError(f"{word!r} cannot follow {seen[number]!r}")
        if equals and not value:
            raise ValueError(f"{word!r} has no value")
        seen[number] = word
        step.flags.add(key)
        if equals:
            _fill(step, choice, value)


def parse_outcome(words: list[str]) -> str:
    """An expected outcome, spelled as the runner would print it."""
    kind = words[0].lower() if words else ""
    if kind not in OUTCOME_FORMS:
        raise ValueError(unknown("outcome", kind, OUTCOME_FORMS))
    slots = OUTCOME_FORMS[kind].split()[1:]
    try:
        if len(words) != 1 + len(slots):
            raise ValueError(f"{kind} takes {len(slots)} words, not {len(words) - 1}")
        return " ".join([kind, *(_respell(slot, _SLOTS[slot][1](word)) for slot, word in zip(slots, words[1:]))])
    except ValueError as error:
        raise ValueError(f"{error}\n  expected: = {OUTCOME_FORMS[kind]}") from None


def spell_side(side: PriceAndSize | None) -> str:
    return "-" if side is None or not side[1] else f"{dollars(side[0])}x{side[1]}"


def _respell(slot: str, value: Any) -> str:
    return dollars(value) if slot == "PRICE" else spell_side(value) if slot in ("BID", "ASK") else str(value)
