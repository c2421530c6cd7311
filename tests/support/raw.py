"""A SesM client and MEI messages written straight from MIAX's tables, sharing no code with the product."""

import asyncio
import struct


def packet(body):
    return struct.pack("<H", len(body)) + body


def login_packet(username, secret="DEMO", protocol="MEI2.10", session=0, sequence=0, version="1.1"):
    text = version.ljust(5) + username.ljust(5) + secret.ljust(8) + protocol.ljust(8)
    return packet(b"L" + text.encode() + struct.pack("<BQ", session, sequence))


def bulk_quote(id, mpid, *entries, count=None):
    head = struct.pack("<2sI4sQB32x", b"qq", id, mpid, 0, len(entries) if count is None else count)
    return head + b"".join(struct.pack("<IIIc2x", *entry) for entry in entries)


def equote(id, mpid, product, price, size, side, type=b"I", event=0, action=b"N", target=0):
    return struct.pack("<2sI4sQIccIIIIc4x", b"eq", id, mpid, 0, product, action, type, event, target, price, size, side)


class RawClient:
    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    @classmethod
    async def connect(cls, address, **options):
        host, port = address.rsplit(":", 1)
        return cls(*await asyncio.open_connection(host, int(port), **options))

    def close(self):
        self.writer.transport.abort()

    def write(self, data):
        self.writer.write(data)

    def send(self, *messages):
        self.write(b"".join(packet(b"U" + message) for message in messages))

    async def login(self, username, **fields):
        """Returns the status, the session and the highest sequence number."""
        self.write(login_packet(username, **fields))
        code, *response = struct.unpack("<ccBQ", await self.packet())
        assert code == b"R"
        return response

    async def packet(self, heartbeats=False):
        """The next packet without its length, or None once the server has hung up."""
        async with asyncio.timeout(15):
            while True:
                try:
                    (length,) = struct.unpack("<H", await self.reader.readexactly(2))
                    body = await self.reader.readexactly(length)
                except (asyncio.IncompleteReadError, ConnectionError):
                    return None
                if heartbeats or body != b"0":
                    return body

    async def message(self, code):
        """Skips to the next message of a type. Returns the type of its packet, and the message."""
        while (body := await self.packet()) is not None:
            message = body[9:] if body[:1] == b"S" else body[1:]
            if body[:1] in b"SU" and message.startswith(code):
                return body[:1], message
        raise AssertionError(f"the connection ended before {code}")

    async def until(self, last=None, heartbeats=False):
        """The packets before `last`, or before the end."""
        found = []
        while (body := await self.packet(heartbeats)) not in (last, None):
            found.append(body)
        return found
