"""The files that `primebook init` writes."""

import os
import secrets
import string
from datetime import date
from importlib import resources
from pathlib import Path

from primebook.process import files

from .demo import demo_listings
from .text import InputError

VENUE_FILE = "venue.toml"
SERIES_FILE = "series.csv"


def write_starter(directory: Path, host: str, today: date) -> None:
    """Never replaces a venue file. A series file that is already there is kept and used."""
    logins = {name: _secret() for name in ("maker", "broker", "away", "feeds", "fix", "drop")}
    template = string.Template(resources.files("primebook.config").joinpath("template.toml").read_text())
    text = template.substitute(logins, host=host, token=secrets.token_hex(24))
    rows = [
        f"{each.underlying},{each.expiry},{each.strike // 100},{'call' if each.call else 'put'}\n"
        for each in demo_listings(today)
    ]
    try:
        files.make_directory(directory)
        with os.fdopen(os.open(directory / VENUE_FILE, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            file.write(text)
        if not (directory / SERIES_FILE).exists():
            (directory / SERIES_FILE).write_text("underlying,expiry,strike,type\n" + "".join(rows))
    except FileExistsError as error:
        raise InputError(f"{error.filename} already exists, and is left as it is") from None
    except OSError as error:
        raise InputError(f"{directory}: cannot be written: {error.strerror}") from None


def _secret() -> str:
    """As long as SesM allows, and in one letter case, since SesM ignores case."""
    return "".join(secrets.choice(string.ascii_uppercase + string.digits) for _ in range(8))
