"""Reads a model as ranged sums and other constraints, spelling out multisets. Variables go by index."""

from __future__ import annotations

from fzn_multiset.model import multisets
from fzn_multiset.model.arithmetic import Extremum, Product
from fzn_multiset.model.constraints import AT_MOST, EQUAL, UNEQUAL, Linear
from fzn_multiset.model.linear import linear
from fzn_multiset.model.variables import BINARY, IntSet, Source, Variable, bounds_of, variables_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from fzn_multiset.model import Model
    from fzn_multiset.model.constraints import Constraint
    from fzn_multiset.model.variables import Operand


class RangedSum:
    """low <= the sum of weight * variable <= high, where a side may be missing."""

    __slots__ = ("high", "low", "terms")

    def __init__(self, terms: dict[int, int], low: int | None, high: int | None) -> None:
        self.terms, self.low, self.high = terms, low, high


class Other:
    """A constraint that is no sum, with the indices of its variables."""

    __slots__ = ("constraint", "numbers")

    def __init__(self, constraint: Constraint, numbers: list[int]) -> None:
        self.constraint, self.numbers = constraint, numbers


class Reading:
    """The variables from `model_count` on are defined here."""

    def __init__(self, model: Model, written_count: int, tick: Callable[[], None]) -> None:
        """The variables from `written_count` on come from recognition."""
        self.model = model.copy()
        self.variables = self.model.variables
        self.model_count = len(model.variables)
        self.linears: list[RangedSum] = []
        self.others: list[Other] = []
        # For each variable and value, the Boolean that says they are equal; and each product's two factors.
        self.tests: dict[Variable, dict[int, Variable]] = {}
        self.products: dict[int, tuple[int, int]] = {}
        self._presences: dict[Variable, Variable] = {}
        # Recognition splits a sum into measures of items of equal weight, which would hide the items.
        self._parts: dict[Operand, Sequence[Operand]] = {}
        # That of the constraint being read.
        self._source: Source
        for each in model.constraints:
            if isinstance(each, multisets.Measure) and getattr(each.result, "index", -1) >= written_count:
                self._source = each.source
                self._parts[each.result] = self._addends(each)
        for number, each in enumerate(model.constraints):
            if not number & 255:
                tick()
            self._source = each.source
            self._read(each)
        for tested, tests in self.tests.items():
            if len(tests) > 1 and len(set(tests.values())) == len(tests):
                is_whole = tested.values.size <= len(tests) and all(value in tests for value in tested.values)
                self._linear([1] * len(tests), tests.values(), int(is_whole), 1)
        for each in model.constraints:
            if isinstance(each, Extremum) and each.sign > 0:
                self._count_values_below(each.result, each.terms)

    def _read(self, constraint: Constraint) -> None:
        match constraint:
            case Linear(weights, terms, relation, limit, True) if relation != UNEQUAL:
                self._linear(*self._spelt_out(weights, terms), limit if relation == EQUAL else None, limit)
            case Linear(_, (x,), relation, value, Variable() as truth) if relation == EQUAL:
                self._other(constraint)
                self.tests.setdefault(x, {})[value] = truth
            case Product(x, y, result):
                self._product(x, y, result)
            case Extremum(1, terms, result):
                self._other(constraint)
                for term in terms:
                    self._linear((1, -1), (term, result), None, 0)
            case multisets.MultisetConstraint():
                self._read_multisets(constraint)
            case _:
                self._other(constraint)

    def _read_multisets(self, constraint: Constraint) -> None:
        match constraint:
            case multisets.Measure(_, result):
                self._sum(self._addends(constraint), result)
            case multisets.Weight(x, weights, result):
                self._linear((*weights, -1), (*x, result), 0, 0)
            case multisets.VariableWeight(x, weights, result):
                self._sum(list(map(self._product, x, weights)), result)
            case multisets.Image(x, targets, first, result) if not variables_in(targets):
                for element, count in enumerate(result, first):
                    self._sum([each for each, to in zip(x, targets, strict=True) if to == element], count)
            case multisets.Equal(x, y, True) | multisets.Subset(x, y, True):
                for pair in zip(x, y, strict=True):
                    self._linear((1, -1), pair, 0 if isinstance(constraint, multisets.Equal) else None, 0)
            case multisets.Plus() | multisets.PlusAll() | multisets.Partition(truth=True):
                for count, *column in zip(constraint.result, *constraint.operands(), strict=True):
                    self._sum(column, count)
            case multisets.Combination(rows, factors, result):
                for count, *column in zip(result, *rows, strict=True):
                    self._sum(list(map(self._product, column, factors)), count)
            case _:
                self._other(constraint)

    def _linear(
        self, weights: Iterable[int], operands: Iterable[Operand], low: int | None, high: int | None
    ) -> None:
        terms: dict[int, int] = {}
        constant = 0
        for weight, operand in zip(weights, operands, strict=True):
            if isinstance(operand, Variable):
                terms[operand.index] = terms.get(operand.index, 0) + weight
            else:
                constant += weight * operand
        if not all(terms.values()):
            terms = {number: weight for number, weight in terms.items() if weight}
        if terms:
            low, high = [None if side is None else side - constant for side in (low, high)]
            self.linears.append(RangedSum(terms, low, high))

    def _sum(self, operands: Sequence[Operand], result: Operand) -> None:
        self._linear([*[1] * len(operands), -1], [*operands, result], 0, 0)

    def _other(self, constraint: Constraint) -> None:
        variables = constraint.variables()
        if variables and not any(each.kind == "set" for each in variables):
            self.others.append(Other(constraint, [each.index for each in variables]))

    def _spelt_out(
        self, weights: Sequence[int], terms: Sequence[Operand]
    ) -> tuple[Sequence[int], Sequence[Operand]]:
        """A sum of a few measures is more likely a limit on a row than a knapsack."""
        if not self._parts or len(terms) < 4:
            return weights, terms
        parts = [self._parts.get(x, (x,)) for x in terms]
        spread = [weight for weight, part in zip(weights, parts, strict=True) for _ in part]
        return spread, [x for part in parts for x in part]

    def _addends(self, measure: multisets.Measure) -> Sequence[Operand]:
        return list(map(self._presence, measure.x)) if isinstance(measure, multisets.Variety) else measure.x

    def _presence(self, count: Operand) -> Operand:
        if not isinstance(count, Variable):
            return int(count > 0)
        if count.values == BINARY:
            return count
        if count not in self._presences:
            self._presences[count] = truth = self.model.new_variable("bool")
            self._other(self.model.add(linear((-1,), (count,), AT_MOST, -1, truth), self._source))
        return self._presences[count]

    def _product(self, x: Operand, y: Operand, result: Operand | None = None) -> Operand:
        if result is None:
            corners = [a * b for a in bounds_of(x) for b in bounds_of(y)]
            fits = max(map(abs, corners)) < 2**62
            result = self.model.new_variable(
                "int", IntSet.interval(min(corners), max(corners)) if fits else None
            )
        if not isinstance(x, Variable):
            self._linear((x, -1), (y, result), 0, 0)
        elif not isinstance(y, Variable):
            self._linear((y, -1), (x, result), 0, 0)
        else:
            self._other(self.model.add(Product(x, y, result), self._source))
            if isinstance(result, Variable):
                self.products[result.index] = x.index, y.index
        return result

    def _count_values_below(self, result: Operand, operands: Sequence[Operand]) -> None:
        """No more values are in use than lie from the least up to the largest, as with numbered bins."""
        takers: dict[int, list[Variable]] = {}
        for operand in variables_in(operands):
            for value, test in self.tests.get(operand, {}).items():
                takers.setdefault(value, []).append(test)
        if len(takers) < 2 or max([bounds_of(each)[0] for each in operands]) < min(takers) - 1:
            return
        used = [self.model.new_variable("bool") for _ in takers]
        for tests, truth in zip(takers.values(), used, strict=True):
            self._linear([*[1] * len(tests), -len(tests)], [*tests, truth], None, 0)
        self._linear([*[1] * len(used), -1], [*used, result], None, 1 - min(takers))
