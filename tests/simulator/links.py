"""TCP in memory. Bytes arrive late and in pieces, but in order, until the link is cut."""

import asyncio
from types import SimpleNamespace


class Server(asyncio.AbstractServer):
    def __init__(self, loop, new_protocol, host, port):
        self.new_protocol = new_protocol
        self.sockets = [SimpleNamespace(getsockname=lambda: (host, port))]
        self._loop, self._port = loop, port
        loop.servers[port] = self

    def close(self):
        if self._loop.servers.get(self._port) is self:
            del self._loop.servers[self._port]

    async def wait_closed(self):
        pass


class Link:
    def __init__(self, loop, port, client_protocol, server_protocol):
        self.port = port
        self.latency_seconds = loop.chance.choice([0.0001, 0.0005, 0.003, 0.02])
        self.system_buffer_bytes = loop.chance.choice([0, 2**12, 2**20])
        self.stalled_until = 0.0
        self.is_cut = False
        self.client, self.server = End(loop, self, client_protocol), End(loop, self, server_protocol)
        self.client.peer, self.server.peer = self.server, self.client
        client_protocol.connection_made(self.client)
        server_protocol.connection_made(self.server)

    @property
    def is_open(self):
        return not (self.client.is_lost and self.server.is_lost)

    def cut(self, client_learns_in, server_learns_in):
        """What is on its way is lost, and each end finds out in its own time."""
        self.is_cut = True
        self.client.lose_in(client_learns_in)
        self.server.lose_in(server_learns_in)


class End(asyncio.Transport):
    def __init__(self, loop, link, protocol):
        super().__init__({"peername": ("127.0.0.1", 1), "sockname": ("127.0.0.1", link.port)})
        self.link = link
        self.is_lost = False
        self.is_reading_paused = False
        self._loop, self._protocol = loop, protocol
        self._unsent = bytearray()
        self._high_water_bytes = 2**16
        self._is_closing = self._is_sending = self._is_writing_paused = False

    def write(self, data):
        if self._is_closing:
            return
        self._unsent += data
        self._send_soon()
        if not self._is_writing_paused and self.get_write_buffer_size() > self._high_water_bytes:
            self._is_writing_paused = True
            self._protocol.pause_writing()

    def get_write_buffer_size(self):
        return max(0, len(self._unsent) - self.link.system_buffer_bytes)

    def set_write_buffer_limits(self, high=None, low=None):
        self._high_water_bytes = high

    def pause_reading(self):
        self.is_reading_paused = True

    def resume_reading(self):
        self.is_reading_paused = False

    def is_closing(self):
        return self._is_closing

    def close(self):
        self._is_closing = True
        self._send_soon()
        if not self.get_write_buffer_size():
            self.lose_in(0)

    def abort(self):
        self._unsent.clear()
        self.close()

    def lose_in(self, seconds):
        self._loop.call_later(seconds, self._lose)

    def _lose(self):
        if not self.is_lost:
            self.is_lost = self._is_closing = True
            self._protocol.connection_lost(None)

    def _send_soon(self):
        if not self._is_sending and not self.link.is_cut:
            self._is_sending = True
            wait = max(0, self.link.stalled_until - self._loop.time())
            self._loop.call_later(wait + self._loop.chance.uniform(0, self.link.latency_seconds), self._send_some)

    def _send_some(self):
        self._is_sending, chance = False, self._loop.chance
        if self.link.is_cut:
            return
        if self._unsent and (self.peer.is_closing() or not self.peer.is_reading_paused):
            size = chance.randint(1, len(self._unsent)) if chance.random() < 0.2 else len(self._unsent)
            piece, self._unsent = bytes(self._unsent[:size]), self._unsent[size:]
            if not self.peer.is_closing():
                self.peer._protocol.data_received(piece)
        if self._is_writing_paused and not self.get_write_buffer_size() and not self.is_lost:
            self._is_writing_paused = False
            self._protocol.resume_writing()
        if self._unsent:
            self._send_soon()
        elif self._is_closing:
            self.lose_in(0)
            self.peer.lose_in(0)
