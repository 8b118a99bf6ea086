"""Cone-of-influence reduction: leaves out the constraints that only compute goals whose turn has not come."""

from __future__ import annotations

from collections import Counter

from fzn_multiset.model.constraints import Linear
from fzn_multiset.model.variables import IntSet, Output, Variable, bounds_of, substituted, variables_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from fzn_multiset.model import Model
    from fzn_multiset.model.constraints import Constraint


class Reduction:
    """`model` is a relaxation, whose solutions mostly extend. The `left_out` constraints give the `unknown`.

    In `model` each of those is a constant that nothing reads.
    """

    def __init__(self, whole: Model, unwanted: Iterable[object]) -> None:
        self.left_out: dict[Constraint, None] = {}
        self.unknown: set[Variable] = set()
        self.model = whole
        if waiting := variables_in(unwanted):
            self._peel(whole, waiting)
        if self.left_out:
            self.model = self._without(whole)

    def _peel(self, model: Model, waiting: list[Variable]) -> None:
        users = model.uses()
        uses = Counter({x: len(each) for x, each in users.items()})
        uses.update(variables_in([goal.operand for goal in model.goals]))
        while waiting:
            x = waiting.pop()
            for constraint in users.get(x, ()) if uses[x] == 1 else ():
                results = [] if constraint in self.left_out else constraint.outcomes(x)
                if x in results and all(uses[each] == 1 for each in results) and _only_defines(constraint, x):
                    self.left_out[constraint] = None
                    self.unknown.update(results)
                    waiting += (scope := dict.fromkeys(constraint.variables()))
                    uses.subtract(scope.keys())

    def _without(self, whole: Model) -> Model:
        constants = {x: _constant_for(x) for x in self.unknown}

        def replaced(x: Variable) -> Variable:
            return constants.get(x, x)

        model = whole.copy()
        model.constraints = [each for each in whole.constraints if each not in self.left_out]
        model.variables = list(map(replaced, whole.variables))
        model.annotations = substituted(whole.annotations, replaced)
        model.outputs = tuple(
            [Output(each.name, substituted(each.value, replaced), each.index_sets) for each in whole.outputs]
        )
        return model


def _only_defines(constraint: Constraint, x: Variable) -> bool:
    """A sum's domain often limits it. Any other function is taken on trust."""
    if constraint.family() == "floats":
        return False
    if not isinstance(constraint, Linear) or constraint.truth is not True:
        return x.kind != "bool" or x.domain is None
    weights = dict(zip(constraint.terms, constraint.weights, strict=True))
    own = weights.pop(x)
    ends = [sorted([-own * weight * end for end in bounds_of(y)]) for y, weight in weights.items()]
    low, high = [own * constraint.limit + sum([pair[side] for pair in ends]) for side in (0, 1)]
    return abs(own) == 1 and (x.values.covers(low, high) or (x.kind == "int" and x.domain is None))


def _constant_for(x: Variable) -> Variable:
    kind, values = ("set", ()) if x.kind == "set" else ("int", (0,))
    return Variable(x.index, x.name, kind, IntSet.of(values), None, True, True)
