"""The limit on a process's open files, which its connections count against."""

import resource
import sys
from contextlib import suppress

FALLBACK_LIMIT = 10_240  # macOS reports no hard limit, and may refuse a soft one above this


def limit() -> int:
    soft, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    return sys.maxsize if soft == resource.RLIM_INFINITY else soft


def raise_limit() -> None:
    """Raise the soft limit to the hard one, or else as far as the system allows."""
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    for wanted in (max(limit(), FALLBACK_LIMIT), hard):
        with suppress(ValueError, OverflowError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
