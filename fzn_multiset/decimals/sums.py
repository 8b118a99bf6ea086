"""Linear sums of integer variables, with weights of any size."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import gcd
from typing import NamedTuple


class Sum(NamedTuple):
    """`terms` are (variable index, weight), sorted and without a weight of 0, so equal sums compare equal."""

    terms: tuple[tuple[int, int], ...]
    constant: int = 0

    def times(self, factor: int) -> Sum:
        return self if factor == 1 else total([(factor, self)])

    def plus(self, constant: int) -> Sum:
        return Sum(self.terms, self.constant + constant)

    def minus(self, other: Sum) -> Sum:
        return total([(1, self), (-1, other)])

    def over(self, divisor: int) -> Sum:
        """The divisor must divide every weight. The constant is rounded up."""
        if divisor == 1:
            return self
        terms = tuple([(index, weight // divisor) for index, weight in self.terms])
        return Sum(terms, -(-self.constant // divisor))

    def roughly_over(self, divisor: int) -> Sum:
        """Rounds the constant down, and weights to the nearest, or a small negative one never reaches 0."""
        terms = [(index, (weight + divisor // 2) // divisor) for index, weight in self.terms]
        return Sum(tuple([term for term in terms if term[1]]), self.constant // divisor)

    def weight_divisor(self) -> int:
        return gcd(*[weight for _, weight in self.terms])

    def divisor(self) -> int:
        return gcd(self.weight_divisor(), self.constant)

    def factored(self) -> tuple[int, Sum]:
        """A number, and a sum that is the same for all multiples of this one, which must have terms."""
        factor = self.divisor() if self.terms[0][1] > 0 else -self.divisor()
        return factor, self.over(factor)

    def value(self, value_of: Callable[[int], int]) -> int:
        return sum([weight * value_of(index) for index, weight in self.terms], self.constant)


def fixed(value: int) -> Sum:
    return Sum((), value)


def single(index: int) -> Sum:
    return Sum(((index, 1),))


def total(addends: Iterable[tuple[int, Sum]]) -> Sum:
    weights: dict[int, int] = {}
    constant = 0
    for factor, addend in addends:
        constant += factor * addend.constant
        for index, weight in addend.terms:
            weights[index] = weights.get(index, 0) + factor * weight
    return Sum(tuple(sorted([term for term in weights.items() if term[1]])), constant)
