"""A variable may pick a row, as an item's bin does. Here its tests say what the model says of its value."""

from __future__ import annotations

from fzn_multiset.model import sets
from fzn_multiset.model.arithmetic import Element, Extremum, Lookup
from fzn_multiset.model.constraints import EQUAL, UNEQUAL, Clause, Linear
from fzn_multiset.model.globals import AllDifferent
from fzn_multiset.model.variables import BINARY, IntSet, Variable, bounds_of, variables_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence

    from fzn_multiset.colgen.detection.reading import Reading
    from fzn_multiset.model.constraints import Constraint
    from fzn_multiset.model.variables import Operand

# Variables that must differ take a sum for each value. So many such sums are made.
_MOST_SUMS = 200_000


def read_pickers(reading: Reading, constraints: Sequence[Constraint], tick: Callable[[], None]) -> None:
    if reading.tests:
        pickers = _Pickers(reading, constraints)
        for each in constraints:
            if pickers.read(each):
                tick()
        pickers.finish()


class _Pickers:
    def __init__(self, reading: Reading, constraints: Sequence[Constraint]) -> None:
        self._reading, self._sums_left = reading, _MOST_SUMS
        self._tests = {
            x: tests for x, tests in reading.tests.items() if len(set(tests.values())) == len(tests)
        }
        # Those of which one test is sure to hold.
        self._certain = {x for x, tests in self._tests.items() if _covers(tests, x)}
        for x, tests in self._tests.items():
            if len(tests) > 1:
                reading.add_linear([1] * len(tests), tests.values(), int(x in self._certain), 1)
        # An index that MiniZinc computes from a tested variable has its tests.
        for each in constraints:
            if (
                isinstance(each, Linear)
                and len(each.terms) == 2
                and each.relation == EQUAL
                and each.truth is True
            ):
                for (index, x), (sign, weight) in ((each.terms[::s], each.weights[::s]) for s in (1, -1)):
                    if abs(sign) == 1 and x in self._tests and index not in self._tests:
                        self._tests[index] = {
                            sign * (each.limit - weight * v): t for v, t in self._tests[x].items()
                        }
                        self._certain.update([index] * (x in self._certain))
        # For each 0..1 variable, tests that force it to 1.
        self._causes: dict[Variable, list[Variable]] = {}

    def read(self, constraint: Constraint) -> bool:
        """Whether it is of a type that may speak of pickers."""
        match constraint:
            case Extremum(1, terms, result):
                self._count_values_below(result, terms)
            case Lookup(Variable() as index, values, result) if index in self._certain:
                found = {
                    test: values[at - 1] for at, test in self._tests[index].items() if 0 < at <= len(values)
                }
                self._reading.add_linear([*found.values(), -1], [*found, result], 0, 0)
            case Element(Variable() as index, options, result) if bounds_of(result)[0] > 0:
                self._force(index, dict(enumerate(options, 1)))
            case sets.Member(Variable() as item, x, True) if item in self._tests:
                self._force(item, self._reading.members_of(x))
            case Linear((1, -1) | (-1, 1), terms, relation, 0, True) if relation == UNEQUAL:
                self._keep_apart(terms, IntSet(()))
            case AllDifferent(terms, excepted):
                self._keep_apart(terms, excepted)
            case _:
                return False
        return True

    def finish(self) -> None:
        for flag, causes in self._causes.items():
            self._reading.add_linear([*[1] * len(causes), -len(causes)], [*causes, flag], None, 0)

    def _force(self, picker: Variable, flags: Mapping[int, Operand]) -> None:
        for value, test in self._tests.get(picker, {}).items():
            if isinstance(flag := flags.get(value), Variable) and flag.values == BINARY:
                self._causes.setdefault(flag, []).append(test)

    def _takers(self, operands: Sequence[Operand]) -> dict[int, list[Variable]]:
        found: dict[int, list[Variable]] = {}
        for x in variables_in(operands):
            for value, test in self._tests.get(x, {}).items():
                found.setdefault(value, []).append(test)
        return found

    def _keep_apart(self, operands: Sequence[Operand], excepted: IntSet) -> None:
        takers = self._takers(operands)
        self._sums_left -= len(takers)
        for value, tests in takers.items() if self._sums_left >= 0 else ():
            if len(tests) > 1 and value not in excepted:
                self._reading.add_linear([1] * len(tests), tests, None, 1)

    def _count_values_below(self, result: Operand, operands: Sequence[Operand]) -> None:
        """No more values are in use than lie from the least up to the largest, as with numbered bins."""
        takers = self._takers(operands)
        if len(takers) < 2 or max([bounds_of(each)[0] for each in operands]) < min(takers) - 1:
            return
        used = {self._reading.model.new_variable("bool"): tests for tests in takers.values()}
        self._causes |= used
        self._reading.definitions |= {x.index: Clause(tuple(tests), (), x) for x, tests in used.items()}
        self._reading.add_linear([*[1] * len(used), -1], [*used, result], None, 1 - min(takers))


def _covers(tests: dict[int, Variable], x: Variable) -> bool:
    return x.values.size <= len(tests) and all(value in tests for value in x.values)
