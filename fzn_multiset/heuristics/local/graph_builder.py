"""Gathers what a model's constraints say: which variables follow from others, and what must hold."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.heuristics.local.expressions import Expression
from cython.cimports.fzn_multiset.heuristics.local.nodes import DECISION, SUM, WITHIN

from fzn_multiset.heuristics.local.expressions import (
    NO_SOLUTION,
    Unsupported,
    constant,
    decision,
    difference,
    outside,
    weighted,
)
from fzn_multiset.model.variables import INFINITE, IntSet, Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from fzn_multiset.model import Model
    from fzn_multiset.model.variables import Operand

ZERO = IntSet.interval(0, 0)
_ONE = IntSet.interval(1, 1)


class GraphBuilder:
    def __init__(self, model: Model) -> None:
        self._constants: dict[int, Expression] = {}
        self._equations: list[Expression] = []
        self.variables = {x: decision(x.values) for x in model.distinct_variables() if x.kind != "set"}
        # Those that the compiler says are defined by some constraint.
        self.auxiliary = {expression for each, expression in self.variables.items() if each.defined}
        self.limits: list[Expression] = []
        # Arrays in which moves may pair two places.
        self.lines: list[list[Expression]] = []
        # Decisions that moves keep in one cycle, the operands that they stand for, and the first node.
        self.tours: list[tuple[list[Expression], Sequence[Operand], int]] = []
        if not all(each.values for each in self.variables):
            raise Unsupported(NO_SOLUTION)

    def one(self, operand: Operand) -> Expression:
        if isinstance(operand, Variable):
            return self.variables[operand]
        if operand not in self._constants:
            self._constants[operand] = constant(int(operand))
        return self._constants[operand]

    def many(self, operands: Iterable[Operand]) -> list[Expression]:
        return [self.one(each) for each in operands]

    def counts(self, operands: Iterable[Operand]) -> list[Expression]:
        """As `many`, for a multiset."""
        found = self.many(operands)
        natural = IntSet.interval(0, INFINITE)
        count: Expression
        for count in found:
            if count.kind == DECISION and count.accepted.ranges[0][0] < 0:
                count.accepted = count.accepted.intersection(natural)
                if not count.accepted:
                    raise Unsupported(NO_SOLUTION)
            elif count.constant < 0:
                self.limits.append(outside(count, natural))
        return found

    def require(self, truth: Expression) -> None:
        if truth.is_conjunction:
            for part in truth.inputs[0].inputs:
                self.require(part)
        elif truth.kind != WITHIN:
            self.limits.append(outside(truth, _ONE))
        elif truth.accepted == ZERO and truth.inputs[0].kind == SUM:
            self._equations.append(truth.inputs[0])
        else:
            self.limits.append(outside(truth.inputs[0], truth.accepted))

    def define(self, result: Expression, function: Expression) -> None:
        if result.is_free():
            result.inputs = [function]
        elif result.kind == SUM and result.constant == 1 and function.kind == WITHIN:
            self.require(function)
        else:
            self._equations.append(difference(result, function))

    def solve_equations(self) -> None:
        """Lets each sum that must be 0 define one of its variables, where one stands out."""
        for is_last in (False, True):
            waiting, self._equations = self._equations, []
            equation: Expression
            for equation in waiting:
                place = self._subject(equation, is_last)
                if place is None:
                    self._equations.append(equation)
                    continue
                result, sign = equation.inputs[place], -equation.weights[place]
                weights = [sign * weight for weight in equation.weights]
                del weights[place]
                rest = equation.inputs[:place] + equation.inputs[place + 1 :]
                result.inputs = [weighted(weights, rest, sign * equation.constant)]
        self.limits += [outside(each, ZERO) for each in self._equations]

    def _subject(self, equation: Expression, by_width: cython.bint) -> int | None:
        free = [place for place, each in enumerate(equation.inputs) if each.is_free()]
        units = [place for place in free if abs(equation.weights[place]) == 1]
        marked = [place for place in units if equation.inputs[place] in self.auxiliary]
        if len(marked) == 1 or not by_width or not units:
            return marked[0] if len(marked) == 1 else None
        widths = {place: equation.inputs[place].accepted.size for place in free}
        widest = max(marked or units, key=widths.__getitem__)
        ties = sum([width >= widths[widest] for width in widths.values()])
        return widest if marked or ties == 1 or len(equation.inputs) == 2 else None
