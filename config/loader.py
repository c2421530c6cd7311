"""Reads a venue file, and checks that its parts agree."""

import os
import re
import tomllib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import msgspec

from primebook.engine.settings import Settings

from .environment import override
from .firms import read_firms
from .hours import Schedule, read_schedule
from .pacing import paced
from .schema import Duties, Login, Protocol, Role, VenueFile
from .sections import read_section, unknown
from .series import Listing, check_underlying, from_symbol
from .series_file import read_series
from .settings import changed
from .text import InputError, read_text, within

VENUE_FILE_BYTES_MAX = 16 * 2**20
_USERNAME = re.compile(r"[A-Z0-9]{1,5}")


@dataclass(frozen=True, repr=False)
class Config:
    """A checked venue file. Usernames, MPIDs and underlyings are in capitals, in `file.firms` and `file.duties` too."""

    source: str
    directory: Path  # that the file's own paths start from
    file: VenueFile
    schedule: Schedule
    logins: dict[str, Login]
    defaults: Settings
    classes: dict[str, Settings]
    listings: Callable[[date], list[Listing]]  # what should be listed on a day
    partition: int = 0  # the one that this is the part for, if the venue has any
    demo: bool = False
    warnings: tuple[str, ...] = ()
    own_logins: frozenset[str] = frozenset()  # which this process has added to those of the file
    _last_expiries: dict[tuple[str, str], date] = field(default_factory=dict, init=False)
    _expiries: Counter[date] = field(default_factory=Counter, init=False)

    def last_expiries(self, today: date) -> dict[tuple[str, str], date]:
        """By root and class."""
        self._survey(today)
        return self._last_expiries

    def expiries(self, today: date) -> Counter[date]:
        """How many series have each."""
        self._survey(today)
        return self._expiries

    def _survey(self, today: date) -> None:
        """A file's series are gone through once. The demo's follow the date."""
        if self.demo or not self._last_expiries:
            self._expiries.clear()
            for listing in paced(self.listings(today)):
                key = listing.root, listing.underlying
                self._last_expiries[key] = max(listing.expiry, self._last_expiries.get(key, date.min))
                self._expiries[listing.expiry] += 1


def load(path: Path, with_series: bool = True) -> Config:
    """Raises InputError, naming the file and the key."""
    path = path / "venue.toml" if path.is_dir() else path
    table = parse(read_text(path, VENUE_FILE_BYTES_MAX), str(path))
    config = build_with_environment(table, str(path), path.parent, with_series)
    if not config.logins:
        raise InputError(f"{path}: has no [logins], so nobody could use the venue; `primebook init` writes an example")
    return config


def build_with_environment(
    table: dict[str, Any], source: str, directory: Path = Path(), with_series: bool = True
) -> Config:
    used = override(table, os.environ)
    return build(table, f"{source} (with {', '.join(used)})" if used else source, directory, with_series)


def parse(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        hint = "; it has curly quotes, so retype them as straight ones" if re.search("[\u2018-\u201d]", text) else ""
        raise InputError(f"{source}: is not valid TOML: {error}{hint}") from None


def build(table: dict[str, Any], source: str, directory: Path = Path(), with_series: bool = True) -> Config:
    """Without its series a venue cannot run, but its ports, secrets and journal can be looked up quickly."""
    warnings: list[str] = []
    with within(source, InputError):
        file = read_section(VenueFile, table)
        with within("venue.options"):
            listings = [from_symbol(symbol) for symbol in file.venue.options]
        if file.venue.series and with_series:
            listings += read_series(directory / file.venue.series, warnings.append)
        schedule = read_schedule(file.venue.hours, file.calendar)
        with within("settings"):
            defaults = changed(Settings(), file.settings)
        classes = _classes(file, defaults, listings)
        logins = _logins(file, classes if with_series else None)
        for underlying, settings in classes.items() if with_series else ():
            with within(f"classes.{underlying}"):
                check_lead(underlying, settings, logins)
        duties = _duties(file.duties, classes if with_series else None, logins)
        file = msgspec.structs.replace(file, firms=read_firms(file.firms, logins), duties=duties)
    return Config(
        source, directory, file, schedule, logins, defaults, classes, lambda _: listings, warnings=tuple(warnings)
    )


def _classes(file: VenueFile, defaults: Settings, listings: list[Listing]) -> dict[str, Settings]:
    classes = {}
    for name, changes in file.classes.items():
        with within(f"classes.{name}"):
            check_underlying(name.upper())
            if name.upper() in classes:
                raise ValueError("is given twice")
            classes[name.upper()] = changed(defaults, changes)
    for listing in paced(listings):
        classes.setdefault(listing.underlying, defaults)
    return {name: with_lead_in_capitals(settings) for name, settings in classes.items()}


def with_lead_in_capitals(settings: Settings) -> Settings:
    return settings if settings.lead is None else msgspec.structs.replace(settings, lead=settings.lead.upper())


def _logins(file: VenueFile, classes: dict[str, Settings] | None) -> dict[str, Login]:
    logins: dict[str, Login] = {}
    owners: dict[str, str] = {}
    for name, login in file.logins.items():
        if _USERNAME.fullmatch(name.upper()) is None or name.upper() in logins:
            raise ValueError(f"logins.{name}: a username is 1 to 5 letters or digits, and is given once")
        mpids, assigned = [mpid.upper() for mpid in login.mpids], [each.upper() for each in login.classes]
        for mpid in mpids if Protocol.BINARY in login.protocols and Role.DROP not in login.roles else ():
            if owners.setdefault(mpid, name) != name:
                advice = 'to share it, give all but one of them protocols = ["fix"]'
                raise ValueError(f"logins.{name}.mpids: {mpid} already belongs to {owners[mpid]}; {advice}")
        if login.certificate_name and not file.tls.client_ca:
            raise ValueError(f"logins.{name}.certificate_name needs tls.client_ca")
        for underlying in assigned:
            if classes is not None and underlying not in classes:
                raise ValueError(f"logins.{name}.classes: {unknown('class', underlying, classes)}")
        logins[name.upper()] = msgspec.structs.replace(login, mpids=mpids, classes=assigned)
    return logins


def _duties(duties: Duties, classes: dict[str, Settings] | None, logins: dict[str, Login]) -> Duties:
    makers = dict.fromkeys(mpid for each in logins.values() if Role.MARKET_MAKER in each.roles for mpid in each.mpids)
    leads: dict[str, list[str]] = {}
    for name, written in duties.leads.items():
        mpid = name.upper()
        if mpid in leads:
            raise ValueError(f"duties.leads.{name} is given twice")
        if mpid not in makers:
            raise ValueError(f"duties.leads: {unknown('market maker', name, makers)}")
        leads[mpid] = sorted({underlying.upper() for underlying in written})
        for underlying in leads[mpid]:
            if classes is not None and underlying not in classes:
                raise ValueError(f"duties.leads.{name}: {unknown('class', underlying, classes)}")
            if mpid not in _makers_in(underlying, logins):
                raise ValueError(f"duties.leads.{name}: {mpid} is not assigned to class {underlying}")
    return msgspec.structs.replace(duties, leads=leads)


def _makers_in(underlying: str, logins: dict[str, Login]) -> list[str]:
    return [mpid for login in logins.values() if login.makes_markets_in(underlying) for mpid in login.mpids]


def check_lead(underlying: str, settings: Settings, logins: dict[str, Login]) -> None:
    if settings.lead is None:
        return
    makers = _makers_in(underlying, logins)
    if settings.lead not in makers:
        allowed = ", ".join([*makers, "none"])
        raise ValueError(f"lead must be a market maker assigned to the class ({allowed}), not {settings.lead!r}")
