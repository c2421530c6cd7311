"""What every simulated client does: connect, keep the link alive, and come back when it is lost."""

import asyncio
from contextlib import suppress

from primebook.terms import Side
from simulator.cast import OPTIONS, PASSING_LOGINS, PORTS

BEAT_SECONDS = 0.8


class Client:
    def __init__(self, world, username, port):
        self.world, self.chance = world, world.chance
        self.username, self.port = username, port
        self.gtc_weight = self.chance.choice([0, 2, 8])
        self.is_retired = False  # its login has been removed, or given to another firm
        self.is_logged_in = self.is_live = False
        self.away_until = 0.0
        self._end = None

    def __str__(self):
        return f"{self.username} on {self.port}"

    async def run(self):
        while not self.is_retired:
            self._talking = self.world.spawn(self.talk(self._hold_session))
            await asyncio.wait([self._talking])
            await asyncio.sleep(self.chance.choice([0.002, 0.05, 0.4]))
            while self.world.loop.time() < self.away_until and not self.world.is_calm:
                await asyncio.sleep(0.1)

    async def talk(self, conversation):
        with suppress(ConnectionError, asyncio.IncompleteReadError):
            reader, end = await self.world.loop.connect(PORTS[self.port])
            try:
                await conversation(reader, end)
            finally:
                end.close()

    async def _hold_session(self, reader, end):
        self._end = end
        beating = self.world.spawn(self._keep_beating())
        try:
            await self.converse(reader)
        finally:
            beating.cancel()
            self._end, self.is_logged_in, self.is_live = None, False, False

    async def _keep_beating(self):
        while True:
            await asyncio.sleep(BEAT_SECONDS)
            if self.is_logged_in:
                self.beat()

    def write(self, data):
        if self._end is not None:
            self._end.write(data)

    def hang_up(self):
        """Nothing more is read, not even what has arrived."""
        if self._end is not None:
            self._end.link.cut(0, self.chance.uniform(0, 0.01))
            self._talking.cancel()
            self.is_logged_in = self.is_live = False

    def follow_login(self, login):
        """A reload has kept its MPIDs, and may have changed the rest."""

    def may_be_refused(self):
        """A reload that is not yet durable may already have taken its login away."""
        return self.username in PASSING_LOGINS

    def terms(self):
        """Return a product, a side, a size and a price. About a third of them trade at once."""
        chance = self.chance
        side = chance.choice(list(Side))
        price = 100 + chance.randint(-6, 3) * (1 if side is Side.BUY else -1)
        return chance.choice(list(OPTIONS)), side, chance.randint(1, 9), price
