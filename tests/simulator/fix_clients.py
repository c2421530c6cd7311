"""A firm's FIX engine, with its store and its order manager. It holds all that it is sent against the record."""

import re
import time

from primebook.terms import Side
from primebook.wire.fix.values import Timestamps
from simulator.cast import CLASSES, OPTIONS
from simulator.client import Client
from simulator.ledger import CANCELLING_INTERVAL, LIVE_RESET_INTERVAL, Request
from simulator.record import fix_fields

SESSION_TYPES = set("012345A")
_OF_ONE_SENDING = (8, 9, 10, 34, 43, 52, 122)
_TIMESTAMPS = Timestamps()


def now():
    return _TIMESTAMPS.text(time.time_ns())


def content(fields):
    return {tag: value for tag, value in fields.items() if tag not in _OF_ONE_SENDING}


def option(product):
    root, strike = OPTIONS[product]
    return f"55={root}|167=OPT|200=206907|205=16|201=1|202={strike}|"


class Firm(Client):
    def __init__(self, world, username, login):
        super().__init__(world, username, "fix")
        self.mpids = login.mpids
        self.next_out = self.next_in = 1
        self.on_next_logon = None
        self._is_idle = username.startswith("DROP") or (username == "FIX3" and self.chance.random() < 0.3)
        self._cancelling_share = 0  # of this session's orders
        self._starts_afresh_each_day = self.chance.random() < 0.5
        self._must_reset = self._is_asking_to_reset = self._is_logging_out = False
        self._sent = {}  # application messages by number, each a type, a body and a time
        self._requests = {}  # by ClOrdID, each a type and a body
        self._unanswered = {}
        self._orders = {}  # the terms of its open orders, by ClOrdID
        self._stored, self._shift = [], 0  # the line's messages in the record, and the place of number 0
        self._asked_through = 0

    def lacks(self):
        requests = self.world.ledger.requests
        if not self.is_live or self.next_in + self._shift != len(self._stored):
            return f"message {self.next_in}"
        return next(
            (f"an answer to {name}" for name in self._unanswered if not requests[self.username, name].answered_on), ""
        )

    def beat(self):
        self.send("0", "")
        self._asked_through = 0  # its ResendRequest may have been lost

    # The session.

    async def converse(self, reader):
        self._is_logging_out, self._asked_through = False, 0
        self._log_on(resets=self._must_reset or (not self.world.is_calm and self.chance.random() < 0.05))
        while True:
            data = await reader.readuntil(b"\x0110=") + await reader.readexactly(4)
            fields = fix_fields(data)
            assert fields.get(57, self.mpids[0]) in self.mpids, f"{self} has heard of another firm's {fields}"
            if fields[35] == "5" and 43 not in fields:
                self._on_logout(fields)
                return
            if fields[35] == "A":
                self._on_logon(data, fields)
            if not self._is_asking_to_reset:
                self._on_message(fields)

    def _log_on(self, resets):
        if resets:
            self._begin_again()
        self._must_reset = resets or self.next_out == 1  # if no answer comes
        self._is_asking_to_reset = resets
        cancels = not self.username.startswith("DROP") and self.chance.random() < 0.25
        self._cancelling_share = self.chance.choice([0, 0, 0.8])
        terms = f"108={CANCELLING_INTERVAL}|95=1|96=1|" if cancels else "108=2|"
        self.send("A", f"142=NY|98=0|{terms}383=4096|554={self.mpids[0]}|{'141=Y|' * resets}")

    def _begin_again(self):
        self.next_out, self.next_in, self._sent, self._asked_through = 1, 1, {}, 0

    def _on_logon(self, data, fields):
        self._stored, place = self.world.record.find_logon(self.username, data)
        self._shift = place - int(fields[34])
        self.is_logged_in = self.is_live = True
        if self._must_reset:  # what the venue had not read is lost, so the order manager sends it again
            for name in list(self._unanswered):
                self._send_copy(name)
        self._must_reset = self._is_asking_to_reset = False
        action, self.on_next_logon = self.on_next_logon, None
        if action is not None and not self.world.is_calm:
            action()

    def _on_logout(self, fields):
        text = fields.get(58, "")
        if expected := re.search(r"expecting (\d+)", text):
            self.next_out = int(expected[1])
        elif not self._is_logging_out and not self._is_asking_to_reset:
            self.send("5", "")
        if int(fields[34]) == self.next_in:
            self.next_in += 1
        if "day is over" in text and self._starts_afresh_each_day:
            self._begin_again()

    def _on_message(self, fields):
        number, type = int(fields[34]), fields[35]
        if type == "2" and 43 not in fields:
            self._resend(int(fields[7]))
        if type == "4":
            self._check_gap_fill(number, int(fields[36]))
        else:
            stored = self._stored[number + self._shift].fields
            assert content(fields) == content(stored), f"{self}'s {number} is {fields}, and was first {stored}"
            assert fields.get(122, fields[52]) == stored[52], f"{self}'s {number} has the wrong time"
        if number > self.next_in:
            if self.next_in > self._asked_through:
                self._asked_through = number
                self.send("2", f"7={self.next_in}|16=0|")
        elif type == "4":
            self.next_in = max(self.next_in, int(fields[36]))
        elif number == self.next_in:
            self.next_in += 1
            self._take(fields)
        else:
            assert 43 in fields, f"{self} was sent {number} again, and not as a copy"

    def _check_gap_fill(self, first, following):
        world = self.world
        for skipped in self._stored[max(0, first + self._shift) : following + self._shift]:
            is_gone = skipped.day < world.record.day - (not world.has_lost_an_archive)
            is_excused = skipped.fields[35] in SESSION_TYPES or is_gone or self.may_be_refused()
            assert is_excused, f"{self} was sent a gap fill in place of {skipped.fields}"

    def _resend(self, first):
        for number in range(first, self.next_out):
            type, body, sent_at = self._sent.get(number, ("4", f"123=Y|36={number + 1}|", now()))
            self._write(type, number, f"43=Y|122={sent_at}|{body}")

    def send(self, type, body):
        if type not in SESSION_TYPES:
            self._sent[self.next_out] = (type, body, now())
        is_lost = type != "A" and not self.world.is_calm and self.chance.random() <= self.world.loss_share
        if not is_lost or self._is_logging_out:  # it would wait for ever for the answer to a lost Logout
            self._write(type, self.next_out, body)
        self.next_out += 1

    def _write(self, type, number, body):
        body = f"35={type}|34={number}|49={self.username}|52={now()}|56=MIAX|{body}"
        self.world.note("request", body)
        data = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode()
        self.write(data + b"10=%03d\x01" % (sum(data) % 256))

    def go_back(self):
        kind = self.chance.random()
        if not self.is_live:
            return
        if kind < 0.7:
            self.send("2", f"7={self.chance.randint(1, self.next_in)}|16=0|")
        elif kind < 0.85:
            self._is_logging_out, self.is_live = True, False
            self.send("5", "")
        else:
            self.is_logged_in = self.is_live = False
            self._begin_again()
            self._must_reset = self._is_asking_to_reset = True
            self.send("A", f"98=0|108={LIVE_RESET_INTERVAL}|141=Y|")

    # Orders.

    def _take(self, fields):
        name = fields.get(379) or fields.get(11)
        if fields[35] == "1":
            self.send("0", f"112={fields[112]}|")
        self._unanswered.pop(name, None)
        if fields[35] == "8" and fields.get(442, "1") == "1" and 548 not in fields and 202 in fields:
            self._orders.pop(fields.get(41), None)
            self._orders[name] = "".join(f"{tag}={fields.get(tag)}|" for tag in (55, 167, 200, 205, 201, 202, 54, 204))
            if fields[151] == "0":
                del self._orders[name]

    def act(self):
        """An engine takes orders while it is logged off too, and they are the gap in its next Logon."""
        chance = self.chance
        if self._is_idle or self.next_out == 1 or self._must_reset:
            return
        if not self.is_live and chance.random() < 0.7:
            return
        if self._requests and chance.random() < 0.15:
            self._send_copy(chance.choice(list(self._requests)[-12:]))
            return
        if chance.random() < 0.03:
            scope = f"9100={chance.randint(31, 37)}|55={chance.choice(CLASSES)}|"
            self.send("F", f"50={self.mpids[0]}|11=M{self.world.new_id()}|60={now()}|{scope}")
            return
        name = self._new_name()
        type, body = self._order_or_change(name)
        self._requests[name], self._unanswered[name] = (type, body), None
        self.world.ledger.requests[self.username, name] = Request(self.username)
        self.send(type, f"50={self.mpids[0]}|{'97=Y|' * (chance.random() < 0.1)}{body}")

    def _new_name(self):
        """At times it is one that another line of the MPID has used."""
        requests = self.world.ledger.requests
        if self.username == "FIX3" and self.chance.random() < 0.2:
            taken = [key[1] for key in requests if isinstance(key, tuple) and key[0] == "FIX1"]
            if taken and ("FIX3", taken[-1]) not in requests:
                return taken[-1]
        return f"N{self.world.new_id()}"

    def _send_copy(self, name):
        type, body = self._requests[name]
        self.send(type, f"50={self.mpids[0]}|97=Y|{body}")

    def _order_or_change(self, name):
        chance, (product, side, size, cents) = self.chance, self.terms()
        kind, side, origin = chance.random(), 1 if side is Side.BUY else 2, chance.randint(0, 1)
        head, price = f"11={name}|60={now()}|", f"38={size}|40=2|44={cents / 100:.2f}|"
        lasts = f"59={chance.choices('013', [6, self.gtc_weight, 1])[0]}|"
        if kind < 0.12 and self._orders:
            return "F", f"{head}41={chance.choice(list(self._orders))}|"
        if kind < 0.3 and self._orders:
            target = chance.choice(list(self._orders))
            return "G", f"{head}41={target}|{self._orders[target]}{price}{lasts}77=O|"
        if kind < 0.37:
            halves = [(side, name, origin), (3 - side, f"{name}.c", 1)]
            allocation = f"78=1|80={size}|77=O|9946={self.mpids[0]}|"
            sides = "".join(f"54={side}|11={name}|{allocation}204={origin}|" for side, name, origin in halves)
            return "s", f"548=X{name}|549=2|60={now()}|{option(product)}{price}552=2|{sides}"
        if kind < 0.44:
            legs = "".join(
                f"600=XYZ|608=OC|611=20690716|612={strike}|623=1|624={side}|654=L{strike}|564=O|"
                for strike, side in ((20, side), (25, 3 - side))
            )
            net = f"38={size}|40=2|44={chance.randint(-4, 3) / 100:.2f}|"
            return "AB", f"{head}167=MLEG|204={origin}|{net}{lasts}555=2|{legs}"
        opens = "77=O|" * (kind > 0.47)  # without it, the order draws a business reject
        cancels = "18=o|" * (chance.random() < self._cancelling_share)
        return "D", f"{head}{option(product)}54={side}|204={origin}|1={self.mpids[0]}|{price}{lasts}{opens}{cancels}"
