"""A TCP link on loopback that can be cut."""

import asyncio
from contextlib import suppress


class Proxy:
    """Connect to `address`. `target` gives the address behind it, which may change."""

    def __init__(self, target):
        self.target, self.is_up, self.writers = target, True, []

    @classmethod
    async def open(cls, stack, target):
        proxy = cls(target)
        server = await asyncio.start_server(proxy._serve, "127.0.0.1", 0)
        stack.callback(server.close)
        stack.callback(proxy.cut)
        proxy.address = "{}:{}".format(*server.sockets[0].getsockname())
        return proxy

    def cut(self):
        self.is_up = False
        while self.writers:
            self.writers.pop().transport.abort()

    def mend(self):
        self.is_up = True

    async def _serve(self, reader, writer):
        self.writers.append(writer)
        with suppress(OSError):
            if self.is_up:
                far_reader, far_writer = await asyncio.open_connection(*self.target().split(":"))
                self.writers.append(far_writer)
                await asyncio.gather(_copy(reader, far_writer), _copy(far_reader, writer))
        writer.close()


async def _copy(reader, writer):
    with suppress(OSError, RuntimeError):
        while data := await reader.read(65536):
            writer.write(data)
    writer.close()
