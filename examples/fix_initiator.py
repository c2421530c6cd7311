"""Runs one PRIME over FIX, with QuickFIX: pip install quickfix-py; python fix_initiator.py [HOST:PORT]

It is for the demo venue, and buys 50 of its first XYZ 20 call at 0.70, guaranteed by the firm.
"""

import calendar
import queue
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import quickfix

SETTINGS = """
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.2
SenderCompID=FIX01
TargetCompID=MIAX
SocketConnectHost={host}
SocketConnectPort={port}
HeartBtInt=5
ResetOnLogon=Y
StartTime=00:00:00
EndTime=00:00:00
DataDictionary={dictionary}
"""
SECRET, MPID, SIZE, PRICE = "DEMO", "FX01", "50", "0.70"


class Firm(quickfix.Application):  # type: ignore[misc]
    """QuickFIX calls these on a thread of its own."""

    def __init__(self) -> None:
        super().__init__()
        self.sessions: queue.Queue[Any] = queue.Queue()
        self.reports: queue.Queue[dict[str, str]] = queue.Queue()

    def onLogon(self, session: Any) -> None:  # noqa: N802
        self.sessions.put(quickfix.SessionID("FIX.4.2", "FIX01", "MIAX"))

    def toAdmin(self, message: Any, session: Any) -> None:  # noqa: N802
        if message.getHeader().getField(35) == "A":
            message.setField(554, SECRET)

    def fromApp(self, message: Any, session: Any) -> None:  # noqa: N802
        self.reports.put(dict(field.partition("=")[::2] for field in message.toString().split("\x01")))

    def ignore(self, *arguments: Any) -> None:
        pass

    onCreate = onLogout = toApp = fromAdmin = ignore  # noqa: N815


def with_fields(target: Any, fields: dict[int, str]) -> Any:
    for tag, value in fields.items():
        target.setField(tag, value)
    return target


def prime(name: str) -> Any:
    days = (date.today() + timedelta(ahead) for ahead in range(40))
    expiry = next(day for day in days if day.weekday() == calendar.FRIDAY and 15 <= day.day <= 21)
    option = {55: "XYZ", 167: "OPT", 200: f"{expiry:%Y%m}", 205: f"{expiry:%d}", 201: "1", 202: "20"}
    cross = with_fields(quickfix.Message(), {548: name, 549: "2", 38: SIZE, 40: "2", 44: PRICE} | option)
    cross.setField(quickfix.TransactTime())
    with_fields(cross.getHeader(), {35: "s", 50: MPID})
    for side, suffix, origin in (("1", "agency", "0"), ("2", "contra", "1")):
        entry = with_fields(quickfix.Group(552, 54), {54: side, 11: f"{name}-{suffix}"})
        entry.addGroup(with_fields(quickfix.Group(78, 80), {80: SIZE, 77: "O", 204: origin, 9946: MPID}))
        cross.addGroup(entry)
    return cross


def main(address: str = "127.0.0.1:9005") -> None:
    host, _, port = address.rpartition(":")
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(SETTINGS.format(host=host, port=port, dictionary=Path(__file__).with_name("FIX42.xml")))
        file.flush()
        firm, settings = Firm(), quickfix.SessionSettings(file.name)
    store = quickfix.MemoryStoreFactory()
    initiator = quickfix.SocketInitiator(firm, store, settings)
    initiator.start()
    try:
        quickfix.Session.sendToTarget(prime(f"P{time.time_ns() // 1000}"), firm.sessions.get(timeout=10))
        ended = 0
        while ended < 2:
            report = firm.reports.get(timeout=10)
            fill = f"{report['32']} at {report['31']}" if "32" in report else report.get("58", "")
            print(f"{report['11']}: status {report['39']}, {report['151']} open. {fill}")
            ended += report["151"] == "0"
    except queue.Empty:
        sys.exit(f"no answer from {address}: is `primebook serve` running there, with this login and secret?")
    finally:
        initiator.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
