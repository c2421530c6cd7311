"""Finding an instrument, or something kept for each instrument, by position."""

from collections.abc import Iterator, ValuesView
from typing import Generic, TypeVar, final

from mypy_extensions import mypyc_attr


@mypyc_attr(acyclic=True)
class Numbered:
    id: int


Item = TypeVar("Item", bound=Numbered)


@final
class ById(Generic[Item]):
    """A dictionary of items by their IDs, in the order in which they were added.

    IDs are given out in a row, so nearly every item also has the slot that its ID's low bits name, and is found there
    without hashing.
    """

    def __init__(self) -> None:
        self._all: dict[int, Item] = {}
        self._slots: list[Item | None] = [None]
        self._mask = 0

    def get(self, id: int) -> Item | None:
        item = self._slots[id & self._mask]
        return item if item is not None and item.id == id else self._all.get(id)

    def add(self, item: Item) -> None:
        self._all[item.id] = item
        self._slots[item.id & self._mask] = item
        if len(self._all) > len(self._slots):
            self._slots = [None] * (2 * len(self._slots))
            self._mask = len(self._slots) - 1
            for each in self._all.values():
                self._slots[each.id & self._mask] = each

    def remove(self, id: int) -> None:
        if self._slots[id & self._mask] is self._all.pop(id):
            self._slots[id & self._mask] = None

    def values(self) -> ValuesView[Item]:
        return self._all.values()

    def __getitem__(self, id: int) -> Item:
        return self._all[id]

    def __contains__(self, id: int) -> bool:
        return id in self._all

    def __iter__(self) -> Iterator[int]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)
