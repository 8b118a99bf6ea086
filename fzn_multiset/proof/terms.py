# cython: boundscheck=True, wraparound=True, infer_types=False
"""Terms: integer functions of the model's variables, each with a known lower bound.

Every term has a value in every assignment. Its upper bound is the lower bound of its negation, `minus`.
`least` and `most` evaluate it over the bounds of its arguments, and may only err on the loose side.
Numbers are Python's integers. The one float is `ENDLESS`, which stands for a missing bound.
"""

from __future__ import annotations

from bisect import bisect_left
from math import comb, inf

import cython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

ENDLESS = inf
# Bounds are weakened to this size, so that repeated products cannot fill the memory.
LARGEST = 2**400
_SMALLEST = cython.declare(object, -LARGEST)
_NO_BOUND = cython.declare(object, -ENDLESS)
_EVERYTHING = cython.declare(tuple, (-ENDLESS, ENDLESS))
# Most terms have no `Member` about them, and share this.
_NO_VALUES = cython.declare(dict, {})


@cython.cclass
class Term:
    """By itself a variable, of which nothing is known but its bounds."""

    def __init__(self, op: str, args: tuple[Term, ...], numbers: tuple[int, ...], serial: int) -> None:
        self.op, self.args, self.numbers = op, args, numbers
        # Its place in the order of making. That of a negation is negative.
        self.serial = serial
        self.low: Any = _NO_BOUND
        # Its bounds when it was made.
        self.span: tuple[Any, Any] = _EVERYTHING
        # The `Member` terms about it: for single values, and for other sets with the ranges in and outside.
        self.values: dict[int, Term] = _NO_VALUES
        self.sets: tuple[tuple[Term, Any, Any], ...] = ()
        if serial > 0:
            self.minus: Term = (_NegatedStep if op == "step" else _Negation)("minus", (), (), -serial)
            self.minus.minus = self

    def lower(self) -> Any:
        return self.low

    def upper(self) -> Any:
        return -self.minus.lower()

    def least(self) -> Any:
        return -ENDLESS

    def most(self) -> Any:
        return ENDLESS

    def next_value(self, value: Any) -> Any:
        """The least value from this one on that no `Member` term rules out."""
        test: Term
        while self.values or self.sets:
            start = value
            test = self.values.get(value)  # type: ignore[assignment]
            if test is not None and test.upper() < 1:
                value += 1
            for test, inside, outside in self.sets:
                if test.lower() > 0:
                    value = _first_within(inside, value)
                elif test.upper() < 1:
                    value = _first_within(outside, value)
            if value == start:
                break
        return value

    def tighten(self, bound: Any, trail: list[Any]) -> cython.bint:
        """Raises the lower bound, and notes the old one on the trail. False means a contradiction."""
        if bound <= self.low:
            return True
        if bound > self.upper():
            return False
        if bound >= _SMALLEST:
            trail.append(self.low)
            trail.append(self)
            self.low = min(bound, LARGEST)
        return True

    def refresh(self, trail: list[Any]) -> cython.bint:
        """Raises the lower bound to what the arguments give."""
        return self.tighten(self.next_value(max(self.lower(), self.least())), trail)


def undo(trail: list[Any], size: cython.Py_ssize_t) -> cython.int:
    while len(trail) > size:
        term: Term = trail.pop()
        term.low = trail.pop()
    return 0


@cython.cclass
class _Negation(Term):
    @cython.ccall
    def least(self) -> Any:
        return -self.minus.most()

    @cython.ccall
    def most(self) -> Any:
        return -self.minus.least()


@cython.cclass
class Sum(Term):
    """The numbers are a positive weight for each argument, and then a constant."""

    @cython.ccall
    def least(self) -> Any:
        total = self.numbers[-1]
        place: cython.Py_ssize_t
        for place in range(len(self.args)):
            total += self.numbers[place] * cython.cast(Term, self.args[place]).lower()
        return total

    @cython.ccall
    def most(self) -> Any:
        total = self.numbers[-1]
        place: cython.Py_ssize_t
        for place in range(len(self.args)):
            total -= self.numbers[place] * cython.cast(Term, self.args[place]).minus.lower()
        return total


@cython.cclass
class Step(Term):
    """1 if the argument, which is no step, reaches the number, and else 0. Its bounds are the argument's."""

    @cython.ccall
    def lower(self) -> Any:
        return 1 if cython.cast(Term, self.args[0]).lower() >= self.numbers[0] else 0

    @cython.ccall
    @cython.exceptval(-1)
    def tighten(self, bound: Any, trail: list[Any]) -> cython.bint:
        return bound <= 0 or (bound == 1 and cython.cast(Term, self.args[0]).tighten(self.numbers[0], trail))


@cython.cclass
class _NegatedStep(Term):
    @cython.ccall
    def lower(self) -> Any:
        return -1 if cython.cast(Term, self.minus.args[0]).upper() >= self.minus.numbers[0] else 0

    @cython.ccall
    @cython.exceptval(-1)
    def tighten(self, bound: Any, trail: list[Any]) -> cython.bint:
        x: Term = self.minus.args[0]
        return bound < 0 or (bound == 0 and x.minus.tighten(1 - self.minus.numbers[0], trail))


@cython.cclass
class Member(Term):
    """1 if the argument lies in a range, and else 0. The numbers are the ends of rising ranges."""

    inside: list[tuple[Any, Any]]
    outside: list[tuple[Any, Any]]

    def __init__(self, op: str, args: tuple[Term, ...], numbers: tuple[int, ...], serial: int) -> None:
        Term.__init__(self, op, args, numbers, serial)
        # Each range is (last, first), so that a search for a value finds the range that could hold it.
        self.inside = list(zip(numbers[1::2], numbers[::2], strict=True))
        gaps = [-ENDLESS, *[end + (1 if place & 1 else -1) for place, end in enumerate(numbers)], ENDLESS]
        self.outside = list(zip(gaps[1::2], gaps[::2], strict=True))
        x: Term = args[0]
        if numbers[0] == numbers[-1]:
            if not x.values:
                x.values, x.minus.values = {}, {}
            x.values[numbers[0]] = x.minus.values[-numbers[0]] = self
        else:
            x.sets += ((self, self.inside, self.outside),)
            x.minus.sets += ((self, _mirrored(self.inside), _mirrored(self.outside)),)

    @cython.ccall
    def least(self) -> Any:
        return 0 if _meets(self.args[0], self.outside) else 1

    @cython.ccall
    def most(self) -> Any:
        return 1 if _meets(self.args[0], self.inside) else 0

    @cython.ccall
    @cython.exceptval(-1)
    def tighten(self, bound: Any, trail: list[Any]) -> cython.bint:
        """Once it is true, the argument is between the outer ends."""
        x: Term = self.args[0]
        if not Term.tighten(self, bound, trail):
            return False
        if bound <= 0 or x.op == "member" or x.op == "step":  # so that no chain of calls gets long
            return True
        return x.tighten(self.numbers[0], trail) and x.minus.tighten(-self.numbers[-1], trail)


@cython.cfunc
def _first_within(ranges: list[Any], value: Any) -> Any:
    place: cython.Py_ssize_t = bisect_left(ranges, (value,))
    return max(value, ranges[place][1]) if place < len(ranges) else ENDLESS


@cython.cfunc
@cython.exceptval(-1)
def _meets(x: Term, ranges: list[Any]) -> cython.bint:
    low, high = x.lower(), x.upper()
    place: cython.Py_ssize_t
    for place in range(bisect_left(ranges, (low,)) if len(ranges) > 2 else 0, len(ranges)):
        last, first = ranges[place]
        if first > high:
            break
        if last >= low and x.next_value(max(first, low)) <= min(last, high):
            return True
    return False


def _mirrored(ranges: list[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
    return [(-first, -last) for last, first in reversed(ranges)]


@cython.cclass
class Maximum(Term):
    @cython.ccall
    def least(self) -> Any:
        best: Any = -ENDLESS
        for each in self.args:
            best = max(best, cython.cast(Term, each).lower())
        return best

    @cython.ccall
    def most(self) -> Any:
        best: Any = -ENDLESS
        for each in self.args:
            best = max(best, cython.cast(Term, each).upper())
        return best


@cython.cclass
class Product(Term):
    @cython.ccall
    def least(self) -> Any:
        least = _least_product(self.args[0], self.args[1])
        return max(least, 0) if self.args[0] is self.args[1] else least

    @cython.ccall
    def most(self) -> Any:
        return -_least_product(cython.cast(Term, self.args[0]).minus, self.args[1])


@cython.cfunc
def _least_product(x: Term, y: Term) -> Any:
    a, b, c, d = x.lower(), x.upper(), y.lower(), y.upper()
    if c >= 0:
        return _times(a, c if a >= 0 else d)
    return min(_times(a, c), _times(a, d), _times(b, c), _times(b, d))


@cython.cfunc
def _times(a: Any, b: Any) -> Any:
    return a * b if a and b else 0


@cython.cclass
class Quotient(Term):
    """Rounded towards 0, and 0 for a divisor of 0. What the model says of the remainder pins it down."""

    @cython.ccall
    def least(self) -> Any:
        return -self.most()

    @cython.ccall
    def most(self) -> Any:
        return max(-self.args[0].lower(), self.args[0].upper())


@cython.cclass
class Element(Term):
    """The first argument picks one of the others, counting from the number. Beyond an end, it picks that."""

    @cython.ccall
    def least(self) -> Any:
        return _least_option(self, False)

    @cython.ccall
    def most(self) -> Any:
        return -_least_option(self, True)


@cython.cfunc
def _least_option(element: Term, is_negated: cython.bint) -> Any:
    index: Term = element.args[0]
    first = element.numbers[0]
    last = first + len(element.args) - 2
    least: Any = ENDLESS
    value = index.next_value(index.lower())
    while value <= index.upper():
        option: Term = element.args[min(max(value, first), last) - first + 1]
        least = min(least, (option.minus if is_negated else option).lower())
        if value >= last:
            break
        value = index.next_value(max(value, first) + 1)
    return least


@cython.cclass
class Comparison(Term):
    """-1, 0 or 1, as the first half of the arguments is lexicographically below, at or above the second."""

    @cython.ccall
    def least(self) -> Any:
        return _least_comparison(self.args, 0, len(self.args) // 2)

    @cython.ccall
    def most(self) -> Any:
        return -_least_comparison(self.args, len(self.args) // 2, 0)


@cython.cfunc
def _least_comparison(args: tuple[Term, ...], xs: cython.Py_ssize_t, ys: cython.Py_ssize_t) -> Any:
    place: cython.Py_ssize_t
    for place in range(xs + ys):
        low, high = cython.cast(Term, args[xs + place]).lower(), cython.cast(Term, args[ys + place]).upper()
        if low != high:
            return 1 if low > high else -1
    return 0


@cython.cclass
class Binomial(Term):
    """In how many ways the number, at least 1, can be chosen from the argument; 0 if that is negative."""

    @cython.ccall
    def least(self) -> Any:
        return comb(max(self.args[0].lower(), 0), self.numbers[0])

    @cython.ccall
    def most(self) -> Any:
        high = self.args[0].upper()
        return high if high == ENDLESS else comb(max(high, 0), self.numbers[0])
