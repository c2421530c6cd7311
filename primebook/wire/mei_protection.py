"""MEI 2.10a: mass cancels, resets and the Aggregate Risk Manager."""

from typing import Annotated

from primebook.wire.fields import U16, U32, Char, Mpid, Reserved, TimeOfDay, Underlying
from primebook.wire.layout import Message, declared_in
from primebook.wire.mei import Request, SendTime, status_listing

STATUSES = {
    "unknown_instrument": "U",
    "unknown_mpid": "M",
    "not_permitted": "X",
    "kill_switch": "K",
    "bad_field": "J",
    "already_cancelled": "N",
    "not_requested": "Q",
}
ARM_STATUSES = {
    "bad_action": "A",
    "bad_size": "P",
    "bad_terms": "D",
    "unknown_mpid": "M",
    "unknown_instrument": "U",
    "not_permitted": "X",
    "unknown_order": "N",
    "not_supported": "E",
}

AnyClass = Annotated[Underlying, "blank for every class"]
Status = Annotated[Char, status_listing(STATUSES)]
Percent = Annotated[U32, "1 to 65535"]
Period = Annotated[U16, "ms: 100 to 15000, in steps of 100"]
ArmAction = Annotated[Char, "`S` set, `D` delete"]


class MassQuoteCancel(Request, frozen=True):
    """Pulls quotes and simple eQuotes, and refuses more until a reset."""

    code = b"xq"
    sent: SendTime
    underlying: Annotated[AnyClass, Reserved(4)]


class MassCancel(Request, frozen=True):
    """The same, by kind of interest."""

    code = b"xk"
    sent: SendTime
    underlying: AnyClass
    simple: Annotated[Char, "`Y` quotes and eQuotes, `Q` quotes alone (name a class), `N` neither"]
    complex: Annotated[Char, "`Y` complex eQuotes, `N` not", Reserved(8)]


class QuoteReset(Request, frozen=True):
    """Lets quotes and simple eQuotes in again."""

    code = b"PX"
    underlying: AnyClass


class Reset(Request, frozen=True):
    """Lets simple or complex interest in again."""

    code = b"PC"
    underlying: AnyClass
    simple: Annotated[Char, "`Y`, `N`"]
    complex: Annotated[Char, "`Y`, `N`", Reserved(8)]


class ArmRequest(Request, frozen=True):
    """Sets the Aggregate Risk Manager."""

    code = b"AS"
    action: ArmAction
    underlying: Annotated[Underlying, "blank for the MPID's default"]
    percent: Percent
    period: Period


class Arm2Request(Request, frozen=True):
    """Not supported: `2R` answers with status `E`."""

    code = b"2S"
    action: Char
    underlying: Underlying
    threshold: U32
    period: U32


class SingleSideReset(Request, frozen=True):
    """Not supported: `SR` answers with status `E`."""

    code = b"SS"
    scope: Char
    security: U32
    side: Annotated[Char, Reserved(4)]


class OneStatus(Message, frozen=True):
    """Answers `xq` or `PX`. Unsequenced."""

    id: U32
    mpid: Mpid
    status: Status


class MassQuoteCancelResponse(OneStatus, frozen=True):
    code = b"XR"


class QuoteResetResponse(OneStatus, frozen=True):
    code = b"PR"


class TwoStatuses(OneStatus, frozen=True):
    """Answers `xk` or `PC`. Unsequenced."""

    complex_status: Annotated[Char, "the same, for the complex half"]


class MassCancelResponse(TwoStatuses, frozen=True):
    code = b"XP"


class ResetResponse(TwoStatuses, frozen=True):
    code = b"PK"


class ArmResponse(Message, frozen=True):
    """Answers `AS` or `2S`. Unsequenced."""

    code = b"AA"
    id: U32
    mpid: Mpid
    underlying: Underlying
    status: Annotated[
        Char,
        "`SP` applied; `A` bad action; `P` bad percentage; `D` bad period; `M` unknown MPID; "
        "`U` unknown class; `X` not permitted; `N` no such setting; `E` not supported",
    ]


class Arm2Response(ArmResponse, frozen=True):
    code = b"2R"


class SingleSideResponse(Message, frozen=True):
    """Answers `SS`. Unsequenced."""

    code = b"SR"
    id: U32
    mpid: Annotated[Mpid, Reserved(4)]
    status: Annotated[Char, "`E`"]


class ArmNotice(Message, frozen=True):
    """An Aggregate Risk Manager setting has changed, or carries over into a new day."""

    code = b"AN"
    time: TimeOfDay
    mpid: Mpid
    underlying: Underlying
    percent: Percent
    period: Period
    action: ArmAction
    source: Annotated[Char, "`T` the firm, `E` the exchange"]


REQUESTS: list[type[Message]] = [each for each in declared_in(__name__) if issubclass(each, Request)]
REPORTS: list[type[Message]] = [each for each in declared_in(__name__) if each not in REQUESTS]
