"""What the journal keeps of the venue file, so that the next start, a reload or a standby can tell what has changed."""

import msgspec

from primebook.config import schema
from primebook.engine.settings import Settings

NO_SECRET = "-"


class ReplacedFile(msgspec.Struct, frozen=True):
    """A venue file that a reload has replaced."""

    fingerprint: bytes
    rekeyed: list[str]  # the logins whose secrets are no longer the ones in it


class Lineage(msgspec.Struct, frozen=True):
    """The reloads of a replicated venue. See `runtime.takeover`."""

    reloads: int = 0
    salt: bytes = b""
    fingerprint: bytes = b""  # of the file in force
    replaced: list[ReplacedFile] = []


class Tenancy(msgspec.Struct, frozen=True):
    """One firm's use of a username. See `runtime.tenancies`."""

    number: int  # 0 for the first
    mpids: list[str]  # all that it has had
    is_current: bool = True


class Profile(msgspec.Struct, frozen=True):
    """This is a stored format. Format 1 has only the first five fields, and format 2 lacks the last three."""

    classes: dict[str, Settings] = {}
    owners: dict[str, str] = {}  # the login of each MPID
    cancelling: list[str] = []  # the MPIDs whose orders are cancelled on disconnect
    partition: int = 0
    demo: bool = False
    logins: dict[str, schema.Login] = {}  # each with `NO_SECRET`
    limits: schema.Limits | None = None
    hours: str = ""
    calendar: schema.Calendar = msgspec.field(default_factory=schema.Calendar)
    fixed: dict[str, str] = {}  # the keys that only a restart can change, less any secret
    lineage: Lineage = msgspec.field(default_factory=Lineage)
    tenancies: dict[str, Tenancy] = {}  # the latest of every username that there has been
    firms: dict[str, list[str]] = {}  # the file's own, and those that its logins make
    duties: schema.Duties = msgspec.field(default_factory=schema.Duties)
