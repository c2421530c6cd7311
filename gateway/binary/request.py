"""One message from a member, until it has been answered."""

from __future__ import annotations

from collections.abc import Callable
from typing import final

from librt.strings import read_u32_le
from mypy_extensions import mypyc_attr

from primebook.engine import commands
from primebook.engine.commands import Command
from primebook.engine.events import Event
from primebook.errors import ProtocolError
from primebook.wire.layout import Message, layout_of
from primebook.wire.sesm import Messages

from ..order_entry import Refusal, Request
from .session import Directory, Session


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class BinaryRequest(Request):
    def __init__(self, directory: Directory, session: Session, type: MessageType, messages: Messages) -> None:
        super().__init__(session.entitlements, type.for_market_makers)
        self.directory = directory
        self.session = session
        self.type = type
        self.data = messages.data  # as it was received; the message is from `start` to `end`
        self.start = messages.start
        self.end = messages.end
        self.id = int(read_u32_le(self.data, self.start + 2))  # every request has its id and then its MPID
        self.member = session.mpid_name(int(read_u32_le(self.data, self.start + 6)))

    def is_a(self, message: object) -> bool:
        return self.type.layout.message is message

    def entry_count(self) -> int:
        return (self.end - self.start - self.type.size) // self.type.entry_size

    def entry_start(self, position: int) -> int:
        return self.start + self.type.size + position * self.type.entry_size


@final
class Replies:
    """How one family of requests is answered: after the engine has taken it, or when the gateway has refused it."""

    def __init__(
        self,
        acknowledge: Callable[[BinaryRequest, Command, list[Event]], None],
        refuse: Callable[[BinaryRequest, Refusal], None],
    ) -> None:
        self.acknowledge = acknowledge
        self.refuse = refuse


@final
class MessageType:
    def __init__(
        self,
        message: type[Message],
        decode: Callable[[BinaryRequest], commands.Request | None],
        replies: Replies,
        for_market_makers: bool = False,
    ) -> None:
        self.layout = layout_of(message)
        self.code = int.from_bytes(self.layout.code, "little")
        self.size = self.layout.size
        self.entry_size = 0 if self.layout.group is None else self.layout.group.size
        self.decode = decode  # gives None for a request that is no command, and that it has answered itself
        self.replies = replies
        self.for_market_makers = for_market_makers

    def check_length(self, length: int) -> None:
        extra = length - self.size
        if extra < 0 or not self.entry_size or extra % self.entry_size:
            entries = f" and {self.entry_size} for each entry" if self.entry_size else ""
            raise ProtocolError(f"{self.layout.title} must be {self.size} bytes{entries}, not {length}")
