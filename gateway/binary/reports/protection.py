"""Pulled quotes, and Aggregate Risk Manager settings."""

from typing import Final

from primebook.engine import events
from primebook.engine.terms import Cause
from primebook.wire import mei, mei_protection

from ..session import Directory

_REASONS: Final = {Cause.HALT: "T", Cause.MASS_CANCEL: "U", Cause.RISK: "R", Cause.KILL_SWITCH: "K"}


def quotes_pulled(directory: Directory, event: events.QuotesPulled) -> None:
    stream = directory.streams.get(event.member)
    if stream is None:
        return
    kind = mei.ComplexProtection if event.complex else mei.QuoteProtection
    notice = kind(directory.time_of_day(), event.member, event.underlying, _REASONS.get(event.cause, "E"))
    if event.cause is Cause.RESTART or event.cause is Cause.DISCONNECT:
        stream.add(notice)  # numbered, against MEI, because nobody is connected to hear it
    else:
        stream.add_unsequenced(notice)


def arm_changed(directory: Directory, event: events.ArmChanged) -> None:
    setting = (event.underlying, event.percent, event.period_ms, "D" if event.deleted else "S")
    notice = mei_protection.ArmNotice(directory.time_of_day(), event.member, *setting, "T" if event.requested else "E")
    if (stream := directory.stream_of(event.member)) is not None:
        stream.add(notice)
