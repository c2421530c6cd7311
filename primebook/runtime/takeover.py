"""Keeps a reload in force when a process with an older venue file takes over.

The journal holds all of the file that matters but its secrets. So that an old file can still be told from a new one, a
reload also stores one slow, salted digest of each file as a whole.
"""

import dataclasses
import hashlib
import secrets

import msgspec
import structlog
from msgspec.structs import replace

from primebook.config.hours import read_schedule
from primebook.config.loader import Config
from primebook.config.schema import Duties
from primebook.journal.profile import Lineage, Profile, ReplacedFile
from primebook.runtime.agreement import some_of

REPLACED_KEPT = 50

log = structlog.get_logger()


def fingerprint(config: Config, salt: bytes) -> bytes:
    """It leaves out what may differ from machine to machine, and the series, which are never taken away."""
    logins, file = {name: each for name, each in config.logins.items() if name not in config.own_logins}, config.file
    terms = [config.classes, logins, file.limits, file.venue.hours, file.calendar]
    if file.firms or file.duties != Duties():  # a file without them keeps the digest that earlier releases stored
        terms += [file.firms, file.duties]
    return hashlib.scrypt(msgspec.msgpack.encode(terms, order="sorted"), salt=salt, n=2**14, r=8, p=1, dklen=16)


def lineage_after(lineage: Lineage, old: Config, new: Config) -> Lineage:
    salt = lineage.salt or secrets.token_bytes(16)
    current, files = fingerprint(new, salt), [*lineage.replaced]
    files.append(ReplacedFile(lineage.fingerprint or fingerprint(old, salt), []))
    rekeyed = {
        name for name, login in new.logins.items() if name not in old.logins or old.logins[name].secret != login.secret
    }
    replaced = [
        ReplacedFile(each.fingerprint, sorted(rekeyed.union(each.rekeyed)))
        for each in files
        if each.fingerprint != current
    ]
    return Lineage(lineage.reloads + 1, salt, current, replaced[-REPLACED_KEPT:])


def replaced_file(config: Config, lineage: Lineage) -> ReplacedFile | None:
    ours = fingerprint(config, lineage.salt) if lineage.replaced else b""
    return next((each for each in lineage.replaced if each.fingerprint == ours), None)


def in_force(config: Config, profile: Profile) -> tuple[Config, Lineage]:
    """What to lead with. A file that the journal has never seen is a new one, and is taken as at any start."""
    lineage = profile.lineage
    ours = fingerprint(config, lineage.salt) if lineage.replaced else b""
    old = next((each for each in lineage.replaced if each.fingerprint == ours), None)
    if old is None or profile.limits is None:
        return config, lineage if ours == lineage.fingerprint else Lineage(lineage.reloads)
    locked = [name for name in profile.logins if name in old.rekeyed or name not in config.logins]
    log.error(
        "the venue file here is one that a reload has replaced, so the journal's terms stand: update it, and reload",
        cannot_log_in=some_of(locked),
    )
    logins = {
        name: replace(login, secret=secrets.token_hex(4) if name in locked else config.logins[name].secret)
        for name, login in profile.logins.items()
    }
    file = replace(
        config.file,
        limits=profile.limits,
        calendar=profile.calendar,
        firms=profile.firms,
        duties=profile.duties,
        venue=replace(config.file.venue, hours=profile.hours),
    )
    kept = dataclasses.replace(
        config,
        file=file,
        schedule=read_schedule(profile.hours, profile.calendar),
        logins=logins | {name: config.logins[name] for name in config.own_logins},
        classes=profile.classes,
        listings=lambda today: [each for each in config.listings(today) if each.underlying in profile.classes],
    )
    return kept, lineage
