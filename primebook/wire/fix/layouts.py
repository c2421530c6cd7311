"""Each message's tags. `*` marks one that is required, and `N[ ... ]` a group that tag N counts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from primebook.wire.fix.fields import FIELDS, Field

TAG_MAX: Final = 9999
HEADER: Final = "34* 49* 56* 52* 43 50 57 97 115 116 122 128 129 369"  # after 8, 9 and 35
_OPTION: Final = "55* 167* 200* 205* 201* 202*"
_CLEARING: Final = "1 58 77 203 439 440 9449"
_ALLOCATIONS: Final = f"78*[ 80* 204* 9946* 467 {_CLEARING} 528 9372 ]"
_LEGS: Final = "555*[ 600* 608* 611 612 623* 624* 654* 564 565 9624 9564 9565 ]"
_CROSS: Final = "548* 549* 38* 40* 44* 60* 18 21 9040 9044 810 879 9811 9812 9813"
_ORDER: Final = f"11* 38* 40* 44 59* 60* 21 79 109 {_CLEARING}"
_REPORTED: Final = (
    "55* 167 200 205 201 202 54* 442 654 204 548 467 9946 109 564 565 810 879 9811 9812 9813 " + _CLEARING
)


@final
class Layout:
    """Of a message with its header, or of one entry of a group."""

    def __init__(self, words: Iterator[str]) -> None:
        self.fields: list[Field] = []
        self.required: list[int] = []
        self.groups: dict[int, Layout] = {}
        places = bytearray(TAG_MAX + 1)
        for word in words:
            if word == "]":
                break
            tag = int(word.rstrip("*["))
            self.fields.append(FIELDS[tag])
            places[tag] = len(self.fields)
            if "*" in word:
                self.required.append(tag)
            if word.endswith("["):
                self.groups[tag] = Layout(words)
        self.blank = [""] * (len(self.fields) + 1)
        self.places = bytes(places)  # by tag, from 1; or 0


@final
class MessageType:
    def __init__(self, code: str, name: str, tags: str, from_firm: bool = True, is_session: bool = False) -> None:
        self.code = code
        self.name = name
        self.layout = Layout(iter(f"{HEADER} {tags}".split()))
        self.from_firm = from_firm
        self.is_session = is_session


MESSAGE_TYPES: Final = {
    each.code: each
    for each in [
        MessageType("0", "Heartbeat", "112", is_session=True),
        MessageType("1", "TestRequest", "112*", is_session=True),
        MessageType("2", "ResendRequest", "7* 16*", is_session=True),
        MessageType("3", "Reject", "45* 371 372 373 58", is_session=True),
        MessageType("4", "SequenceReset", "123 36*", is_session=True),
        MessageType("5", "Logout", "58", is_session=True),
        MessageType("A", "Logon", "98* 108* 95 96 141 553 554", is_session=True),
        MessageType("D", "NewOrderSingle", f"{_ORDER} {_OPTION} 54* 204* 18 76 1090 9385 9732"),
        MessageType("F", "OrderCancelRequest", "11* 60* 9100 41 37 38 54 55 167 200 205 201 202"),
        MessageType("G", "OrderCancelReplaceRequest", f"{_ORDER} 41* 37 {_OPTION} 54* 204*"),
        MessageType("H", "OrderStatusRequest", "11* 37 55* 54 167"),
        MessageType("s", "NewOrderCross", f"{_CROSS} {_OPTION} 552*[ 54* 11* {_ALLOCATIONS} 79 9732 ]"),
        MessageType("AB", "NewOrderMultileg", f"{_ORDER} 167* 204* {_LEGS} 18 9018 9385 528 9372 9732"),
        MessageType("AC", "MultilegOrderCancelReplace", f"{_ORDER} 41* 37 167* 204 {_LEGS}"),
        MessageType("As", "NewOrderCrossMultileg", f"{_CROSS} 73*[ 11* {_ALLOCATIONS} 79 9732 ] {_LEGS}"),
        MessageType("j", "BusinessMessageReject", "45 372* 379 380* 58"),
        MessageType(
            "8",
            "ExecutionReport",
            f"37* 11* 41 17* 20* 150* 39* {_REPORTED} 38 40 44 59 18 9018 14* 151* 6* 31 32 1003 9385 207 103 60*",
            from_firm=False,
        ),
        MessageType("9", "OrderCancelReject", "37* 11* 41* 39* 102* 434* 58*", from_firm=False),
        MessageType(
            "UCC",
            "TradeCancelCorrect",
            f"20* 9020* 17* 1003* 1126 9021* 37* 11* 42* 60* {_REPORTED} 31* 32*",
            from_firm=False,
        ),
    ]
}
HEADER_ALONE: Final[Layout] = Layout(iter(HEADER.split()))
STANDARD_TYPES: Final = frozenset("0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm")
STANDARD_TAG_MAX: Final = 446
# Standard tags that engines add, and that mean nothing here: locations, encodings, encryption and signatures.
IGNORED_TAGS: Final = frozenset([89, 90, 91, 93, 142, 143, 144, 145, 212, 213, 347, 354, 355, 370])
DATA_TAGS: Final = {90: 91, 93: 89, 212: 213, 354: 355}  # each length, and the field of any bytes that it measures
