"""`tk`: asks the time, and moves a manual clock."""

from primebook.wire import orders
from primebook.wire.generated import requests

from ..command_stream import ClockIsReal
from ..order_entry import Refusal
from .request import BinaryRequest


def advance_clock(request: BinaryRequest) -> None:
    milliseconds = requests.AdvanceClock(request.data, request.start).milliseconds
    commands = request.directory.order_entry.stream
    try:
        if milliseconds:
            commands.advance_clock(milliseconds)
    except ClockIsReal as error:
        raise Refusal("not_permitted", str(error)) from None
    except ValueError as fault:
        raise Refusal("bad_field", str(fault)) from None
    outbox, stream, id, day = request.directory.outbox, request.session.stream, request.id, request.directory.outbox.day

    def answer() -> None:
        if outbox.day == day:
            ais, tom, ctom = [outbox.streams[feed].last for feed in ("ais", "tom", "ctom")]
            stream.add_unsequenced(orders.ClockTime(id, commands.now(), ais, tom, ctom))

    commands.after_backlog(answer)
    commands.keep_schedule()
