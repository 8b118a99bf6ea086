"""Restates a model's sets as multisets with counts of 0 or 1, which local search can evaluate."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from fzn_multiset.heuristics.local.expressions import Unsupported
from fzn_multiset.model import Model, multisets, sets
from fzn_multiset.model.constraints import Constraint, Parity
from fzn_multiset.model.variables import BINARY, IntSet, Operand, Variable

_AS_MULTISETS: dict[type[Constraint], type[Constraint]] = {
    sets.Equal: multisets.Equal,
    sets.Unequal: multisets.Unequal,
    sets.Subset: multisets.Subset,
    sets.Union: multisets.Union,
    sets.Intersection: multisets.Intersection,
    sets.Difference: multisets.Difference,
}
# A multiset has a count for every integer between its least and its greatest element.
_WIDEST = 1000


class WithoutSets:
    """`members` gives each set variable the engine's view for each element. Raises `Unsupported`.

    A constraint on sets that has no counterpart stays as it is, for the layout to refuse.
    """

    def __init__(self, original: Model, members: Mapping[Variable, Mapping[int, int]]) -> None:
        self.model = model = original.copy()
        model.constraints, model.outputs = [], ()
        # The view of each new variable.
        self.views: dict[Variable, int] = {}
        self._counts: dict[Variable, dict[int, Operand]] = {}
        for variable, views in members.items():
            counts = {element: model.new_variable("int", BINARY, defined=False) for element in views}
            self._counts[variable] = dict(counts)
            self.views.update(zip(counts.values(), views.values(), strict=True))
        for each in original.constraints:
            try:
                restated = self._restated(each)
            except Unsupported as reason:
                raise Unsupported(f"it cannot evaluate {model.mention(each)}: {reason}") from None
            if restated is None:
                model.constraints.append(each)
            else:
                model.add(restated, each.source)

    def _restated(self, constraint: Constraint) -> Constraint | None:
        match constraint:
            case sets.Relation(x, y, truth) if type(constraint) in _AS_MULTISETS:
                return _AS_MULTISETS[type(constraint)](*self._rows((x, y))[1], truth)
            case sets.Operation() if type(constraint) in _AS_MULTISETS:
                return _AS_MULTISETS[type(constraint)](*self._rows(constraint.args)[1])
            case sets.Cardinality(x, size):
                return multisets.Cardinality(tuple(self._counts[x].values()), size)
            case sets.Member(int() as item, x, truth):
                return Parity((truth, self._counts[x].get(item, 0)), 0)
            case sets.Member(item, x, truth):
                first, (row,) = self._rows([x])
                return multisets.Member(item, row, first, truth)
            case sets.Element(index, options, result):
                *rows, chosen = self._rows([*options, result])[1]
                return multisets.ChosenRow(tuple(rows), index, 1, chosen)
        return None

    def _rows(self, operands: Sequence[sets.Set]) -> tuple[int, list[tuple[Operand, ...]]]:
        """The least element of any, and the counts of each from there on."""
        universes = [each if isinstance(each, IntSet) else IntSet.of(self._counts[each]) for each in operands]
        ends = [end for each in universes for pair in each.ranges for end in pair] or [0]
        if max(ends) - min(ends) > _WIDEST:
            raise Unsupported(f"its elements lie more than {_WIDEST} apart")
        counts: list[Mapping[int, Operand]] = [
            dict.fromkeys(each, 1) if isinstance(each, IntSet) else self._counts[each] for each in operands
        ]
        span = range(min(ends), max(ends) + 1)
        return span[0], [tuple([each.get(element, 0) for element in span]) for each in counts]
