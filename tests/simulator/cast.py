"""The simulated venue's file: its options, and who logs in."""

PORTS = {"gateway": 9001, "ais": 9002, "tom": 9003, "ctom": 9004, "fix": 9005, "admin": 9080}
OPTIONS = {1: ("XYZ", 20), 2: ("XYZ", 25), 3: ("ABC", 50)}  # calls of July 16, 2069, by product ID: root and strike
CLASSES = ("XYZ", "ABC")
MPIDS = ["MM01", "BR01", "BR02", "FX01", "TA01", "TB01", "FA01", "FB01"]
FIRMS = ("ACME", "BR01", "ZENITH")
FULL_DROP_COPY = "DROP1"


def login(role, protocol, *mpids, cancels=False):
    """The secret is the firm's own, so a username that has changed hands does not admit its old firm."""
    roles, protocols = role.split(), [protocol]
    return {
        "secret": mpids[0],
        "roles": roles,
        "protocols": protocols,
        "mpids": list(mpids),
        "cancel_orders_on_disconnect": cancels,
    }


LASTING_LOGINS = {
    "MM1": login("market_maker", "binary", "MM01"),
    "BRK1": login("orders", "binary", "BR01"),
    "BRK2": login("orders", "binary", "BR02", cancels=True),
    "AWAY": login("away router", "binary", "AWAY"),
    "FIX1": login("orders", "fix", "FX01"),
    "FIX2": login("orders", "fix", "BR01", cancels=True),
    FULL_DROP_COPY: login("drop", "fix", *MPIDS),
    "FEED": {"secret": "FEED", "roles": ["feeds"]},
}
# What each of these usernames may be after a reload, unless it is removed.
PASSING_LOGINS = {
    "TEMP": [
        login("orders", "binary", mpid, cancels=cancels) for mpid in ("TA01", "TB01") for cancels in (True, False)
    ],
    "FTEMP": [login("orders", "fix", mpid, cancels=cancels) for mpid in ("FA01", "FB01") for cancels in (True, False)],
    "FIX3": [login("orders", "fix", "FX01")],
    "DROP2": [login("drop", "fix", "BR01", "TA01"), login("drop", "fix", "FX01")],
}


def venue_file(chance):
    settings = {"response_ms": 100, "route_timer_ms": 100}
    if chance.random() < 0.2:
        settings |= {"opening": "rotation", "opening_pause_ms": 50, "imbalance_ms": 100}
    options = [f"{root}690716C{1000 * strike:08}" for root, strike in OPTIONS.values()]
    return {
        "venue": {"hours": chance.choice(["manual", "always"]), "options": options},
        "gateway": {"port": PORTS["gateway"]},
        "fix": {"port": PORTS["fix"]},
        "feeds": {name: {"port": PORTS[name]} for name in ("ais", "tom", "ctom")},
        "admin": {"port": PORTS["admin"], "token": "DEMO"},
        "journal": {"keep_days": chance.choice([0, 1, 1, 1, 2]), "snapshot_commands": chance.choice([100, 1_000_000])},
        "settings": settings,
        "logins": LASTING_LOGINS | {name: chance.choice(logins) for name, logins in PASSING_LOGINS.items()},
    }
