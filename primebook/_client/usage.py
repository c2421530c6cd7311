"""Whether a client is being used as `async with` intends."""

from collections.abc import Iterator
from contextlib import contextmanager

from primebook.errors import PrimebookError


class Usage:
    def __init__(self, owner: str) -> None:
        self._owner = owner
        self._entered = False

    @contextmanager
    def entering(self) -> Iterator[None]:
        """An entry that fails may be tried again."""
        if self._entered:
            raise PrimebookError(f"this {self._owner} has been entered once already: make a new one")
        self._entered = True
        try:
            yield
        except BaseException:
            self._entered = False
            raise

    def check_entered(self) -> None:
        if not self._entered:
            raise PrimebookError(f"this {self._owner} is not connected: use it inside `async with`")
