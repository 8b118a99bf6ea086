"""The integer model as it grows. The original's variables keep their indices; a float leaves a 0."""

from __future__ import annotations

import copy
from typing import Any

from fzn_multiset.decimals.sums import Sum, fixed, single
from fzn_multiset.flatzinc.model import Constraint, Model
from fzn_multiset.model.variables import Annotation, IntSet, Operand, Output, Variable

# The largest weight or value that goes into the integer model, which leaves room to add a few up.
LARGEST = 2**60
MOST_BITS = 4096
# Stands for a missing bound. No number of at most MOST_BITS, nor a product of two, comes near it.
UNBOUNDED = 1 << 4 * MOST_BITS
_BEYOND_ALL = 1 << 3 * MOST_BITS

Truth = Variable | bool


class TooLarge(Exception):
    """A number would need more than MOST_BITS."""


class Draft:
    def __init__(self, model: Model) -> None:
        self.source = model.source
        self.variables = [_placeholder(x) if x.kind == "float" else x for x in model.variables]
        self.constraints = [each for each in model.constraints if "float" not in each.name]
        # Of the float constraint that is being restated, for messages.
        self.place = (0, 0)
        # The results of operations by their operands, so that none is posted twice.
        self.results: dict[tuple[object, ...], Any] = {}
        self._bounds: dict[int, tuple[int, int]] = {}

    def fork(self) -> Draft:
        other = copy.copy(self)
        other.variables, other.constraints = self.variables.copy(), self.constraints.copy()
        other.results, other._bounds = self.results.copy(), self._bounds.copy()
        return other

    def model(
        self,
        outputs: tuple[Output, ...],
        goal: str,
        objective: Operand | None,
        annotations: tuple[Annotation, ...],
    ) -> Model:
        variables, constraints = tuple(self.variables), tuple(self.constraints)
        return Model(self.source, variables, constraints, outputs, goal, objective, annotations)

    def post(self, name: str, *args: Any) -> None:
        self.constraints.append(Constraint(name, args, (), *self.place))

    def post_linear(self, relation: str, addends: Sum, truth: Truth = True) -> None:
        """Relates the sum, whose weights must be small, to 0."""
        weights = tuple([weight for _, weight in addends.terms])
        variables = tuple([self.variables[index] for index, _ in addends.terms])
        if truth is True:
            self.post(f"int_lin_{relation}", weights, variables, -addends.constant)
        else:
            self.post(f"int_lin_{relation}_reif", weights, variables, -addends.constant, truth)

    def integer(self, low: int, high: int) -> Variable:
        """A new variable. Bounds beyond 64 bits count as missing, and the engine reports any overflow."""
        is_bounded = low >= -2 * LARGEST and high <= 2 * LARGEST
        variable = self._new("int", IntSet.interval(low, max(low, high)) if is_bounded else None)
        if not is_bounded:
            self._bounds[variable.index] = (_clamped(low), _clamped(high))
            if abs(low) <= LARGEST:
                self.post("int_le", low, variable)
            if abs(high) <= LARGEST:
                self.post("int_le", variable, high)
        return variable

    def boolean(self) -> Variable:
        return self._new("bool", None)

    def indicator(self, truth: Variable) -> Sum:
        variable = self.integer(0, 1)
        self.post("bool2int", truth, variable)
        return single(variable.index)

    def operand(self, addends: Sum) -> Operand:
        """What equals the sum, whose weights must be small."""
        if not addends.terms:
            return addends.constant
        if addends == single(addends.terms[0][0]):
            return self.variables[addends.terms[0][0]]
        key = ("sum", addends)
        if key not in self.results:
            self.results[key] = self.integer(*self.bounds(addends))
            self.post_linear("eq", addends.minus(single(self.results[key].index)))
        variable: Variable = self.results[key]
        return variable

    def bounds(self, addends: Sum) -> tuple[int, int]:
        low = high = addends.constant
        for index, weight in addends.terms:
            least, most = self.variable_bounds(index)
            low += weight * (least if weight > 0 else most)
            high += weight * (most if weight > 0 else least)
        return _clamped(low), _clamped(high)

    def variable_bounds(self, index: int) -> tuple[int, int]:
        found = self._bounds.get(index)
        if found is None:
            domain = self.variables[index].domain
            found = (domain.ranges[0][0], domain.ranges[-1][1]) if domain else (-UNBOUNDED, UNBOUNDED)
            self._bounds[index] = found
        return found

    def size(self, addends: Sum) -> int:
        return max(map(abs, self.bounds(addends)))

    def is_narrow(self, addends: Sum) -> bool:
        """Whether one variable can hold the sum, or else nothing is known of its size."""
        return has_small_weights(addends) and not LARGEST < self.size(addends) < UNBOUNDED

    def _new(self, kind: str, domain: IntSet | None) -> Variable:
        index = len(self.variables)
        self.variables.append(
            Variable(index, f"_decimal{index}", kind, domain, None, True, True, *self.place)
        )
        return self.variables[index]


def sum_of(operand: Operand) -> Sum:
    return single(operand.index) if isinstance(operand, Variable) else fixed(int(operand))


def has_small_weights(addends: Sum) -> bool:
    return abs(addends.constant) <= LARGEST and all(abs(weight) <= LARGEST for _, weight in addends.terms)


def _clamped(bound: int) -> int:
    return bound if abs(bound) < _BEYOND_ALL else UNBOUNDED if bound > 0 else -UNBOUNDED


def _placeholder(variable: Variable) -> Variable:
    return Variable(variable.index, variable.name, "int", IntSet.interval(0, 0), None, True, True)
