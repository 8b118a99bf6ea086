"""Reads a model as polynomial conditions and choices among them. What it cannot read, it leaves out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, reduce
from itertools import combinations, pairwise, permutations
from typing import Any

from fzn_multiset.flatzinc import model as written
from fzn_multiset.flatzinc.spelling import spelled
from fzn_multiset.model import Model, arithmetic
from fzn_multiset.model import constraints as typed
from fzn_multiset.model.constraints import AT_MOST, EQUAL, UNEQUAL, Constraint
from fzn_multiset.model.globals import AllDifferent, Cumulative, Disjunctive, LexOrder
from fzn_multiset.model.variables import INFINITE, IntSet, Variable
from fzn_multiset.presolve.algebra.effort import Effort
from fzn_multiset.presolve.algebra.polynomials import (
    Polynomial,
    combined,
    constant,
    difference,
    product,
    scaled,
    value_at,
    variable,
)
from fzn_multiset.presolve.algebra.ranges import EVERYTHING, Range, nearest

# The polynomial is in the range.
Condition = tuple[Polynomial, Range]
# All conditions of at least one option hold.
Choice = list[list[Condition]]

ZERO: Range = (0, 0)
NATURAL: Range = (0, None)
POSITIVE: Range = (1, None)
NEGATIVE: Range = (None, -1)
_RELATIONS: dict[str, list[Range]] = {EQUAL: [ZERO], UNEQUAL: [NEGATIVE, POSITIVE], AT_MOST: [(None, 0)]}
# Beyond these a constraint stays unread: options of a choice, variables to pair, tasks to group, a degree.
_MOST_OPTIONS = 100
_MOST_FOR_PAIRS = 12
_MOST_FOR_SUBSETS = 7
_HIGHEST_POWER = 8


def holds_at(option: Sequence[Condition], point: Mapping[int, int]) -> bool:
    return all(nearest(span, value := value_at(polynomial, point)) == value for polynomial, span in option)


class System:
    """Its variables are the model's, by their indices, and then quotients and remainders of its own.

    Every solution of the model, within the given bounds, extends to one of the system.
    """

    def __init__(
        self, model: Model, constraints: Sequence[Constraint], bounds: Mapping[int, Range], effort: Effort
    ) -> None:
        self.model = model
        self.bounds: dict[int, Range] = {}
        self.choices: list[Choice] = []
        self.unread: list[Constraint] = []
        self.next_number = len(model.variables)
        self._given = bounds
        self._effort = effort
        # For each pair of operands: the two as polynomials, and the number of the quotient.
        self._divisions: dict[tuple[object, object], tuple[Polynomial, Polynomial, int]] = {}
        # What is to be maximised.
        self.goal: Polynomial | None = None
        if model.goals:
            self.goal = scaled(self.term(model.goals[0].operand), model.goals[0].sign)
        for constraint in constraints:
            effort.spend(10)
            if not (
                self._read_logic(constraint)
                or self._read_arithmetic(constraint)
                or self._read_global(constraint)
            ):
                self.unread.append(constraint)

    @cached_property
    def spelling(self) -> written.Model:
        """The whole model, in the form in which the predicates' definitions can judge a point."""
        return spelled(self.model)

    def term(self, operand: Variable | int) -> Polynomial:
        self._effort.spend(2)
        if not isinstance(operand, Variable):
            return constant(int(operand))
        term = variable(operand.index)
        if operand.index not in self.bounds:
            self.bounds[operand.index] = (0, 1) if operand.kind == "bool" else EVERYTHING
            if operand.index in self._given:
                self._require(term, self._given[operand.index])
            if operand.domain is not None:
                ranges = operand.domain.ranges
                if ranges:
                    self._require(term, (ranges[0][0], ranges[-1][1]))
                if len(ranges) != 1 and len(ranges) <= _MOST_OPTIONS:
                    self._relate(term, ranges)
        return term

    def extended(self, values: Mapping[int, int]) -> dict[int, int]:
        """The point of the system that belongs to a solution of the model."""
        point = dict(values)
        for dividend, divisor, quotient in self._divisions.values():
            x, y = value_at(dividend, point), value_at(divisor, point)
            point[quotient] = abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1)
            point[quotient + 1] = x - y * point[quotient]
        return point

    def _require(self, polynomial: Polynomial, span: Range = ZERO) -> None:
        self.choices.append([[(polynomial, span)]])

    def _relate(self, polynomial: Polynomial, spans: Sequence[Range], truth: Any = True) -> None:
        """`truth` says whether the polynomial is in one of the rising ranges."""
        options = [[(polynomial, span)] for span in spans]
        if truth is not True:
            flag = self.term(truth)
            options = [[(flag, (1, 1)), *option] for option in options]
            options += [[(flag, ZERO), (polynomial, gap)] for gap in _gaps(spans)]
        self.choices.append(options)

    def _sum(self, weights: Sequence[int], operands: Sequence[Any]) -> Polynomial:
        return combined(zip(weights, map(self.term, operands), strict=True))

    def _read_logic(self, constraint: Constraint) -> bool:
        match constraint:
            case typed.Linear(weights, terms, relation, limit, truth):
                self._relate(self._sum((*weights, -1), (*terms, limit)), _RELATIONS[relation], truth)
            case typed.Clause(xs, ys, truth) | typed.Conjunction(xs, ys, truth):
                least = len(xs) if isinstance(constraint, typed.Conjunction) else 1 - len(ys)
                self._relate(self._sum([1] * len(xs) + [-1] * len(ys), xs + ys), [(least, None)], truth)
            case typed.Parity((x, y), remainder, truth):
                self._relate(self._sum((1, -1), (x, y)), _RELATIONS[UNEQUAL if remainder else EQUAL], truth)
            case typed.InDomain(x, members, truth) if len(members.ranges) <= _MOST_OPTIONS:
                self._relate(self.term(x), _spans_of(members), truth)
            case _:
                return False
        return True

    def _read_arithmetic(self, constraint: Constraint) -> bool:
        match constraint:
            case arithmetic.Product(x, y, z):
                self._require(difference(product(self.term(x), self.term(y)), self.term(z)))
            case arithmetic.Power(x, int() as exponent, z) if 0 <= exponent <= _HIGHEST_POWER:
                self._require(
                    difference(reduce(product, [self.term(x)] * exponent, constant(1)), self.term(z))
                )
            case arithmetic.Quotient(x, y, z) | arithmetic.Remainder(x, y, z):
                number = self._quotient(x, y) + isinstance(constraint, arithmetic.Remainder)
                self._require(difference(variable(number), self.term(z)))
            case arithmetic.Absolute(x, z):
                self._maximum(self.term(z), [self.term(x), scaled(self.term(x), -1)])
                self._require(self.term(z), NATURAL)
            case arithmetic.Extremum(sign, xs, z):
                self._maximum(scaled(self.term(z), sign), [scaled(self.term(x), sign) for x in xs])
            case arithmetic.Lookup(index, xs, z) | arithmetic.Element(index, xs, z):
                self.choices.append(
                    [
                        [(self.term(index), (place, place)), (self._sum((1, -1), (x, z)), ZERO)]
                        for place, x in enumerate(xs, 1)
                    ]
                )
            case _:
                return False
        return True

    def _read_global(self, constraint: Constraint) -> bool:
        match constraint:
            case LexOrder(xs, ys, strict) if len(xs) <= _MOST_OPTIONS:
                ties = [(self._sum((1, -1), pair), ZERO) for pair in zip(xs, ys, strict=True)]
                options = [[*ties[:place], (gap, NEGATIVE)] for place, (gap, _) in enumerate(ties)]
                self.choices.append(options if strict else [*options, ties])
            case AllDifferent(xs, excepted) if len(xs) <= _MOST_FOR_PAIRS and not excepted:
                for pair in combinations(xs, 2):
                    self._relate(self._sum((1, -1), pair), _RELATIONS[UNEQUAL])
            case Disjunctive(xs, ds, strict) if len(xs) <= _MOST_FOR_PAIRS:
                for tasks in combinations(zip(xs, ds, strict=True), 2):
                    self._keep_apart(tasks, may_idle=not strict)
                for d in ds:
                    self._require(self.term(d), NATURAL)
            case Cumulative(xs, ds, uses, int() as room) if _is_small_resource(uses, room):
                for crowd in _crowds(uses, room):
                    self._keep_apart([(xs[each], ds[each]) for each in crowd], may_idle=True)
                for x, d in zip(xs, ds, strict=True):
                    self.term(x)
                    self._require(self.term(d), NATURAL)
            case _:
                for each in constraint.variables():
                    if each.kind != "set":
                        self.term(each)
                return False
        return True

    def _keep_apart(self, tasks: Sequence[tuple[Any, Any]], *, may_idle: bool) -> None:
        """The tasks, each a start and a duration, share no point in time."""
        options = [
            [(self._sum((1, -1, -1), (y, x, d)), NATURAL)] for (x, d), (y, _) in permutations(tasks, 2)
        ]
        self.choices.append(options + [[(self.term(d), ZERO)] for _, d in tasks if may_idle])

    def _maximum(self, result: Polynomial, options: list[Polynomial]) -> None:
        gaps = [difference(result, option) for option in options]
        for gap in gaps:
            self._require(gap, NATURAL)
        self.choices.append([[(gap, ZERO)] for gap in gaps])

    def _quotient(self, x: Variable | int, y: Variable | int) -> int:
        """The number of the quotient. The next is the remainder, which has x's sign."""
        if (x, y) not in self._divisions:
            number, dividend, divisor = self.next_number, self.term(x), self.term(y)
            self.next_number += 2
            self.bounds[number] = self.bounds[number + 1] = EVERYTHING
            self._divisions[x, y] = (dividend, divisor, number)
            rest = variable(number + 1)
            multiple = product(variable(number), divisor)
            self._require(combined(((1, multiple), (1, rest), (-1, dividend))))
            self.choices.append(
                [
                    [(dividend, NATURAL), (rest, NATURAL), (multiple, NATURAL)],
                    [(dividend, NEGATIVE), (rest, (None, 0)), (multiple, (None, 0))],
                ]
            )
            sizes = [divisor, scaled(divisor, -1)]
            self.choices.append(
                [
                    [(size, POSITIVE), *[(combined(((1, size), (side, rest))), POSITIVE) for side in (1, -1)]]
                    for size in sizes
                ]
            )
        return self._divisions[x, y][2]


def _is_small_resource(uses: Sequence[Any], room: int) -> bool:
    return len(uses) <= _MOST_FOR_SUBSETS and all(
        isinstance(each, int) and each >= 0 for each in [*uses, room]
    )


def _crowds(uses: Sequence[Any], room: int) -> list[tuple[int, ...]]:
    """The smallest groups of tasks that need more than the room."""
    groups = [group for size in range(len(uses)) for group in combinations(range(len(uses)), size + 1)]
    needs = [[uses[each] for each in group] for group in groups]
    return [
        group for group, need in zip(groups, needs, strict=True) if sum(need) - min(need) <= room < sum(need)
    ]


def _spans_of(members: IntSet) -> list[Range]:
    return [
        (low if low > -INFINITE else None, high if high < INFINITE else None) for low, high in members.ranges
    ]


def _gaps(spans: Sequence[Range]) -> list[Range]:
    """The integers outside the rising ranges."""
    if not spans:
        return [EVERYTHING]
    first, last = spans[0][0], spans[-1][1]
    gaps: list[Range] = [] if first is None else [(None, first - 1)]
    for (_, high), (low, _) in pairwise(spans):
        assert low is not None and high is not None
        gaps.append((high + 1, low - 1))
    return gaps if last is None else [*gaps, (last + 1, None)]
