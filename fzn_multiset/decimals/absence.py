"""The value variable of an optional float, which MiniZinc leaves free while the float is absent.

Such a variable gets one spare value for those times. That loses no solution if nothing then depends on it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import inf
from typing import Any

from fzn_multiset.decimals.cases import FAR, NEAR, Condition, Coverage, Fact
from fzn_multiset.decimals.rules import Rule
from fzn_multiset.flatzinc.constants import read_constant
from fzn_multiset.flatzinc.names import MADE_UP_NAME
from fzn_multiset.model import Model, floats
from fzn_multiset.model.constraints import (
    AT_MOST,
    Clause,
    Conjunction,
    Constraint,
    Truth,
)
from fzn_multiset.model.variables import Variable, variables_in


class Absence:
    def __init__(self, model: Model, rules: Sequence[Rule], coverage: Coverage, *, enumerating: bool) -> None:
        self._model = model
        self._coverage = coverage
        self._enumerating = enumerating
        self._shown = set(variables_in([output.value for output in model.outputs]))
        self._listed = set(variables_in([x.value for x in model.outputs if isinstance(x.value, tuple)]))
        # A Boolean that stands for others may be an integer in a float constraint, which is in no draft.
        aliases = [x for index, x in enumerate(model.variables) if x.index != index or x.domain is not None]
        self._watched = {*self._shown, *aliases, model.objective}
        self._truths = Counter([rule.truth for rule in rules])

    def is_unused_outside(
        self, variable: Variable, rules: Sequence[Rule], cases: Sequence[Condition]
    ) -> bool:
        """Whether, in any solution where none of its cases holds, the spare value would do as well."""
        if not variable.name.startswith(MADE_UP_NAME) or variable in self._listed:
            return False
        if variable is self._model.objective:
            return False
        occasions = list(self._occasions_of_use(variable, rules))
        if self._enumerating and variable in self._shown:
            # MiniZinc prints it only if it is present, which the Boolean declared just before it says.
            before = self._model.declared[max(0, variable.index - 1)]
            present = self._model.variables[before.index]
            is_flag = (
                before.kind == "bool" and present in self._shown and before.name.startswith(MADE_UP_NAME)
            )
            occasions.append([(present, True)] if is_flag else [])
        return all(self._coverage.is_certain(cases, (*NEAR, *FAR), occasion) for occasion in occasions)

    def _occasions_of_use(self, variable: Variable, rules: Sequence[Rule]) -> Iterator[list[Fact]]:
        """For each use, what holds whenever it matters. That is nothing, if it may always matter."""
        changing = {rule.truth for rule in rules}
        for rule in rules:
            truth = rule.truth
            if _is_bound(rule):
                continue
            if isinstance(rule.constraint, floats.Element) and rule.result is not variable:
                index, options = rule.inputs
                places = [place for place, option in enumerate(options, 1) if option is variable]
                yield from [[(index, place)] if isinstance(index, Variable) else [] for place in places]
            elif not isinstance(truth, Variable) or self._truths[truth] > 1 or truth in self._watched:
                yield []
            else:
                yield from [_unmasked(use, changing) for use in self._coverage.uses(truth)]


def spare_value(variable: Variable, uses: dict[Variable, list[Rule]]) -> Fraction:
    """A simple value within the bounds of an absent float, and of the floats that are equated with it."""
    equals = [variable]
    ranges: list[tuple[Any, Any]] = [(-inf, inf)]
    for each in equals:
        for rule in uses[each]:
            if isinstance(rule.constraint, floats.Domain) and rule.constraint.ends:
                ends = [end if abs(end) == inf else read_constant(end) for end in rule.constraint.ends]
                ranges.append((min(ends), max(ends)))
            elif _equates_two(rule):
                equals += [x for x in rule.unknown if x not in equals]
            elif rule.row and _is_bound(rule):
                weight = rule.row.terms[0][0]
                end = -rule.row.constant / weight
                ranges.append((-inf, end) if weight > 0 else (end, inf))
    # An end is never in a gap of the domain.
    shared = (max([low for low, _ in ranges]), min([high for _, high in ranges]))
    finite: list[Fraction] = [end for end in shared if abs(end) != inf]
    return min(finite, key=lambda end: end.denominator, default=Fraction(0))


def _equates_two(rule: Rule) -> bool:
    row = rule.constraint
    return isinstance(row, floats.Linear) and rule.is_equation and row.weights == (1, -1) and not row.limit


def _is_bound(rule: Rule) -> bool:
    if isinstance(rule.constraint, floats.Domain):
        return len(rule.constraint.ends) == 2
    return (
        rule.relation == AT_MOST and rule.truth is True and rule.row is not None and len(rule.row.terms) == 1
    )


def _unmasked(use: Constraint, changing: set[Truth]) -> list[Fact]:
    """The values of a clause's or a conjunction's other Booleans that leave it to the changing ones."""
    if not isinstance(use, Clause | Conjunction) or (
        isinstance(use.truth, Variable) and use.truth in changing
    ):
        return []
    neutral = isinstance(use, Conjunction)
    facts = [*[(x, neutral) for x in use.positive], *[(x, not neutral) for x in use.negative]]
    return [(x, value) for x, value in facts if isinstance(x, Variable) and x not in changing]
