"""What a check that fails has to say. Its numbers are stored with the reject, and `gateway.rejects` has the words."""

from typing import final

from .generated.checks import Check as Check
from .terms import Reason


@final
class Failure:
    def __init__(self, reason: Reason, check: Check, *numbers: int) -> None:
        self.reason = reason
        self.check = check
        self.numbers = list(numbers)


Fault = Reason | Failure  # a reason alone, where that says it all
