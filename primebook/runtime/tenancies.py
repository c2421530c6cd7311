"""Whether a username is still the same firm's. One that changes hands gets new streams, without the old messages."""

from collections.abc import Mapping
from itertools import count

from msgspec.structs import replace

from primebook.config.loader import Config
from primebook.gateway.entitlements import binary_stream, fix_stream, tenant_name
from primebook.journal.profile import Profile, Tenancy
from primebook.transport.history import Index

Tenancies = dict[str, Tenancy]


def stored_tenancies(profile: Profile) -> Tenancies:
    """Before format 3, every login that the profile names is on its first."""
    if profile.tenancies:
        return profile.tenancies
    mpids: dict[str, list[str]] = {}
    for mpid, username in profile.owners.items():
        mpids.setdefault(username, []).append(mpid)
    mpids |= {username: login.mpids for username, login in profile.logins.items() if login.mpids}
    return {username: Tenancy(0, sorted(set(each))) for username, each in mpids.items()}


def tenancies_after(before: Tenancies, config: Config, indexes: Mapping[str, Index]) -> Tenancies:
    after = {username: replace(tenancy, is_current=False) for username, tenancy in before.items()}
    for username, login in config.logins.items():
        old, mpids = before.get(username), set(login.mpids)
        if old is not None and _goes_on(old, mpids):
            after[username] = Tenancy(old.number, sorted(mpids | set(old.mpids)))
        elif mpids:
            numbers = count(0 if old is None else old.number + 1)
            number = next(each for each in numbers if not _has_messages(tenant_name(username, each), indexes))
            after[username] = Tenancy(number, sorted(mpids))
    return after


def _goes_on(tenancy: Tenancy, mpids: set[str]) -> bool:
    """A login that stays needs one of its MPIDs. One that was removed needs them all."""
    return not mpids.isdisjoint(tenancy.mpids) if tenancy.is_current else mpids.issuperset(tenancy.mpids)


def _has_messages(tenant: str, indexes: Mapping[str, Index]) -> bool:
    return any(name in indexes and indexes[name].head for name in (binary_stream(tenant), fix_stream(tenant)))
