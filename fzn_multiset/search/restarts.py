"""Sequences of failure budgets between restarts."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

ENDLESS = 2**60


def budgets(kind: str, scale: int, base: float = 1.5) -> Iterator[int]:
    growth = 1.0
    for index in range(1, ENDLESS):
        factor = {"luby": _luby(index), "geometric": growth, "linear": index, "constant": 1}[kind]
        yield max(1, min(int(scale * factor), ENDLESS))
        growth = min(growth * max(base, 1.0), ENDLESS)


def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... for index 1, 2, 3, ..."""
    while index & (index + 1):
        index -= (1 << index.bit_length() - 1) - 1
    return (index + 1) // 2
