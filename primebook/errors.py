"""What the library raises."""


class PrimebookError(Exception):
    """The base of the library's errors."""


class ProtocolError(PrimebookError):
    """The other end sent bytes that break the protocol."""


class LoginRefused(PrimebookError):
    """`status` is the SesM login status."""

    def __init__(self, status: str, text: str) -> None:
        super().__init__(f"login refused: {text}")
        self.status = status


class Disconnected(PrimebookError):
    """The connection is gone, and the message says why."""


class NotDelivered(Disconnected):
    """The connection broke and came back, and the request had no effect. It is safe to send again."""


class RequestRejected(PrimebookError):
    """The venue refused a request. `reason` is a code word, such as `bad_price`."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(f"{reason}: {detail}" if detail else reason)
        self.reason = reason
        self.detail = detail
