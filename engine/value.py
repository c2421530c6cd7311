"""What all commands and events share."""

from typing import Any, ClassVar

from mypy_extensions import mypyc_attr


@mypyc_attr(acyclic=True)
class Value:
    """It is equal to another of its class with equal fields."""

    TAG: ClassVar[int] = 0  # stored before its fields; 0 for one that is only ever part of another
    FIELDS: ClassVar[tuple[str, ...]] = ()

    def values(self) -> list[Any]:
        return [getattr(self, name) for name in self.FIELDS]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Value) and type(other) is type(self) and other.values() == self.values()

    def __repr__(self) -> str:
        fields = ", ".join([f"{name}={value!r}" for name, value in zip(self.FIELDS, self.values())])
        return f"{type(self).__name__}({fields})"
