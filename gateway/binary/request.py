"""One message from a member, until it has been answered."""

from __future__ import annotations

from collections.abc import Callable
from typing import final

from primebook.engine import commands
from primebook.engine.commands import Command
from primebook.engine.events import Event
from primebook.errors import ProtocolError
from primebook.wire.layout import Message, layout_of

from ..order_entry import Refusal, Request
from .session import Directory, Session


@final
class BinaryRequest(Request):
    def __init__(self, directory: Directory, session: Session, type: MessageType, message: bytes) -> None:
        super().__init__(session.entitlements, type.for_market_makers)
        self.directory = directory
        self.session = session
        self.type = type
        self.message = message
        self.member = session.mpid_name(message[6:10])  # every request has its id and then its MPID

    def id(self) -> int:
        return int.from_bytes(self.message[2:6], "little")

    def padded_mpid(self) -> bytes:
        return self.member.encode().ljust(4)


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
        decode: Callable[[BinaryRequest], commands.Request] | None,
        replies: Replies,
        for_market_makers: bool = False,
    ) -> None:
        self.layout = layout_of(message)
        self.size = self.layout.size
        self.entry_size = 0 if self.layout.group is None else self.layout.group.size
        self.decode = decode  # None for the clock's request, which is no command
        self.replies = replies
        self.for_market_makers = for_market_makers

    def check_length(self, length: int) -> None:
        extra = length - self.size
        if extra < 0 or not self.entry_size or extra % self.entry_size:
            entries = f" and {self.entry_size} for each entry" if self.entry_size else ""
            raise ProtocolError(f"{self.layout.title} must be {self.size} bytes{entries}, not {length}")
