"""What members could work out from their messages alone, and the promises that can be judged as those are sent."""

from collections import Counter
from dataclasses import dataclass, field

from primebook.terms import Side, TimeInForce
from primebook.wire import feeds, mei, orders

FIRST_FIX_ORDER_ID = 5_000_000_001
CANCELLING_INTERVAL = 3  # a line that asks for cancel on disconnect has this HeartBtInt, which the answer echoes
LIVE_RESET_INTERVAL = 4  # and a Logon on a live session has this one
_LATE_CAUSES = ("", "requested", "close", "mass_cancel", "operator")


@dataclass
class Order:
    username: str
    left: int
    is_gtc: bool = False
    is_auctioned: bool = False
    is_waiting_to_cancel: bool = False
    asks_to_be_cancelled: bool = False
    is_due_to_be_cancelled: bool = False
    filled: int = 0
    executions: set = field(default_factory=set)  # the ExecIDs of a FIX order's reports


@dataclass
class Request:
    username: str
    message: object = None
    follows: "Request | None" = None  # on the same connection
    answered_on: int = 0  # the day
    is_lost: bool = False
    numbering: int = 0  # that its line had when it was answered


def cents(text):
    return round(100 * float(text))


class Ledger:
    def __init__(self, world):
        self.requests = {}  # by id, or by username and ClOrdID
        self.orders = {}  # the open ones, by MPID and id
        self.owner_fills = Counter()  # each a day, a trade, an MPID, whether it bought, a price and a size
        self.drop_fills = Counter()
        self.sales = Counter()  # on ToM: a day, a trade, a price and a size
        self.drop_copy = []  # each a day, and a report or a correction
        self.last_dead_quote = 0
        self._world = world
        self._numberings = Counter()  # how often each line's numbers may have begun again
        self._next_numbers = Counter()
        self._routed = set()  # the orders that have had contracts away, which no cancel can reach
        self._is_cancelling = {}  # whether each line's session has had cancel on disconnect all along

    def expect_cancels(self, username, of_all):
        """A connection has ended, and the venue has had the time to see it."""
        for order in self.orders.values():
            is_asked = order.username == username and (of_all or order.asks_to_be_cancelled)
            order.is_due_to_be_cancelled |= is_asked and not order.is_gtc and not order.is_auctioned

    def has_had_orders(self, username):
        return any(request.username == username for request in self.requests.values())

    def note_route(self, party):
        self._routed.add((party.member, party.id))

    def forget_orders(self, username):
        """Its login has gone, so none of its orders may be left, whether or not it is told of their end."""
        self.orders = {key: order for key, order in self.orders.items() if order.username != username}

    def outlasting(self):
        return [key for key, order in self.orders.items() if order.is_due_to_be_cancelled and key not in self._routed]

    def forget_cancelling(self, username):
        self._is_cancelling.pop(username, None)

    def read_top_of_market(self, day, message):
        if isinstance(message, feeds.LastSale) and not message.correction:
            self.sales[day, message.trade, message.price, message.size] += 1

    def read_binary(self, day, report):
        if isinstance(report, orders.Accepted | orders.Rejected | mei.EQuoteResponse):
            self._answer_binary(day, report)
        if isinstance(report, orders.Filled | mei.Execution):
            self.owner_fills[day, report.trade, report.mpid, report.side is Side.BUY, report.price, report.size] += 1
        if isinstance(report, mei.Execution) and report.liquidity == "Q":
            assert report.id > self.last_dead_quote, f"a quote has traded after its connection ended: {report}"
        key = (getattr(report, "mpid", ""), getattr(report, "id", 0))
        if isinstance(report, orders.Cancelled) and key in self.orders:
            self._change(key, report.left, report.cause)
        elif isinstance(report, orders.CarriedOver):
            assert key in self.orders, f"an order has outlasted its login: {report}"
            assert self.orders[key].left == report.left, report
        elif isinstance(report, orders.StrategyFilled | orders.FilledAway) or (
            isinstance(report, orders.Filled) and not _is_complex(self.requests[report.id].message)
        ):
            assert key in self.orders, f"an order that is not open has traded: {report}"
            assert self.orders[key].left - report.size == report.left, report
            self.orders[key].filled += report.size
            self._change(key, report.left, "")

    def _answer_binary(self, day, answer):
        request = self.requests[answer.id]
        assert not request.answered_on, f"a request is answered twice: {answer}"
        assert not request.is_lost, f"a request is answered after the next login's replay: {answer}"
        assert request.follows is None or request.follows.answered_on, f"{request.follows.message} has no answer"
        request.answered_on, sent = day, request.message
        if not isinstance(answer, orders.Accepted):
            return
        if isinstance(sent, orders.NewOrder | orders.ComplexOrder):
            is_gtc, is_auctioned = sent.time_in_force is TimeInForce.GTC, sent.auction
            self.orders[sent.mpid, sent.id] = Order(request.username, sent.size, is_gtc, is_auctioned)
        elif isinstance(sent, orders.AuctionResponse):
            self.orders[sent.mpid, sent.id] = Order(request.username, sent.size)
        elif isinstance(sent, orders.PairedOrder):
            self.requests[sent.contra_id] = request
            for id in (sent.id, sent.contra_id):
                self.orders[sent.mpid, id] = Order(request.username, sent.size, is_auctioned=True)
        elif (
            isinstance(sent, orders.ReplaceOrder) and sent.size > (order := self.orders[sent.mpid, sent.target]).filled
        ):
            self._change((sent.mpid, sent.target), sent.size - order.filled, "")

    def read_fix(self, username, day, fields):
        type, login = fields[35], self._world.record.logins.get(username)
        self._numberings[username] += type == "A" and (141 in fields or int(fields[34]) != self._next_numbers[username])
        self._next_numbers[username] = int(fields[34]) + 1
        if type == "A" and login is not None and fields[108] != str(LIVE_RESET_INTERVAL):
            self.expect_cancels(username, of_all=self._is_cancelling.get(username, False))
            self._is_cancelling[username] = fields[108] == str(CANCELLING_INTERVAL) or (
                login.cancel_orders_on_disconnect
            )
        elif username.startswith("DROP"):
            self._read_drop_copy(username, day, fields)
        elif type == "j" or (type == "9" and "has filled" not in fields[58]):
            self._answer_fix(username, day, fields.get(379) or fields[11], is_refusal=True)
        elif type == "8" and fields[20] == "0":
            self._read_report(username, day, fields)
        assert type != "3", f"a sound message drew a Reject: {fields}"

    def _read_drop_copy(self, username, day, fields):
        if username == self._world.full_drop_copy and fields[35] in ("8", "UCC"):
            self.drop_copy.append((day, fields))
            if fields[35] == "8" and 1003 in fields:
                self.drop_fills[_fill_of(day, fields)] += 1

    def _read_report(self, username, day, fields):
        type, name = fields[150], fields[11]
        if type == "8":
            self._answer_fix(username, day, name, is_refusal=True)
            return
        key = (fields[57], int(fields[37]))
        if type == "0":
            self.orders[key] = Order(username, 0, is_auctioned=548 in fields)
            self.orders[key].asks_to_be_cancelled = fields.get(18) == "o"
        if 1003 in fields:
            self.owner_fills[_fill_of(day, fields)] += 1
        if fields.get(442) == "2":
            return
        if type == "4" and key not in self.orders:  # it waited for contracts that were away, and they have filled
            return
        order = self.orders[key]
        assert fields[17] not in order.executions, f"{key} has had this ExecID: {fields}"
        order.executions.add(fields[17])
        if type in "05" or (type in "46" and 41 in fields and not order.is_waiting_to_cancel):
            self._answer_fix(username, day, name, is_refusal=False)
        order.is_gtc = fields[59] == "1"
        order.is_waiting_to_cancel = order.is_waiting_to_cancel or type == "6"
        self._change(key, int(fields[151]), fields.get(58, "") if type in "4D" else "")

    def _answer_fix(self, username, day, name, is_refusal):
        if name.endswith(".c"):  # the contra of a cross
            return
        request = self.requests[username, name]
        may_be_new = day > request.answered_on + 1 or (day > request.answered_on and is_refusal)
        may_be_new |= is_refusal and request.numbering != self._numberings[username]
        request.numbering = self._numberings[username]
        assert not request.answered_on or may_be_new, f"{username}'s {name} is answered twice"
        request.answered_on = request.answered_on if request.answered_on and day == request.answered_on + 1 else day

    def _change(self, key, left, cause):
        order = self.orders[key]
        is_late = order.is_due_to_be_cancelled and cause in _LATE_CAUSES and key not in self._routed
        assert not is_late, f"{key} outlasted its connection"
        order.left = left
        if not left:
            del self.orders[key]


def _fill_of(day, fields):
    return day, int(fields[1003]), fields[57], fields[54] == "1", cents(fields[31]), int(fields[32])


def _is_complex(request):
    return isinstance(request, orders.ComplexOrder) or (isinstance(request, orders.AuctionResponse) and request.complex)
