"""Times, options and members, as people write them."""

from datetime import datetime

from primebook.prices import dollars
from primebook.wire.reference import EASTERN

MPID_HINT = "an MPID is such as MM01, and MM001 is its login"


def clock_time(time: int) -> str:
    """US Eastern, to the microsecond."""
    return f"{datetime.fromtimestamp(time // 10**9, EASTERN):%H:%M:%S}.{time % 10**9 // 1000:06}"


def option_name(root: str, expiry: str, strike: int, call: bool) -> str:
    return f"{root} {expiry} {dollars(strike).removesuffix('.00')} {'call' if call else 'put'}"
