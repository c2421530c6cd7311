"""A network that loses, repeats and reorders datagrams, on loopback."""

import asyncio
import random
import socket


def free_port(kind=socket.SOCK_STREAM):
    """Below the range that the system hands out by itself, so that nothing takes it while its owner restarts."""
    while True:
        with socket.socket(socket.AF_INET, kind) as probe:
            try:
                probe.bind(("127.0.0.1", port := random.SystemRandom().randrange(10_000, 32_000)))
            except OSError:
                continue
            return port


def free_ports(number):
    ports = set()
    while len(ports) < number:
        ports.add(free_port())
    return list(ports)


class LossyLink(asyncio.DatagramProtocol):
    """Send to `entry`; listen on `exit`."""

    def __init__(self, seed, loss):
        self.chance, self.loss, self.lost = random.Random(seed), loss, 0
        self.delays = (0, 0, 0.002, 0.03)
        self.target = ("127.0.0.1", free_port(socket.SOCK_DGRAM))
        self.exit = "{}:{}".format(*self.target)

    @classmethod
    async def open(cls, stack, seed, loss):
        link = cls(seed, loss)
        link.transport, _ = await asyncio.get_running_loop().create_datagram_endpoint(lambda: link, ("127.0.0.1", 0))
        stack.callback(link.transport.abort)
        link.entry = "{}:{}".format(*link.transport.get_extra_info("sockname"))
        return link

    def datagram_received(self, data, source):
        if self.chance.random() < self.loss:
            self.lost += 1
            return
        for _ in range(self.chance.choice((1, 1, 1, 2))):
            asyncio.get_running_loop().call_later(self.chance.choice(self.delays), self.forward, data)

    def forward(self, data):
        if not self.transport.is_closing():
            self.transport.sendto(data, self.target)
