"""Which MPIDs are one member: those that the `firms` table names together, and those that a login joins."""

import re
from collections.abc import Mapping

from .schema import Login

Firms = dict[str, list[str]]  # each firm's MPIDs, in order

_NAME = re.compile(r"[A-Z0-9][A-Z0-9 &._-]{0,39}")
_JOINT = "+"  # which no name in a file may have


def read_firms(table: Mapping[str, list[str]], logins: Mapping[str, Login]) -> Firms:
    """Return the table in capitals. Raises ValueError, naming the key."""
    known = {mpid for login in logins.values() for mpid in login.mpids}
    firms: Firms = {}
    owners: dict[str, str] = {}
    for name, written in table.items():
        if _NAME.fullmatch(name.upper()) is None:
            allowed = "up to 40 letters, digits, spaces and & . _ -, and begins with a letter or a digit"
            raise ValueError(f"firms.{name}: a firm's name is {allowed}")
        if name.upper() in firms:
            raise ValueError(f"firms.{name} is given twice")
        if not written:
            raise ValueError(f"firms.{name} must name at least one MPID")
        firms[name.upper()] = sorted({mpid.upper() for mpid in written})
        for mpid in firms[name.upper()]:
            if mpid not in known:
                raise ValueError(f"firms.{name}: no login has MPID {mpid}")
            if owners.setdefault(mpid, name) != name:
                raise ValueError(f"firms.{name}: {mpid} is already in firm {owners[mpid]}")
    return firms


def all_firms(named: Firms, logins: Mapping[str, Login]) -> Firms:
    """Return the named firms, and each group of the other MPIDs that trading logins join, named as in BR01+BR02."""
    taken = {mpid for mpids in named.values() for mpid in mpids}
    groups: dict[str, frozenset[str]] = {}
    for login in logins.values():
        if login.trades:
            group = frozenset(each for mpid in login.mpids if mpid not in taken for each in groups.get(mpid, [mpid]))
            groups |= dict.fromkeys(group, group)
    joined = sorted(sorted(group) for group in set(groups.values()) if len(group) > 1)
    return named | {_JOINT.join(mpids): mpids for mpids in joined}
