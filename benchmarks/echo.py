"""The floor for the TCP figures: a bare uvloop server that cuts its input into frames and sends them back.

Given a file, it first appends what it read and syncs it.
"""

import asyncio
import os
import sys
from typing import cast

import uvloop


class Echo(asyncio.Protocol):
    def __init__(self, file: int | None) -> None:
        self.file = file
        self.unread = b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        data, start, frames = self.unread + data, 0, []
        while start + 2 <= len(data) and (end := start + 2 + data[start] + (data[start + 1] << 8)) <= len(data):
            frames.append(data[start:end])
            start = end
        self.unread, answer = data[start:], b"".join(frames)
        if self.file is not None:
            os.write(self.file, answer)
            os.fsync(self.file)
        self.transport.write(answer)


async def main(path: str = "") -> None:
    file = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND) if path else None
    server = await asyncio.get_running_loop().create_server(lambda: Echo(file), "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    uvloop.run(main(*sys.argv[1:]))
