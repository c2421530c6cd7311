"""The timers of the opening."""

from typing import final

from .option import Option, OptionClass
from .timers import Timer


@final
class Rotation(Timer):
    """Once it has started, each of its class's options opens as soon as it can."""

    def __init__(self, id: int, due: int, option_class: OptionClass, is_reopening: bool) -> None:
        super().__init__(id, due)
        self.option_class = option_class
        self.is_reopening = is_reopening
        self.has_started = False


@final
class ImbalanceTimer(Timer):
    def __init__(self, id: int, due: int, option: Option) -> None:
        super().__init__(id, due)
        self.option = option
        self.is_forced = False  # so the option opens as it ends, even with no valid-width quote
