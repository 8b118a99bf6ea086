"""The integer model as it grows. The original's variables keep their indices; a float leaves a 0."""

from __future__ import annotations

import copy
from typing import Any

from fzn_multiset.decimals.sums import Sum, fixed, single
from fzn_multiset.model import Goal, Model
from fzn_multiset.model.constraints import (
    AT_MOST,
    EQUAL,
    Constraint,
    Truth,
)
from fzn_multiset.model.linear import linear
from fzn_multiset.model.variables import (
    INFINITE,
    Annotation,
    IntSet,
    Operand,
    Output,
    Source,
    Variable,
    bounds_of,
)

# The largest weight or value that goes into the integer model, which leaves room to add a few up.
LARGEST = 2**60
# A model that needs longer numbers is refused.
MOST_BITS = 4096
# Stands for a missing bound. No number of at most MOST_BITS, nor a product of two, comes near it.
UNBOUNDED = 1 << 4 * MOST_BITS
_BEYOND_ALL = 1 << 3 * MOST_BITS


class TooLarge(Exception):
    """A number would need more than MOST_BITS."""


class Draft:
    def __init__(self, model: Model) -> None:
        self._model = integers = model.copy()
        integers.has_floats = False
        integers.constraints = [each for each in model.constraints if each.family() != "floats"]
        for x in model.variables:
            if x.kind == "float":
                integers.variables[x.index] = integers.declared[x.index] = _placeholder(x)
        # Of the float constraint that is being restated.
        self.source = Source("")
        # The results of operations by their operands, so that none is posted twice.
        self.results: dict[tuple[object, ...], Any] = {}
        self._bounds: dict[int, tuple[int, int]] = {}

    @property
    def constraints(self) -> list[Constraint]:
        return self._model.constraints

    def fork(self) -> Draft:
        other = copy.copy(self)
        other._model, other.results, other._bounds = (
            self._model.copy(),
            self.results.copy(),
            self._bounds.copy(),
        )
        return other

    def model(
        self, outputs: tuple[Output, ...], goals: list[Goal], annotations: tuple[Annotation, ...]
    ) -> Model:
        model = self._model.copy()
        model.outputs, model.goals, model.annotations = outputs, goals, annotations
        return model

    def post(self, constraint: Constraint) -> None:
        self._model.add(constraint, self.source)

    def post_linear(self, relation: str, addends: Sum, truth: Truth = True) -> None:
        """Relates the sum, whose weights must be small, to 0."""
        weights = tuple([weight for _, weight in addends.terms])
        variables = tuple([self._model.variables[index] for index, _ in addends.terms])
        self.post(linear(weights, variables, relation, -addends.constant, truth))

    def integer(self, low: int, high: int) -> Variable:
        """A new variable. Bounds beyond 64 bits count as missing, and the engine reports any overflow."""
        is_bounded = low >= -2 * LARGEST and high <= 2 * LARGEST
        variable = self._model.new_variable(
            "int", IntSet.interval(low, max(low, high)) if is_bounded else None
        )
        if not is_bounded:
            self._bounds[variable.index] = (_clamped(low), _clamped(high))
            if abs(low) <= LARGEST:
                self.post(linear((-1,), (variable,), AT_MOST, -low))
            if abs(high) <= LARGEST:
                self.post(linear((1,), (variable,), AT_MOST, high))
        return variable

    def boolean(self) -> Variable:
        return self._model.new_variable("bool")

    def operand(self, addends: Sum) -> Operand:
        """What equals the sum, whose weights must be small."""
        if not addends.terms:
            return addends.constant
        if addends == single(addends.terms[0][0]):
            return self._model.variables[addends.terms[0][0]]
        key = ("sum", addends)
        if key not in self.results:
            self.results[key] = self.integer(*self.bounds(addends))
            self.post_linear(EQUAL, addends.minus(single(self.results[key].index)))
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
            low, high = bounds_of(self._model.variables[index])
            found = self._bounds[index] = (-UNBOUNDED, UNBOUNDED) if high == INFINITE else (low, high)
        return found

    def size(self, addends: Sum) -> int:
        return max(map(abs, self.bounds(addends)))

    def is_narrow(self, addends: Sum) -> bool:
        """Whether one variable can hold the sum, or else nothing is known of its size."""
        return has_small_weights(addends) and not LARGEST < self.size(addends) < UNBOUNDED


def sum_of(operand: Operand) -> Sum:
    return single(operand.index) if isinstance(operand, Variable) else fixed(int(operand))


def has_small_weights(addends: Sum) -> bool:
    return abs(addends.constant) <= LARGEST and all(abs(weight) <= LARGEST for _, weight in addends.terms)


def _clamped(bound: int) -> int:
    return bound if abs(bound) < _BEYOND_ALL else UNBOUNDED if bound > 0 else -UNBOUNDED


def _placeholder(variable: Variable) -> Variable:
    return Variable(variable.index, variable.name, "int", IntSet.interval(0, 0), None, True, True)
