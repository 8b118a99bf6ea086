"""Checks that an unbounded ray, or a curve of integer points, stays within a model from some point on.

It goes by the predicates' definitions alone. A polynomial in t compares as its values do for every large
enough t. A definition makes finitely many comparisons, so if it holds of such polynomials, it holds for every
large enough t.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import total_ordering
from itertools import zip_longest

from fzn_multiset.flatzinc.meanings import lookup
from fzn_multiset.flatzinc.model import Model
from fzn_multiset.model.variables import Value, substituted, variables_in


def along_ray(coefficients: Sequence[int]) -> RayValue | int:
    """From the power 0 on. A constant is a plain integer."""
    last = max([power for power, each in enumerate(coefficients) if each], default=0)
    return RayValue(tuple(coefficients[: last + 1])) if last else sum(coefficients[:1])


@total_ordering
class RayValue:
    """A polynomial in t, as t grows without end.

    An operation that it lacks, or that has no polynomial result, raises TypeError.
    """

    def __init__(self, coefficients: tuple[int, ...]) -> None:
        self.coefficients = coefficients

    def __hash__(self) -> int:
        return hash(self.coefficients)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RayValue) and self.coefficients == other.coefficients

    def __lt__(self, other: RayValue | int) -> bool:
        return _coefficients(self - other)[-1] < 0

    def __add__(self, other: RayValue | int) -> RayValue | int:
        return along_ray(
            [a + b for a, b in zip_longest(self.coefficients, _coefficients(other), fillvalue=0)]
        )

    def __neg__(self) -> RayValue:
        return RayValue(tuple([-each for each in self.coefficients]))

    def __sub__(self, other: RayValue | int) -> RayValue | int:
        return self + -other

    def __rsub__(self, other: int) -> RayValue | int:
        return -self + other

    def __abs__(self) -> RayValue:
        return -self if self < 0 else self

    def __mul__(self, other: RayValue | int) -> RayValue | int:
        total = [0] * (len(self.coefficients) + len(_coefficients(other)))
        for power, a in enumerate(self.coefficients):
            for more, b in enumerate(_coefficients(other)):
                total[power + more] += a * b
        return along_ray(total)

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> RayValue | int:
        return self * self ** (exponent - 1) if exponent > 0 else 1

    def __floordiv__(self, other: RayValue | int) -> RayValue | int:
        return _floor_quotient(self, other)

    def __rfloordiv__(self, other: int) -> RayValue | int:
        return _floor_quotient(other, self)

    def bit_length(self) -> int:
        """It has more, but no larger exponent is worth checking."""
        return 64


def stays_within(model: Model, solution: Sequence[Value], moving: Mapping[int, RayValue]) -> bool:
    """Whether the solution is still one for all large t, when some integer variables move as given."""

    if any(
        each.index in moving and (each.kind != "int" or each.domain is not None) for each in model.variables
    ):
        return False
    try:
        for constraint in model.constraints:
            if any(each.index in moving for each in variables_in(constraint.args)):
                meaning = lookup(constraint.name, len(constraint.args))
                values = substituted(constraint.args, lambda x: moving.get(x.index, solution[x.index]))
                if meaning is None or not meaning.holds(*values):
                    return False
    except (TypeError, AttributeError):
        return False
    return True


def _coefficients(number: RayValue | int) -> tuple[int, ...]:
    return number.coefficients if isinstance(number, RayValue) else (number,)


def _floor_quotient(rest: RayValue | int, divisor: RayValue | int) -> RayValue | int:
    quotient: RayValue | int = 0
    below = _coefficients(divisor)
    while isinstance(rest, RayValue) and len(rest.coefficients) >= len(below):
        if rest.coefficients[-1] % below[-1]:
            raise TypeError("the quotient is no polynomial")
        part = along_ray([0] * (len(rest.coefficients) - len(below)) + [rest.coefficients[-1] // below[-1]])
        quotient, rest = quotient + part, rest - part * divisor
    if isinstance(divisor, int):
        return quotient + _coefficients(rest)[0] // divisor
    return quotient - (rest != 0 and (rest < 0) != (divisor < 0))
