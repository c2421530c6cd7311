"""A real QuickFIX initiator, in a process of its own: quickfix_bridge.py DIRECTORY USERNAME ADDRESS...

Each line of input is a message to send. Each line of output is one that QuickFIX has validated and taken, or a Reject
of its own.
"""

import sys
from pathlib import Path

import quickfix

DICTIONARY = str(Path(__file__).parent.parent.parent / "examples/FIX42.xml")


def say(text):
    sys.stdout.write(text + "\n")
    sys.stdout.flush()


class Bridge(quickfix.Application):
    def toAdmin(self, message, session):  # noqa: N802
        if message.getHeader().getField(35) == "3":
            say(f"35=refused\x01{message.getField(58)}")

    def fromApp(self, message, session):  # noqa: N802
        say(message.toString())

    def onLogon(self, session):  # noqa: N802
        say("35=logged on")

    def ignore(self, *arguments):
        pass

    fromAdmin = fromApp  # noqa: N815
    onCreate = onLogout = toApp = ignore  # noqa: N815


def main(directory, username, *addresses):
    lines = f"""[DEFAULT]
        ReconnectInterval=1
        [SESSION]
        ConnectionType=initiator
        BeginString=FIX.4.2
        SenderCompID={username}
        TargetCompID=MIAX
        HeartBtInt=5
        NonStopSession=Y
        StartTime=00:00:00
        EndTime=00:00:00
        SocketNodelay=Y
        DataDictionary={DICTIONARY}""".split()
    for number, address in enumerate(addresses):
        lines += [
            f"SocketConnect{key}{number or ''}={value}" for key, value in zip(("Host", "Port"), address.split(":"))
        ]
    (path := Path(directory, f"{username}.cfg")).write_text("\n".join(lines))
    bridge, store, dictionary = Bridge(), quickfix.MemoryStoreFactory(), quickfix.DataDictionary(DICTIONARY)
    settings, session = quickfix.SessionSettings(str(path)), quickfix.SessionID("FIX.4.2", username, "MIAX")
    initiator = quickfix.SocketInitiator(bridge, store, settings)
    initiator.start()
    for line in sys.stdin:
        if line.startswith("expect"):  # so that it finds a gap, and asks for a resend
            quickfix.Session.lookupSession(session).setNextTargetMsgSeqNum(int(line.split()[1]))
            continue
        message = quickfix.Message(line.rstrip("\n"), dictionary, True)
        dictionary.validate(message)
        quickfix.Session.sendToTarget(message, session)
    initiator.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
