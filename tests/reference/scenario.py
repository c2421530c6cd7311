"""Reading scenario text. It is trusted to be well formed."""

from decimal import Decimal

from .exchange import Exchange
from .state import BUY, SELL, Auction, Order

SIDES = {"buy": BUY, "sell": SELL}

# How many words follow each command before its flags begin.
FIXED_WORDS = {
    "set": 2,
    "option": 5,
    "stp": 1,
    "force": 1,
    "cross": 3,
    "away": 3,
    "quote": 3,
    "order": 5,
    "prime": 4,
    "solicit": 4,
    "respond": 5,
    "cancel": 1,
    "replace": 3,
    "report": 3,
    "halt": 1,
    "resume": 1,
    "wait": 1,
    "show": 0,
}


def cents(word):
    return int(Decimal(word) * 100) if word else None


def two_sides(bid, offer):
    sides = {}
    for side, word in ((BUY, bid), (SELL, offer)):
        if word != "-":
            price, size = word.lower().split("x")
            sides[side] = cents(price), int(size)
    return sides


def setting_value(key, word):
    if key in ("lead", "price_collar", "protection_ticks") and word.lower() == "none":
        return None
    if key == "lead":
        return word
    if key in ("valid_width", "priority_width", "price_collar"):
        return cents(word)
    if word.isdigit():
        return int(word)
    return {"true": True, "false": False}.get(word.lower(), word.lower())


def signed(sign, word):
    """A price in the terms of the strategy's book."""
    return sign * cents(word) if word else None


def single_order(words, flags, kind, sign):
    name, origin, side, size, price = words
    limit = None if price.lower() == "market" else signed(sign, price)
    terms = {term: term in flags for term in ("ioc", "iso", "dnr", "opg")}
    terms.update(sign=sign, protect=int(flags["protect"]) if "protect" in flags else None)
    member = flags.get("member", name)
    return Order(name, member, origin.lower(), sign * SIDES[side.lower()], int(size), limit, kind, **terms)


def cross_halves(words, flags):
    name, size, price = words[0], int(words[1]), cents(words[2])
    origin = "broker" if "qcc" in flags else "customer"
    buy = Order(name, name, origin, BUY, size, price, "agency")
    return buy, Order(f"{name}.contra", name, origin, SELL, size, price, "contra")


def paired_order(words, flags, solicitation, sign):
    name, side, size, stop = words[0], sign * SIDES[words[1].lower()], int(words[2]), signed(sign, words[3])
    member = flags.get("member", name)
    contra_origin = flags.get("contra", "broker" if solicitation else "firm").lower()
    return Auction(
        agency=Order(name, member, "customer", side, size, signed(sign, flags.get("limit")), "agency", sign=sign),
        contra=Order(f"{name}.contra", member, contra_origin, -side, size, stop, "contra", sign=sign),
        stop=stop,
        solicitation=solicitation,
        solicited=solicitation or "contra" in flags,
        iso="iso" in flags,
        last="last" in flags,
        auto="auto" in flags,
        auto_limit=signed(sign, flags.get("auto")),
    )


def run_line(exchange, line):
    """Apply one command, and return its outcomes in sorted order."""
    command, *rest = line.split()
    command = command.lower()
    words = rest if command in ("strategy", "firm") else rest[: FIXED_WORDS[command]]
    flags = {key.lower(): value for key, _, value in (word.partition("=") for word in rest[len(words) :])}

    if command == "set":
        setattr(exchange.settings, words[0].lower(), setting_value(words[0].lower(), words[1]))
    elif command == "option":
        exchange.list_option(words[0], words[1], cents(words[3]))
    else:
        if not exchange.options:
            exchange.list_option("XYZ", "XYZ", strike=None)  # it can be no leg, so its strike never matters
        exchange.wait(0)
        name = flags.get("on") or next(iter(exchange.options))
        if name in exchange.names:
            run_market_command(exchange, *exchange.names[name], command, words, flags)
        else:
            exchange.refuse(words[0], "unknown_instrument")
        exchange.settle()
    return exchange.venue.take_outcomes()


def run_market_command(exchange, option, sign, command, words, flags):
    match command:
        case "strategy":
            exchange.strategy(words[0], list(zip(words[2::2], map(int, words[1::2]), strict=True)))
        case "firm":
            exchange.venue.firms.update(dict.fromkeys(words[1:], words[1]))
        case "stp":
            exchange.venue.stp.add(exchange.venue.firm(words[0]))
        case "force":
            exchange.force(words[0])
        case "cross":
            exchange.cross(option, *cross_halves(words, flags), qcc="qcc" in flags)
        case "away":
            exchange.away(option, words[0], two_sides(*words[1:]))
        case "quote":
            exchange.quote(option, words[0], two_sides(*words[1:]))
        case "order":
            order = single_order(words, flags, "order", sign)
            exchange.order(option, order, gtc="gtc" in flags, auction="auction" in flags)
        case "prime" | "solicit":
            exchange.paired(option, paired_order(words, flags, command == "solicit", sign))
        case "respond":
            exchange.respond(option, single_order(words, flags, "response", sign))
        case "cancel" if words[0].endswith(".quote"):
            exchange.cancel_quote(option, words[0].removesuffix(".quote"))
        case "cancel":
            exchange.cancel(words[0])
        case "replace":
            exchange.replace(words[0], int(words[1]), cents(words[2]))
        case "report":
            exchange.report(words[0], words[1], int(words[2]))
        case "halt":
            exchange.halt(words[0])
        case "resume":
            exchange.resume(words[0])
        case "wait":
            exchange.wait(int(words[0]))
        case "show":
            exchange.show(option, sign)


def play(text):
    """The sorted outcome lines of each command in a scenario. Outcomes written in the text are ignored."""
    exchange = Exchange()
    lines = [line.partition("#")[0].strip() for line in text.splitlines()]
    return [run_line(exchange, line) for line in lines if line and not line.startswith("=")]
