"""What a member has traded in one option."""

from typing import final

from mypy_extensions import mypyc_attr

from primebook.by_id import Numbered


@final
@mypyc_attr(acyclic=True)
class Position(Numbered):
    def __init__(self, option: int, carried: int, bought: int, sold: int) -> None:
        self.id = option
        self.carried = carried  # the net of earlier days
        self.bought = bought
        self.sold = sold

    def net(self) -> int:
        return self.carried + self.bought - self.sold

    def add(self, buys: bool, size: int) -> None:
        if buys:
            self.bought += size
        else:
            self.sold += size
