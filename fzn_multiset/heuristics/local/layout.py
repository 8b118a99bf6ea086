"""A model as an invariant graph, with the arrays along which its decisions can trade values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from fzn_multiset.heuristics.local import expressions as of
from fzn_multiset.heuristics.local import multisets  # noqa: F401 (it adds to the table)
from fzn_multiset.heuristics.local.arranging import arrange, source_of
from fzn_multiset.heuristics.local.constraints import TABLE
from fzn_multiset.heuristics.local.expressions import Expression, Unsupported
from fzn_multiset.heuristics.local.graph_builder import GraphBuilder
from fzn_multiset.heuristics.local.invariants import InvariantGraph
from fzn_multiset.model import Goal, Model
from fzn_multiset.model.globals import Circuit
from fzn_multiset.model.variables import Operand, Variable, split_rows
from fzn_multiset.structure.matrices import find_matrices

# In the store's units.
_WORK_PER_CONSTRAINT, _WORK_PER_VARIABLE = 250, 60


class Layout:
    """Raises `Unsupported` for a model that it cannot evaluate.

    `range_of` gives the bounds within which a decision is to move.
    """

    def __init__(
        self,
        model: Model,
        range_of: Callable[[Variable], tuple[int, int]],
        spend: Callable[[int], None],
    ) -> None:
        builder = _build(model, spend)
        (goal,) = model.goals or [Goal(0, -1)]
        objective = of.weighted([-goal.sign], [builder.one(goal.operand)])
        operands: dict[Expression, Operand] = {each: variable for variable, each in builder.variables.items()}

        def narrowed(each: Expression) -> tuple[int, int] | None:
            operand = operands.get(each)
            return range_of(operand) if isinstance(operand, Variable) else None

        goals = of.goals_of(objective)
        builder.limits += goals
        self.expressions = arrange(builder, objective, narrowed, spend)
        self.objective = objective.number
        self.graph = InvariantGraph(self.expressions, self.objective, [each.number for each in goals], spend)
        for successors, xs, _ in builder.tours:
            operands.update(zip(successors, xs, strict=True))
        # What each decision stands for, by its number in the graph.
        self.operands = {each.number: operands[each] for each in self.expressions if each.is_free()}
        self.tours = [(self._numbers(successors), first) for successors, _, first in builder.tours]
        self.grids = [[self._numbers(builder.many(row)) for row in grid] for grid in _grids(model)]
        arrays = [each.value for each in model.outputs if len(each.index_sets or ()) == 1]
        self._arrays = [*builder.lines, *[builder.many(_operands(array)) for array in arrays]]

    def lines(self) -> Iterator[list[int]]:
        """The other arrays whose decisions belong together."""
        for line in chain(self._arrays, [each.inputs for each in self.expressions]):
            if len(line) > 1:
                yield self._numbers(line)

    def _numbers(self, expressions: Iterable[Expression]) -> list[int]:
        """-1 for each that is no decision."""
        sources = map(source_of, expressions)
        return [each.number if each.is_free() and each.least < each.most else -1 for each in sources]


def _build(model: Model, spend: Callable[[int], None]) -> GraphBuilder:
    for constraint in model.constraints:
        if type(constraint) not in TABLE:
            raise Unsupported(f"it cannot evaluate {model.mention(constraint)}")
    spend(_WORK_PER_VARIABLE * len(model.variables))
    builder = GraphBuilder(model)
    # A tour has the first claim on its variables.
    for constraint in sorted(model.constraints, key=lambda each: not isinstance(each, Circuit)):
        spend(_WORK_PER_CONSTRAINT)
        try:
            TABLE[type(constraint)](builder, *constraint.args)
        except Unsupported as reason:
            raise Unsupported(f"it cannot evaluate {model.mention(constraint)}: {reason}") from None
    builder.solve_equations()
    return builder


def _operands(array: object) -> list[Operand]:
    return [each for each in array if isinstance(each, Variable | int)] if isinstance(array, tuple) else []


def _grids(model: Model) -> list[Sequence[Sequence[Operand]]]:
    """The matrices of multisets, then the output's arrays of several dimensions."""
    grids: list[Sequence[Sequence[Operand]]] = [*find_matrices(model)]
    for output in model.outputs:
        cells = _operands(output.value)
        if cells and output.index_sets and len(output.index_sets) > 1:
            first, last = output.index_sets[-1]
            grids.append(split_rows(cells, len(cells) // (last - first + 1)))
    return grids
