"""A model as a network, with the arrays along which its decisions can trade values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from fzn_multiset.flatzinc.model import Model
from fzn_multiset.heuristics.local import expressions as of
from fzn_multiset.heuristics.local import multisets  # noqa: F401 (it adds to the table)
from fzn_multiset.heuristics.local.arranging import arrange, source_of
from fzn_multiset.heuristics.local.expressions import Expression, Unsupported
from fzn_multiset.heuristics.local.invariants import InvariantGraph
from fzn_multiset.heuristics.local.predicates import TABLE
from fzn_multiset.heuristics.local.wiring import Wiring
from fzn_multiset.model.variables import Operand, Variable, split_rows
from fzn_multiset.structure import is_alias
from fzn_multiset.structure.matrices import find_matrices

_WORK_PER_CONSTRAINT, _WORK_PER_VARIABLE = 250, 60


class Layout:
    """Raises `Unsupported` for a model that it cannot evaluate.

    Variables with one leader are equal. `range_of` gives the bounds within which a decision is to move.
    """

    def __init__(
        self,
        model: Model,
        leaders: Sequence[int],
        range_of: Callable[[Variable], tuple[int, int]],
        spend: Callable[[int], None],
    ) -> None:
        wiring = _wire(model, leaders, spend)
        sign = -1 if model.goal == "maximize" else 1
        objective = of.weighted([sign], [wiring.one(model.objective or 0)])
        operands: dict[Expression, Operand] = {
            each: model.variables[leader] for leader, each in wiring.variables.items()
        }

        def narrowed(each: Expression) -> tuple[int, int] | None:
            operand = operands.get(each)
            return range_of(operand) if isinstance(operand, Variable) else None

        goals = of.goals_of(objective)
        wiring.limits += goals
        self.expressions = arrange(wiring, objective, narrowed, spend)
        self.objective = objective.number
        self.network = InvariantGraph(
            self.expressions, self.objective, [each.number for each in goals], spend
        )
        for successors, xs, _ in wiring.tours:
            operands.update(zip(successors, xs, strict=True))
        # What each decision stands for, by its number in the network.
        self.operands = {each.number: operands[each] for each in self.expressions if each.is_free()}
        self.tours = [(self._numbers(successors), first) for successors, _, first in wiring.tours]
        self.grids = [[self._numbers(wiring.many(row)) for row in grid] for grid in _grids(model)]
        arrays = [each.value for each in model.outputs if len(each.index_sets or ()) == 1]
        self._arrays = [*wiring.lines, *[wiring.many(_operands(array)) for array in arrays]]

    def lines(self) -> Iterator[list[int]]:
        """The other arrays whose decisions belong together."""
        for line in chain(self._arrays, [each.inputs for each in self.expressions]):
            if len(line) > 1:
                yield self._numbers(line)

    def _numbers(self, expressions: Iterable[Expression]) -> list[int]:
        """-1 for each that is no decision."""
        sources = map(source_of, expressions)
        return [each.number if each.is_free() and each.least < each.most else -1 for each in sources]


def _wire(model: Model, leaders: Sequence[int], spend: Callable[[int], None]) -> Wiring:
    if any(each.name not in TABLE for each in model.constraints) or any(
        each.kind == "set" for each in model.variables
    ):
        raise Unsupported
    spend(_WORK_PER_VARIABLE * len(model.variables))
    wiring = Wiring(model, leaders)
    # A tour has the first claim on its variables.
    for constraint in sorted(model.constraints, key=lambda each: each.name != "fzn_circuit_from"):
        spend(_WORK_PER_CONSTRAINT)
        if not is_alias(constraint):
            TABLE[constraint.name](wiring, *constraint.args)
    wiring.solve_equations()
    return wiring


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
