"""Floats that are defined by cases, as if-then-else does it: each of several equations holds at times."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from fzn_multiset.decimals import numbers, relations, wide
from fzn_multiset.decimals.draft import Draft, sum_of
from fzn_multiset.decimals.numbers import Number, Ratio
from fzn_multiset.model import Model
from fzn_multiset.model.constraints import (
    EQUAL,
    Constraint,
    Truth,
)
from fzn_multiset.model.linear import linear
from fzn_multiset.model.variables import Variable, substituted, variables_in

# How far from the conditions a proof is looked for, in constraints. None is the whole model.
NEAR, FAR = (1, 3), (6, None)
# Constraints taken for each variable, and for each step of the reach.
_MOST_NEIGHBOURS = 40

# A Boolean, and the value that it has when its equation holds.
Condition = tuple[Variable, bool]
Fact = tuple[Variable, int]


class Coverage:
    """Proves that one of several conditions holds in every solution."""

    def __init__(self, draft: Draft, is_refuted: Callable[[Model], bool]) -> None:
        self._draft = draft
        self._is_refuted = is_refuted
        self._uses: dict[Variable, list[Constraint]] = {}
        self._indexed = 0
        # A model repeats the same few shapes many times.
        self._verdicts: dict[object, bool] = {}

    def is_certain(
        self, conditions: Sequence[Condition], reaches: Sequence[int | None], given: Sequence[Fact] = ()
    ) -> bool:
        """Any part of the draft is a relaxation of the model, so what it rules out is ruled out."""
        facts = [*[(truth, not value) for truth, value in conditions], *given]
        denials = [linear((1,), (variable,), EQUAL, value) for variable, value in facts]
        start = [variable for variable, _ in facts]
        return any(self._is_impossible([*denials, *self._around(start, reach)]) for reach in reaches)

    def uses(self, variable: Variable) -> list[Constraint]:
        for constraint in self._draft.constraints[self._indexed :]:
            for each in dict.fromkeys(constraint.variables()):
                self._uses.setdefault(each, []).append(constraint)
        self._indexed = len(self._draft.constraints)
        return self._uses.get(variable, [])

    def _around(self, start: list[Variable], reach: int | None) -> list[Constraint]:
        if reach is None:
            return self._draft.constraints
        found: dict[Constraint, None] = {}
        seen = set(start)
        for _ in range(reach):
            # A variable that many constraints share would bring in the whole model.
            ring = [each for x in start for each in self.uses(x)[: _MOST_NEIGHBOURS * reach]]
            ring = [each for each in dict.fromkeys(ring) if each not in found]
            found |= dict.fromkeys(ring)
            start = [x for x in dict.fromkeys(variables_in([each.args for each in ring])) if x not in seen]
            seen.update(start)
        return list(found)

    def _is_impossible(self, constraints: list[Constraint]) -> bool:
        copies: dict[Variable, Variable] = {}

        def copy_of(x: Variable) -> Variable:
            if x not in copies:
                copies[x] = Variable(len(copies), x.name, x.kind, x.domain)
            return copies[x]

        def shape_of(x: Variable) -> object:
            return copy_of(x).index, x.kind, x.domain

        key = tuple([(type(each), substituted(each.args, shape_of)) for each in constraints])
        if key not in self._verdicts:
            part = Model("a part", copies.values())
            for each in constraints:
                part.add(each.over(copy_of), self._draft.source)
            self._verdicts[key] = self._is_refuted(part)
        return self._verdicts[key]


def one_of(draft: Draft, cases: Sequence[tuple[Condition, Number]]) -> Number:
    """A number that can equal that of any case whose condition holds. The equations pin it down."""
    if len(cases) == 1:
        return cases[0][1]
    if all(numbers.is_linear(number) for _, number in cases):
        tops, scale = numbers.on_one_scale([numbers.as_ratio(draft, number) for _, number in cases])
        if all(map(draft.is_narrow, tops)):
            lows, highs = zip(*map(draft.bounds, tops), strict=True)
            return (Ratio(sum_of(draft.integer(min(lows), max(highs))), scale),)
    result = cases[-1][1]
    for (variable, value), number in reversed(cases[:-1]):
        truth: Truth = variable if value else wide.negation(draft, variable)
        result = relations.either(draft, truth, number, result)
    return result
