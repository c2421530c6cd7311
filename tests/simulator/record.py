"""Every message that the venue has made durable, read from each batch as it is written and before any is sent."""

import hashlib
from collections import defaultdict
from typing import NamedTuple

from primebook.engine import events
from primebook.journal import batches
from primebook.wire import codec

SHARED = "reference"


class FixMessage(NamedTuple):
    day: int
    data: bytes
    fields: dict


def fix_fields(data):
    return {int(tag): value for tag, _, value in (each.partition("=") for each in data.decode().split("\x01")[:-1])}


def username_of(stream):
    return stream.partition(":")[2].partition("#")[0]


class Record:
    def __init__(self, world):
        self.last_batch = 0
        self.last_checksum = b""
        self.last_change = 0  # the latest batch that has a command
        self.day = 0
        self.logins = {}  # those of the venue file in force
        self.firms = {}  # by MPID
        self.sesm = defaultdict(lambda: defaultdict(list))  # messages, by stream and day
        self.fix = defaultdict(list)  # by stream
        self.trades = []  # each a day and an ID
        self.auctions = []
        self.digest = hashlib.sha256()
        self._world = world

    async def follow_restart(self, journal):
        """A batch that was being written may or may not have lasted. Every one before it must have."""
        last = await journal.last()
        assert last in (self.last_batch, self.last_batch + 1), f"the journal ends at {last}, not {self.last_batch}"
        if last > self.last_batch:
            self.add(last, await journal.read(last))

    def add(self, number, data):
        assert number == self.last_batch + 1, f"batch {number} follows batch {self.last_batch}"
        self.last_batch, batch, ledger = number, batches.decode(number, data), self._world.ledger
        self.last_checksum = data[: batches.CHECKSUM_SIZE]
        self.digest.update(data)
        if batch.commands:
            self.last_change = number
        for command in batch.commands:
            self._world.note("command", command)
        for event in (event for some in batch.events for event in some):
            self._world.note("event", event)
            if isinstance(event, events.DayOpened):
                self.day = event.day
                self._world.note("day", event.day)
            elif isinstance(event, events.FirmJoined):
                self.firms[event.member] = event.firm
            elif isinstance(event, events.Trade):
                self.trades.append((self.day, event.id))
            elif isinstance(event, events.AuctionStarted):
                self.auctions.append(event)
            elif isinstance(event, events.Routed):
                ledger.note_route(event.party)
        for chunk in batch.chunks:
            if chunk.stream.startswith("fix:"):
                for data in chunk.frames.split(b"8=FIX.4.2\x01")[1:]:
                    message = FixMessage(chunk.day, b"8=FIX.4.2\x01" + data, fix_fields(data))
                    self.fix[chunk.stream].append(message)
                    self._world.note("sent", chunk.stream, data.replace(b"\x01", b"|").decode())
                    ledger.read_fix(username_of(chunk.stream), chunk.day, message.fields)
            else:
                self._add_packets(chunk)
        if batch.profile is not None:
            self.logins = batch.profile.logins
            self._world.follow_logins(self.logins)

    def sesm_streams(self, name):
        """Return the days of a feed, or of each stream that a username has had, oldest first."""
        return [days for stream, days in self.sesm.items() if name in (stream, username_of(stream))]

    def find_logon(self, username, data):
        """Return the messages of the line that was sent this very Logon, and its place among them."""
        for stream, messages in self.fix.items():
            for place in reversed(range(len(messages)) if username_of(stream) == username else ()):
                if messages[place].data == data:
                    return messages, place
        raise AssertionError(f"{username} was sent a Logon that is not in the journal")

    def _add_packets(self, chunk):
        messages, runs, offset = self.sesm[chunk.stream][chunk.day], list(chunk.runs), 0
        assert chunk.first == len(messages) + 1, f"{chunk.stream} goes on at {chunk.first}, after {len(messages)}"
        while runs or offset < len(chunk.frames):
            if runs and runs[0].offset == offset:
                run = runs.pop(0)
                messages += self.sesm[SHARED][chunk.day][run.shared_first - 1 :][: run.count]
                continue
            end = offset + 2 + int.from_bytes(chunk.frames[offset : offset + 2], "little")
            messages.append(chunk.frames[offset + 11 : end])
            offset = end
            if chunk.stream.startswith("login:"):
                self._world.note("sent", chunk.stream, report := codec.decode_report(messages[-1]))
                self._world.ledger.read_binary(chunk.day, report)
            elif chunk.stream == "tom":
                self._world.ledger.read_top_of_market(chunk.day, codec.decode_update(messages[-1]))
        assert len(messages) == chunk.first + chunk.count - 1
