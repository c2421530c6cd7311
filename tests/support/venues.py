"""Venue files as tables, to be changed and built."""

from primebook.config.loader import build, parse
from support.processes import VENUE_FILE


def venue_table(options=0, logins=0):
    """With `options`, that many XYZ calls in place of the usual three. `logins` more brokers are B0, B1 and so on."""
    table = parse(VENUE_FILE, "venue.toml")
    table["venue"]["hours"] = "manual"
    if options:
        table["venue"]["options"] = [symbol(strike) for strike in range(1, options + 1)]
    table["logins"] |= {f"B{number}": broker(f"B{number}") for number in range(logins)}
    return table


def symbol(strike, root="XYZ"):
    return f"{root}690716C{1000 * strike:08}"


def broker(mpid, secret="DEMO"):
    return {"secret": secret, "roles": ["orders"], "mpids": [mpid]}


def config_of(table, directory):
    return build(table, "venue.toml", directory)
