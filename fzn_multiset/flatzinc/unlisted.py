"""A fixed set that acts as a frozenset without listing its elements, which may be billions."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from fzn_multiset.model.variables import IntSet


class UnlistedSet:
    def __init__(self, elements: IntSet) -> None:
        self.elements = elements

    def __contains__(self, value: int) -> bool:
        return value in self.elements

    def __iter__(self) -> Iterator[int]:
        return iter(self.elements)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, frozenset | UnlistedSet) and self.elements == as_ranges(other)

    def __le__(self, other: Iterable[int]) -> bool:
        return self.elements.is_subset(as_ranges(other))

    def __ge__(self, other: Iterable[int]) -> bool:
        return as_ranges(other).is_subset(self.elements)

    def __or__(self, other: Iterable[int]) -> UnlistedSet:
        return self._combine(other, operator.or_)

    def __and__(self, other: Iterable[int]) -> UnlistedSet:
        return self._combine(other, operator.and_)

    def __xor__(self, other: Iterable[int]) -> UnlistedSet:
        return self._combine(other, operator.xor)

    def __sub__(self, other: Iterable[int]) -> UnlistedSet:
        return self._combine(other, operator.gt)

    def __rsub__(self, other: Iterable[int]) -> UnlistedSet:
        return self._combine(other, operator.lt)

    __ror__ = __or__
    __rand__ = __and__
    __rxor__ = __xor__

    def _combine(self, other: Iterable[int], keeps: Callable[[bool, bool], bool]) -> UnlistedSet:
        first, second = self.elements, as_ranges(other)
        cuts = sorted({cut for low, high in first.ranges + second.ranges for cut in (low, high + 1)})
        kept = [(low, end - 1) for low, end in pairwise(cuts) if keeps(low in first, low in second)]
        return UnlistedSet(IntSet.union_of(kept))


def as_ranges(elements: Iterable[int]) -> IntSet:
    return elements.elements if isinstance(elements, UnlistedSet) else IntSet.of(elements)
