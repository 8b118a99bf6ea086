"""A model as a labelled hypergraph: a permutation that preserves the graph preserves the model.

A node is a variable, a constant, or a row or column of one multiset constraint. An edge is a label
with (role, node) pairs; arguments that a predicate lets us exchange have the same role.
"""

from __future__ import annotations

from fzn_multiset.model.variables import Variable
from fzn_multiset.structure.matrices import multisets_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterable, Sequence
    from typing import Any

    from fzn_multiset.flatzinc.model import Constraint, Model

    Edge = tuple[int, tuple[tuple[int, int], ...]]

# Names are without `_reif`. The first two arguments commute:
_COMMUTING = frozenset(
    "int_eq int_ne int_min int_max int_plus int_times bool_eq bool_not bool_xor bool_and bool_or "  # noqa: SIM905
    "set_eq set_ne set_union set_intersect set_symdiff".split()
)
# The order within each array is of no account:
_UNORDERED = frozenset(
    "bool_clause array_bool_and array_bool_or array_bool_xor array_int_minimum array_int_maximum "  # noqa: SIM905
    "fzn_mset_card fzn_mset_variety fzn_all_different_int".split()
)
_WEIGHTED = frozenset(("int_lin_eq", "int_lin_ne", "int_lin_le", "bool_lin_eq", "bool_lin_le"))
# Multiset predicates that treat all elements alike, and whether they treat their operands alike.
_ELEMENTWISE = {
    **dict.fromkeys(("subset", "strict_subset", "diff", "row"), False),
    **dict.fromkeys(("eq", "ne", "disjoint", "union", "plus", "intersect", "combine", "partition"), True),
    **dict.fromkeys(("plus_all", "union_all", "overlap_at_most", "all_disjoint", "all_different"), True),
    **dict.fromkeys(("distance", "rows_variety", "overlap_at_most_var"), True),
}


class Graph:
    def __init__(self, model: Model) -> None:
        self.colours: list[int] = []
        self.edges: dict[Edge, list[int]] = {}
        self._nodes: dict[Hashable, int] = {}
        self._numbers: dict[Hashable, int] = {}
        for variable in model.variables:
            if variable.value is not None:
                self._add_edge("equal", [(0, self.node(variable)), (0, self.node(variable.value))])
        if model.objective is not None:
            self._add_edge("objective", [(0, self.node(model.objective))])
        for constraint in model.constraints:
            self._add_constraint(constraint)

    def node(self, operand: Hashable) -> int:
        if operand not in self._nodes:
            colour = (
                (operand.kind, operand.domain) if isinstance(operand, Variable) else ("constant", operand)
            )
            self._nodes[operand] = self._new_node(colour)
        return self._nodes[operand]

    def is_preserved_by(self, image: Sequence[int]) -> bool:
        """Exact: `image` must be a permutation of the nodes."""
        if any(self.colours[node] != self.colours[target] for node, target in enumerate(image)):
            return False
        moved = {node for node, target in enumerate(image) if node != target}
        return all(
            (label, tuple(sorted([(role, image[node]) for role, node in pairs]))) in self.edges
            for (label, pairs), nodes in self.edges.items()
            if not moved.isdisjoint(nodes)
        )

    def _number(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, len(self._numbers))

    def _new_node(self, colour: Hashable) -> int:
        self.colours.append(self._number(colour))
        return len(self.colours) - 1

    def _add_edge(self, label: Hashable, pairs: Iterable[tuple[Hashable, int]]) -> None:
        numbered = sorted([(self._number(role), node) for role, node in pairs])
        self.edges[self._number(label), tuple(numbered)] = [node for _, node in numbered]

    def _add_constraint(self, constraint: Constraint) -> None:
        name = constraint.name
        args: tuple[Any, ...] = constraint.args
        kind = name.removesuffix("_reif")
        if kind == "fzn_mset_weight":
            self._add_edge(
                name, [*zip(args[1], map(self.node, args[0]), strict=True), ("sum", self.node(args[2]))]
            )
        elif kind in _WEIGHTED:
            self._add_linear(name, args, 1)
            if kind in ("int_lin_eq", "int_lin_ne"):
                self._add_linear(name, args, -1)
        elif kind.removeprefix("fzn_mset_") in _ELEMENTWISE:
            self._add_matrix(constraint, kind.removeprefix("fzn_mset_"))
        else:
            pairs: list[tuple[Hashable, int]] = []
            for place, argument in enumerate(args):
                if not isinstance(argument, tuple):
                    pairs.append((max(place, 1) if kind in _COMMUTING else place, self.node(argument)))
                    continue
                for index, item in enumerate(argument):
                    pairs.append((place if kind in _UNORDERED else (place, index), self.node(item)))
            self._add_edge(name, pairs)

    def _add_linear(self, name: str, args: tuple[Any, ...], sign: int) -> None:
        weights, xs, total, *truth = args
        pairs: list[tuple[Hashable, int]] = [
            (sign * w, self.node(x)) for w, x in zip(weights, xs, strict=True)
        ]
        pairs.append(("total", self.node(total if sign == 1 else -total)))
        self._add_edge(name, pairs + [("truth", self.node(each)) for each in truth])

    def _add_matrix(self, constraint: Constraint, kind: str) -> None:
        operands, results = multisets_of(constraint)
        rows = operands + results
        row_nodes = [self._new_node("row") for _ in rows]
        columns = [self._new_node("column") for _ in (rows[0] if rows else ())]
        for row, row_node in zip(rows, row_nodes, strict=True):
            for count, column in zip(row, columns, strict=True):
                self._add_edge("cell", [("count", self.node(count)), ("row", row_node), ("column", column)])
        roles: list[Hashable] = ["operand" if _ELEMENTWISE[kind] else place for place in range(len(operands))]
        pairs = list(zip([*roles, *["result"] * len(results)], row_nodes, strict=True))
        pairs += [("column", column) for column in columns]
        args: tuple[Any, ...] = constraint.args
        pairs += [
            (("scalar", place), self.node(arg))
            for place, arg in enumerate(args)
            if not isinstance(arg, tuple)
        ]
        self._add_edge(constraint.name, pairs)
        if kind == "combine":
            for factor, row_node in zip(args[1], row_nodes, strict=False):
                self._add_edge("factor", [("factor", self.node(factor)), ("row", row_node)])
