"""Clients of the gateway and the feeds. Each holds all that it is sent against the journal's record."""

import struct
from collections import Counter

from primebook.terms import Origin, Side, TimeInForce
from primebook.wire import codec, mei, mei_protection, orders
from primebook.wire.reference import Leg
from simulator.cast import CLASSES, OPTIONS
from simulator.client import Client
from simulator.ledger import Request
from support.raw import login_packet, packet

PROTOCOLS = {"gateway": "MEI2.10", "ais": "AIS2.6", "tom": "TOM2.5", "ctom": "CTOM1.3"}


async def next_packet(reader):
    return await reader.readexactly(int.from_bytes(await reader.readexactly(2), "little"))


class SesmClient(Client):
    """It reads every day's stream to its end, and at times goes back to read a part again."""

    def __init__(self, world, username, secret, port, stream):
        super().__init__(world, username, port)
        self.day = 0  # 0 until it knows, which is also how a login asks for the current session
        self.wanted = 1
        self._secret, self._stream = secret, stream

    def lacks(self):
        record = self.world.record
        messages = record.sesm_streams(self._stream)[-1][record.day]
        has_all = self.is_live and self.day == record.day and self.wanted == len(messages) + 1
        return "" if has_all else f"message {self.wanted} of day {self.day}"

    def go_back(self):
        if self.day > 1 and self.chance.random() < 0.6:
            self.day, self.wanted = self.world.record.day - 1, 1
        else:
            self.wanted = self.chance.randint(1, self.wanted)
        self.hang_up()

    def beat(self):
        self.write(packet(b"1"))

    async def converse(self, reader):
        self.write(login_packet(self.username, self._secret, PROTOCOLS[self.port], self.day, self.wanted))
        answer = await next_packet(reader)
        if answer[:1] != b"R":
            return
        status, day, highest = struct.unpack("<cBQ", answer[1:])
        if status != b" ":
            self._on_refusal(status)
            return
        self.day, self.is_logged_in, self.is_live = day, True, self.wanted > highest
        self.on_login()
        while (body := await next_packet(reader))[:1] not in b"EG":
            if body[:1] == b"S":
                self.check(self.day, self.wanted, body)
                self.on_message(body[9:])
                self.wanted += 1
            elif body[:1] == b"U":
                self.on_message(body[1:])
            self.is_live |= body == b"C"
        if body == b"E":
            assert self.is_retired or not self._is_anything_left(), f"{self} got E before all of day {self.day}"
            self.day, self.wanted = self.day + 1, 1

    def check(self, day, sequence, body):
        assert int.from_bytes(body[1:9], "little") == sequence, f"{self} was not sent {sequence} of day {day} in turn"
        stored = [days[day][sequence - 1 : sequence] for days in self.world.record.sesm_streams(self._stream)]
        assert [body[9:]] in stored, f"{self}'s message {sequence} of day {day} is not the journal's"

    def on_login(self):
        pass

    def on_message(self, message):
        pass

    def _on_refusal(self, status):
        world = self.world
        if status == b"S":
            is_excused = self.is_retired or world.record.day > self.day + 1 or world.has_lost_an_archive
            assert is_excused or not self._is_anything_left(), f"{self} was refused the rest of day {self.day}"
            self.day, self.wanted = 0, 1
        else:
            assert status == b"L" or self.may_be_refused(), f"{self} was refused with {status}"

    def _is_anything_left(self):
        return self.wanted <= len(self.world.record.sesm_streams(self._stream)[-1][self.day])


class Subscriber(SesmClient):
    def __init__(self, world, feed):
        super().__init__(world, "FEED", "FEED", feed, feed)

    def act(self):
        if self.day and self.chance.random() < 0.2:
            self.world.spawn(self.talk(self._fill_a_gap))

    async def _fill_a_gap(self, reader, end):
        day = max(1, self.world.record.day - self.chance.randint(0, 1))
        end.write(login_packet("FEED", "FEED", PROTOCOLS[self.port], day))
        answer = await next_packet(reader)
        if answer[:2] != b"R " or not (highest := struct.unpack("<Q", answer[3:])[0]):
            return
        first, last = sorted(self.chance.randint(1, highest) for _ in range(2))
        end.write(packet(b"A" + struct.pack("<QQ", first, last)))
        while (body := await next_packet(reader))[:1] not in b"EG":
            if body[:1] == b"S" and (sequence := int.from_bytes(body[1:9], "little")) <= highest:
                assert sequence == first, f"a gap fill on {self.port} skipped {first}"
                self.check(day, sequence, body)
                first += 1
        assert first > last or b"is answered" not in body, f"a gap fill on {self.port} ended before {first}, of {last}"


class Member(SesmClient):
    def __init__(self, world, username, login):
        super().__init__(world, username, login.mpids[0], "gateway", username)
        self.mpids, self.mpid = login.mpids, login.mpids[0]
        self.has_always_cancelled = login.cancel_orders_on_disconnect
        self.listed = Counter()  # by the latest `lo` and `lp`
        self.lists_awaited = self._list_id = 0
        self._requests = []  # of this connection, that have a sequenced answer
        self._routes = []

    def follow_login(self, login):
        self.has_always_cancelled &= login.cancel_orders_on_disconnect

    def on_login(self):
        ledger = self.world.ledger
        for request in self._requests:
            request.is_lost = not request.answered_on
        self._requests = []
        if self.has_always_cancelled and not self.is_retired:
            ledger.expect_cancels(self.username, of_all=True)
        if self.username == "MM1":
            ledger.last_dead_quote = self.world.new_id()

    def on_message(self, message):
        report = codec.decode_report(message)
        assert getattr(report, "mpid", self.mpid) == self.mpid, f"{self} has heard of another firm's {report}"
        if isinstance(report, orders.RouteOrder):
            self._routes.append(report)
        elif isinstance(report, orders.OpenOrder) and report.request == self._list_id:
            self.listed["order", report.id] = report.left
        elif isinstance(report, orders.Position) and report.request == self._list_id:
            self.listed["position", report.product] = report.net
        elif isinstance(report, orders.ListEnded) and report.id == self._list_id:
            self.lists_awaited -= 1

    def lacks(self):
        unanswered = (f"an answer to {request.message}" for request in self._requests if not request.answered_on)
        return super().lacks() or next(unanswered, "")

    def ask_for_lists(self):
        self.listed, self.lists_awaited, self._list_id = Counter(), 2, self.world.new_id()
        self._send(orders.ListOrders(self._list_id, self.mpid), is_answer_sequenced=False)
        self._send(orders.ListPositions(self._list_id, self.mpid), is_answer_sequenced=False)

    def act(self):
        if not self.is_logged_in:
            return
        if self.username == "AWAY":
            self._act_as_the_away_market()
        elif self.username == "MM1":
            self._make_markets()
        else:
            self._send(self._order_or_change())

    def _send(self, message, is_answer_sequenced=True):
        if is_answer_sequenced:
            request = Request(self.username, message, self._requests[-1] if self._requests else None)
            self.world.ledger.requests[message.id] = request
            self._requests.append(request)
        self.world.note("request", self.username, message)
        self.write(packet(b"U" + codec.encode(message)))

    def _order_or_change(self):
        world, chance = self.world, self.chance
        head, kind = (world.new_id(), self.mpid), chance.random()
        product, side, size, price = self.terms()
        origin = chance.choice([Origin.CUSTOMER, Origin.FIRM])
        lasts = chance.choices([TimeInForce.DAY, TimeInForce.GTC, TimeInForce.IOC], [6, self.gtc_weight, 1])[0]
        mine = [id for (_, id), order in world.ledger.orders.items() if order.username == self.username]
        if kind < 0.15 and mine:
            return orders.CancelOrder(*head, chance.choice(mine))
        if kind < 0.25 and mine:
            return orders.ReplaceOrder(*head, chance.choice(mine), size, price)
        if kind < 0.32:
            terms = (side, size, price, None, origin, Origin.FIRM, False, False, False, None, "")
            return orders.PairedOrder(*head, world.new_id(), product, "P", *terms)
        if kind < 0.37 and world.record.auctions:
            auction = world.record.auctions[-1]
            terms = (auction.id, auction.side.opposite, size, auction.price, origin, "")
            return orders.AuctionResponse(*head, auction.instrument, auction.instrument not in OPTIONS, *terms)
        if kind < 0.45:
            legs = [Leg(1, 1, Side.BUY), Leg(2, 1, Side.SELL)]
            terms = (side, size, price - 100, origin, lasts, False, chance.random() < 0.3, "")
            return orders.ComplexOrder(*head, 0, *terms, legs)
        return orders.NewOrder(*head, product, side, size, price, origin, lasts, False, False, False, self.mpid)

    def _make_markets(self):
        head, kind = (self.world.new_id(), self.mpid), self.chance.random()
        product, side, size, price = self.terms()
        if kind < 0.1:
            self._send(mei.EQuote(*head, 0, product, "N", "I", 0, 0, price, size, side))
        elif kind < 0.15:
            self._send(mei_protection.MassQuoteCancel(*head, 0, self.chance.choice(CLASSES)), is_answer_sequenced=False)
        elif kind < 0.3:
            self._send(mei_protection.QuoteReset(*head, ""), is_answer_sequenced=False)
        else:
            sides = [
                mei.QuoteEntry(product, price - 2, size, Side.BUY),
                mei.QuoteEntry(product, price + 2, size, Side.SELL),
            ]
            self._send(mei.BulkQuote(*head, 0, len(sides), sides), is_answer_sequenced=False)

    def _act_as_the_away_market(self):
        head, (product, _, size, price) = (self.world.new_id(), self.mpid), self.terms()
        if self._routes:
            route = self._routes.pop(0)
            self._send(orders.RouteReport(*head, route.route, self.chance.randint(0, route.size)))
        else:
            size *= self.chance.random() < 0.3
            self._send(orders.AwayQuote(*head, "CBOE", product, price - 3, size, price + 3, size), False)
