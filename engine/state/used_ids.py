"""The ids that a member has used today."""

from typing import Final, final

WORD_BITS: Final = 5
BIT_MASK: Final = 31


@final
class UsedIds:
    """A sparse bitmap. Members count upward, so its highest word is kept at hand, and most ids cost no look-up."""

    def __init__(self, words: dict[int, int]) -> None:
        self._top = max(words) if words else 0
        self._top_bits = words.pop(self._top, 0)
        self._lower = words

    def has(self, id: int) -> bool:
        word = id >> WORD_BITS
        if word > self._top:
            return False
        bits = self._top_bits if word == self._top else self._lower.get(word, 0)
        return (bits >> (id & BIT_MASK)) & 1 == 1

    def add(self, id: int) -> None:
        word, bit = id >> WORD_BITS, 1 << (id & BIT_MASK)
        if word > self._top:
            self._lower[self._top] = self._top_bits
            self._top, self._top_bits = word, 0
        if word == self._top:
            self._top_bits |= bit
        else:
            self._lower[word] = self._lower.get(word, 0) | bit

    def words(self) -> dict[int, int]:
        return self._lower | {self._top: self._top_bits}
