"""Pulled quotes, and Aggregate Risk Manager settings."""

from typing import Final

from engine import events
from engine.terms import Cause
from gateway.reports.reporter import Reporter
from primebook.wire import mei, mei_protection

_REASONS: Final = {Cause.HALT: "T", Cause.MASS_CANCEL: "U", Cause.RISK: "R", Cause.KILL_SWITCH: "K"}


def quotes_pulled(reporter: Reporter, event: events.QuotesPulled) -> None:
    seat = reporter.seats.get(event.member)
    if seat is None:
        return
    kind = mei.ComplexProtection if event.complex else mei.QuoteProtection
    notice = kind(reporter.time_of_day(), seat.name, event.underlying, _REASONS.get(event.cause, "E")).encode()
    if event.cause is Cause.RESTART or event.cause is Cause.DISCONNECT:
        seat.stream.add(notice)  # numbered, against MEI, because nobody is connected to hear it
    else:
        seat.stream.add_unsequenced(notice)


def arm_changed(reporter: Reporter, event: events.ArmChanged) -> None:
    setting = (event.underlying, event.percent, event.period_ms, "D" if event.deleted else "S")
    notice = mei_protection.ArmNotice(reporter.time_of_day(), event.member, *setting, "T" if event.requested else "E")
    reporter.tell(event.member, notice)
