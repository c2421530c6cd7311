"""Firms that speak FIX. Messages are written with `|`, and QuickFIX validates all that the venue sends."""

import asyncio
import sys
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import count

import quickfix

from support import quickfix_bridge

ORIGIN_CODES = {"customer": 0, "firm": 1, "broker": 2, "mm": 4, "away_mm": 5, "pro_customer": 8}


def now(seconds=0):
    return f"{datetime.now(UTC) + timedelta(seconds=seconds):%Y%m%d-%H:%M:%S.%f}"[:-3]


def frame(body, version="FIX.4.2"):
    data = f"8={version}|9={len(body)}|{body}".replace("|", "\x01").encode("latin-1")
    return data + b"10=%03d\x01" % (sum(data) % 256)


def fields_of(text):
    return {
        int(tag): value for tag, _, value in (each.partition("=") for each in text.split("\x01")) if tag.isdecimal()
    }


@cache
def dictionary():
    return quickfix.DataDictionary(quickfix_bridge.DICTIONARY)


def shown(messages, tags):
    """Each as the values of some tags, with `-` for one that it lacks."""
    return [" ".join(message.get(int(tag), "-") for tag in tags.split()) for message in messages]


def dollars(cents):
    return f"{cents / 100:.2f}"


def option(series):
    expiry = series.expiry.replace("-", "")
    when = f"200={expiry[:6]}|205={expiry[6:]}"
    return f"55={series.root}|167=OPT|{when}|201={int(series.call)}|202={dollars(series.strike)}|"


def legs(*pairs):
    """Each is a series and its ratio."""
    entries = [
        f"600={series.root}|608=O{'C' if series.call else 'P'}|611={series.expiry.replace('-', '')}|"
        f"612={dollars(series.strike)}|623={abs(ratio)}|624={1 if ratio > 0 else 2}|654=L{number}|564=O|"
        for number, (series, ratio) in enumerate(pairs, 1)
    ]
    return f"555={len(pairs)}|{''.join(entries)}"


def terms(size, price, tif=0, origin=0):
    limit = "40=1" if price is None else f"40=2|44={price}"
    return f"38={size}|{limit}|59={tif}|204={origin}|77=O|60={now()}|"


def cross(name, option, side, size, price, more="549=2|", contra="204=1|9946=FX01|", agency="204=0|9946=FX01|"):
    halves = [(side, name, agency), (3 - side, f"{name}.c", contra)]
    sides = "".join(f"54={side}|11={name}|78=1|80={size}|77=O|{rest}" for side, name, rest in halves)
    return f"548=X{name}|{option}38={size}|40=2|44={price}|60={now()}|{more}552=2|{sides}"


class Firm:
    _tests = count()

    def __init__(self, username, mpid):
        self.username, self.mpid, self.number = username, mpid, 1

    def message(self, type, body="", number=None, header=""):
        mpid = f"50={self.mpid}|" if self.mpid and type not in "012345A" else ""
        if number is None:
            number, self.number = self.number, self.number + 1
        return frame(f"35={type}|34={number}|49={self.username}|52={now()}|56=MIAX|{mpid}{header}{body}")

    def send(self, *message, **options):
        self.write(self.message(*message, **options))

    async def news(self):
        """All that it has been sent since it last asked."""
        name, found = f"T{next(self._tests)}", []
        self.send("1", f"112={name}|")
        while (message := await self.read()).get(112) != name:
            found.append(message)
        return found

    async def ask(self, *message, **options):
        self.send(*message, **options)
        return await self.news()


class RawFirm(Firm):
    """It does only what it is told. Its numbers last from one connection to the next."""

    _writers = ()  # an earlier connection stays open until `close`

    async def connect(self, address, **options):
        host, port = address.split(":")
        self._reader, self._writer = await asyncio.open_connection(host, int(port), **options)
        self._writers += (self._writer,)
        return self

    async def log_on(self, more="", interval=30):
        self.send("A", f"98=0|108={interval}|{more}")
        return await self.read()

    def write(self, data):
        self._writer.write(data)

    async def read(self):
        """None once the venue has hung up."""
        try:
            async with asyncio.timeout(30):
                text = (await self._reader.readuntil(b"\x0110=") + await self._reader.readexactly(4)).decode("ascii")
        except (asyncio.IncompleteReadError, ConnectionError):
            return None
        dictionary().validate(quickfix.Message(text, dictionary(), True))
        return fields_of(text)

    async def resend(self, first, last=0):
        return await self.ask("2", f"7={first}|16={last}|")

    async def until_hung_up(self):
        found = []
        while (message := await self.read()) is not None:
            found.append(message)
        return found

    def close(self):
        for writer in self._writers:
            writer.close()


class QuickFixFirm(Firm):
    """QuickFIX numbers its messages, reconnects, and recovers by itself."""

    def __init__(self, directory, username, mpid, *addresses):
        super().__init__(username, mpid)
        self._command = [sys.executable, quickfix_bridge.__file__, directory, username, *addresses]

    async def __aenter__(self):
        pipes = {"stdin": asyncio.subprocess.PIPE, "stdout": asyncio.subprocess.PIPE}
        self.process = await asyncio.create_subprocess_exec(*map(str, self._command), **pipes)
        while (await self.read())[35] != "logged on":
            pass
        return self

    async def __aexit__(self, *exception):
        if self.process.returncode is None:
            self.process.kill()
        await self.process.wait()

    def write(self, data):
        self.process.stdin.write(data + b"\n")

    async def read(self):
        async with asyncio.timeout(90):
            line = (await self.process.stdout.readline()).decode()
        assert line and not line.startswith("35=refused"), line
        return fields_of(line.rstrip("\n"))
