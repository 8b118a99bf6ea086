"""Restates a model's sets as multisets with counts of 0 or 1, which local search can evaluate."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fzn_multiset.flatzinc.model import Constraint, Model
from fzn_multiset.heuristics.local.expressions import Unsupported
from fzn_multiset.model.variables import IntSet, Operand, Variable, variables_in

_AS_MULTISETS = {
    "set_union": "fzn_mset_union",
    "set_intersect": "fzn_mset_intersect",
    "set_diff": "fzn_mset_diff",
    **{
        f"set_{name}{form}": f"fzn_mset_{name}{form}"
        for name in ("eq", "ne", "subset")
        for form in ("", "_reif")
    },
}
_WIDEST = 1000
_BOOLEAN = IntSet.interval(0, 1)


class WithoutSets:
    """`members` gives each leading set variable the engine's view for each element. Raises `Unsupported`."""

    def __init__(
        self, model: Model, leaders: Sequence[int], members: Mapping[int, Mapping[int, int]]
    ) -> None:
        self.leaders = list(leaders)
        # The view of each new variable.
        self.views: dict[Variable, int] = {}
        variables = [
            Variable(each.index, each.name, "bool", None, False) if each.kind == "set" else each
            for each in model.variables
        ]
        fixed = {
            leaders[each.index]: each.value for each in model.variables if isinstance(each.value, IntSet)
        }
        self._counts: dict[int, dict[int, Operand]] = {}
        for leader, views in members.items():
            counts = self._counts[leader] = {}
            for element, view in views.items():
                if leader in fixed:
                    counts[element] = int(element in fixed[leader])
                    continue
                count = counts[element] = Variable(len(variables), "a member", "int", _BOOLEAN)
                self.leaders.append(count.index)
                self.views[count] = view
                variables.append(count)
        constraints = [
            Constraint(name, args)
            for each in model.constraints
            for name, args in self._restated(each.name, each.args)
        ]
        self.model = Model(
            model.source, tuple(variables), tuple(constraints), (), model.goal, model.objective
        )

    def _restated(self, name: str, args: tuple[Any, ...]) -> Iterator[tuple[str, tuple[Any, ...]]]:
        if name in _AS_MULTISETS:
            count = 2 if name.endswith("_reif") else len(args)
            yield _AS_MULTISETS[name], (*self._rows(args[:count])[1], *args[count:])
        elif name == "set_card":
            yield "fzn_mset_card", (self._rows(args[:1])[1][0], args[1])
        elif name in ("set_in", "set_in_reif") and isinstance(args[1], Variable):
            if isinstance(args[0], int):
                member = self._counts[self.leaders[args[1].index]].get(args[0], 0)
                yield "bool_eq", ((*args[2:], 1)[0], member)
            else:
                first, (row,) = self._rows(args[1:2])
                yield f"fzn_mset_in{name.removeprefix('set_in')}", (args[0], row, first, *args[2:])
        elif name in ("array_set_element", "array_var_set_element"):
            *options, result = self._rows([*args[1], args[2]])[1]
            yield "fzn_mset_row", (sum(options, ()), len(options), args[0], 1, result)
        elif any(each.kind == "set" for each in variables_in(args)):
            raise Unsupported
        else:
            yield name, args

    def _rows(self, sets: Sequence[Variable | IntSet]) -> tuple[int, list[tuple[Operand, ...]]]:
        """The least element of any, and the counts of each from there on."""
        if any(isinstance(each, IntSet) and each.size > _WIDEST for each in sets):
            raise Unsupported
        counts: list[Mapping[int, Operand]] = [
            dict.fromkeys(each, 1) if isinstance(each, IntSet) else self._counts[self.leaders[each.index]]
            for each in sets
        ]
        elements = {element for each in counts for element in each} or {0}
        if max(elements) - min(elements) > _WIDEST:
            raise Unsupported
        span = range(min(elements), max(elements) + 1)
        return span[0], [tuple([each.get(element, 0) for element in span]) for each in counts]
