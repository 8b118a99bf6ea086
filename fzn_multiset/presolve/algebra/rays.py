"""Looks for a way to improve on a solution for ever: a ray, or a curve where products move with it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from math import lcm

from fzn_multiset.model.variables import Value, Variable
from fzn_multiset.presolve.algebra.asymptotics import RayValue, along_ray, stays_within
from fzn_multiset.presolve.algebra.case import sides_of
from fzn_multiset.presolve.algebra.effort import Effort
from fzn_multiset.presolve.algebra.polynomials import (
    Polynomial,
    constant,
    degree,
    difference,
    lone_terms,
    nonlinear_variables,
    primitive,
    scaled,
    substituted,
    variable,
    variables_of,
)
from fzn_multiset.presolve.algebra.ranges import ENDLESS, EVERYTHING, Range, width
from fzn_multiset.presolve.algebra.reading import NATURAL, NEGATIVE, POSITIVE, Condition, System, holds_at
from fzn_multiset.presolve.algebra.simplex import Programme

# Each costs a linear programme or two.
_MOST_TO_TRY_ALONE = 8


def is_unbounded(system: System, solution: Sequence[Value], effort: Effort) -> bool:
    """True only once a curve has been checked against the model itself. The solution must be one."""
    model = system.model
    if not isinstance(model.objective, Variable):
        return False
    sign = model.goals[0].sign
    point = system.extended(
        {each: _integer(solution[each]) for each in system.bounds if each < len(solution)}
    )
    seen = []
    for moves in _curves(system, point, effort):
        curve = {
            each: along_ray([point[each], *move]) for each, move in moves.items() if each < len(solution)
        }
        moving = {each: value for each, value in curve.items() if isinstance(value, RayValue)}
        objective = moving.get(model.objective.index)
        if objective is not None and (objective > 0) == (sign > 0) and moving not in seen:
            seen.append(moving)
            effort.spend(len(model.variables) + 10 * len(model.constraints))
            if stays_within(system.spelling, solution, moving):
                return True
    return False


def _integer(value: Value) -> int:
    assert isinstance(value, int)
    return int(value)


def _curves(system: System, point: Mapping[int, int], effort: Effort) -> Iterator[dict[int, list[int]]]:
    """Guesses at how each variable moves: the coefficients of t, of t squared and so on."""
    assert system.goal is not None
    variables = system.model.variables
    held = {each.index for each in variables if each.kind != "int" or each.domain is not None}
    shift = {
        each: constant(value) if each in held else scaled(variable(each), 1, value)
        for each, value in point.items()
    }

    def change(polynomial: Polynomial) -> Polynomial:
        effort.spend(5 + 5 * len(polynomial))
        return {each: weight for each, weight in substituted(polynomial, shift).items() if each}

    steady: list[Polynomial] = []
    rising: list[Polynomial] = []
    for choice in system.choices:
        # Two different values stay different along nearly every curve.
        if [span for option in choice for _, span in option] != [NEGATIVE, POSITIVE]:
            for polynomial, span in next((option for option in choice if holds_at(option, point)), []):
                if width(span) < ENDLESS:
                    steady.append(change(polynomial))
                else:
                    rising += map(change, sides_of(polynomial, span))
    for factors, guess in product(_factors_to_hold(steady), _guesses_at_unread(system, held)):
        motion = _Motion([each for each in point if each not in held], effort)
        motion.keep([*factors, *sorted(steady, key=lambda each: -degree(each)), *guess])
        yield from motion.curves(rising, change(system.goal))
        # To stay above a parabola, a variable must follow it.
        if curved := [each for each in rising if degree(now := motion.now(each)) > 1 and lone_terms(now)]:
            motion.keep(curved)
            yield from motion.curves(rising, change(system.goal))


def _factors_to_hold(steady: list[Polynomial]) -> list[list[Polynomial]]:
    """With one factor of each product still, the first or the last, a ray is straight. Else both may move."""
    products = [monomial for polynomial in steady for monomial in polynomial if len(monomial) > 1]
    sides = [[variable(monomial[side]) for monomial in products] for side in (0, -1)]
    return [*sides, []] if products else [[]]


def _guesses_at_unread(system: System, held: set[int]) -> list[list[Polynomial]]:
    """The variables of a constraint that the system lacks may move freely, all alike, or not at all."""
    groups = [
        [variable(each.index) for each in constraint.variables() if each.index not in held]
        for constraint in system.unread
    ]
    still = [each for group in groups for each in group]
    alike = [difference(*pair) for group in groups for pair in pairwise(group)]
    return [[], alike, still] if still else [[]]


class _Motion:
    """How far each variable has moved, as a polynomial in the moves of those that are still free."""

    def __init__(self, numbers: list[int], effort: Effort) -> None:
        self._moves = {each: variable(each) for each in numbers}
        self._effort = effort

    def keep(self, unchanged: list[Polynomial]) -> None:
        for polynomial in unchanged:
            while zero := self.now(polynomial):
                zero, _ = primitive(zero)
                lone = lone_terms(zero)
                if not lone:
                    self._replace({nonlinear_variables(zero)[0]: {}})
                    continue
                tangled = {each for move in self._moves.values() for each in nonlinear_variables(move)}
                number = min(lone, key=lambda each: (each in tangled, abs(lone[each]), -each))
                weight = lone[number]
                if abs(weight) == 1:
                    self._replace({number: difference(variable(number), scaled(zero, weight))})
                else:
                    # The others move in multiples of the weight, which then divides out.
                    others = [each for each in variables_of(zero) if each != number]
                    self._replace({each: scaled(variable(each), weight) for each in others})

    def curves(self, rising: list[Polynomial], goal: Polynomial) -> Iterator[dict[int, list[int]]]:
        goal, rising = self.now(goal), [self.now(each) for each in rising]
        cone: list[Condition] = [(each, NATURAL) for each in rising if degree(each) == 1]
        if degree(goal) <= 1:
            cone.append((goal, POSITIVE))
        if (first := self._direction(cone)) is None:
            return
        yield self._along(first)
        curved = [each for each in [goal, *rising] if degree(each) > 1]
        tangled = list({each: None for polynomial in curved for each in variables_of(polynomial)})
        for span in (POSITIVE, NEGATIVE):
            together = list(cone)
            for number in tangled[:_MOST_TO_TRY_ALONE]:
                if alone := self._direction([*cone, (variable(number), span)]):
                    yield self._along(alone)
                    if joint := self._direction([*together, (variable(number), span)]):
                        together.append((variable(number), span))
                        yield self._along(joint)

    def now(self, polynomial: Polynomial) -> Polynomial:
        found = substituted(polynomial, self._moves)
        self._effort.spend(5 + 3 * len(found))
        return found

    def _replace(self, values: dict[int, Polynomial]) -> None:
        self._effort.spend(sum(map(len, self._moves.values())))
        self._moves = {each: substituted(move, values) for each, move in self._moves.items()}

    def _direction(self, cone: list[Condition]) -> dict[int, int] | None:
        bounds: dict[int, Range] = dict.fromkeys(self._moves, EVERYTHING)
        programme = Programme(cone, bounds, self._effort)
        if not programme.solve():
            return None
        rates = {each: programme.value(each) for each in bounds}
        scale = lcm(*[rate.denominator for rate in rates.values()])
        return {each: int(rate * scale) for each, rate in rates.items()}

    def _along(self, direction: dict[int, int]) -> dict[int, list[int]]:
        line = {each: scaled(variable(0), rate) for each, rate in direction.items()}
        self._effort.spend(5 * len(line))
        curve = {each: substituted(move, line) for each, move in self._moves.items()}
        return {
            each: [move.get((0,) * power, 0) for power in range(1, degree(move) + 1)]
            for each, move in curve.items()
        }
