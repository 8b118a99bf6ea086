"""Solves linear equations that determine floats only together, as x + y = a and x - y = b do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction

from fzn_multiset.decimals.rules import Rule
from fzn_multiset.flatzinc.constants import ZERO, Row
from fzn_multiset.model.variables import Variable

# A model that needs more steps is a continuous programme, which should be refused soon.
_MOST_STEPS = 500_000

# The weight of each variable, and under None the constant.
_Equation = dict[Variable | None, Fraction]


def solved_rows(rules: Sequence[Rule], tick: Callable[[], None]) -> list[tuple[Variable, Row]]:
    """Rows that the equations imply, each with its one float of unknown value."""
    rules = _interlocked(rules)
    unknown = {variable for rule in rules for variable in rule.unknown}
    pivots: dict[Variable, _Equation] = {}
    steps = 0
    for rule in rules:
        tick()
        assert rule.row is not None
        equation: _Equation = {variable: weight for weight, variable in rule.row.terms}
        equation[None] = rule.row.constant
        for variable in rule.unknown:
            if variable in pivots:
                steps += _eliminate(equation, variable, pivots[variable])
        pivot = next((variable for variable in equation if variable in unknown), None)
        if pivot is not None:
            steps += sum([_eliminate(other, pivot, equation) for other in pivots.values()])
            pivots[pivot] = equation
        if steps > _MOST_STEPS:
            break
    return [
        (pivot, Row([(weight, x) for x, weight in equation.items() if x], equation.get(None, ZERO), ZERO))
        for pivot, equation in pivots.items()
        if len(unknown.intersection(equation)) == 1
    ]


def _interlocked(rules: Sequence[Rule]) -> Sequence[Rule]:
    """An equation with a float that no other has tells nothing about the rest."""
    while True:
        uses = Counter([variable for rule in rules for variable in rule.unknown])
        kept = [rule for rule in rules if all(uses[variable] > 1 for variable in rule.unknown)]
        if len(kept) > 0.9 * len(rules) or not kept:
            return kept
        rules = kept


def _eliminate(equation: _Equation, variable: Variable, by: _Equation) -> int:
    """Returns the number of steps."""
    if variable not in equation:
        return 1
    factor = equation[variable] / by[variable]
    for key, weight in by.items():
        equation[key] = equation.get(key, ZERO) - factor * weight
        if not equation[key]:
            del equation[key]
    return len(by)
