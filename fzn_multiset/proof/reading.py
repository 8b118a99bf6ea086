"""The model as bounds on terms. Every solution meets them all, and that is all that a proof may assume.

A variable that is the outcome of just one constraint is no variable here: it is the term that defines it.
"""

from __future__ import annotations

from itertools import combinations

from fzn_multiset.model import Model, arithmetic, constraints
from fzn_multiset.model import globals as global_constraints
from fzn_multiset.model.constraints import AT_MOST, EQUAL, Constraint
from fzn_multiset.model.variables import INFINITE, IntSet, Operand, Variable, split_rows
from fzn_multiset.proof import Unsupported
from fzn_multiset.proof.collections import read_multisets, read_sets
from fzn_multiset.proof.formulas import Formulas
from fzn_multiset.proof.graph import plain
from fzn_multiset.proof.terms import ENDLESS, Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from typing import Any

# Of a set that is written out element by element.
_MOST_ELEMENTS = 100_000
_LARGEST_EXPONENT = 64


class Reading:
    def __init__(self, model: Model) -> None:
        if model.has_floats:
            raise Unsupported("the model has floats")
        self.model, self.graph = model, Formulas()
        self._terms: dict[Variable, Term] = {}
        self._definers = _sole_definers(model)
        # What each constraint comes to: bounds on terms, and the terms that its outcomes are.
        self.bounds: dict[Constraint, list[tuple[Term, int]]] = {}
        self.outcomes: dict[Constraint, dict[Variable, Term]] = {}
        self._stated: list[tuple[Term, int]] = []
        for constraint in self._definers_first():
            self.read(constraint)
        self._stated = []
        for x in model.distinct_variables():
            if x.kind == "set":
                for member in self.members(x).values():
                    self.confine(member, 0, 1)
            else:
                self.restrict(self.term(x), x.values)
        # What is to be maximised.
        self.gain = None
        for goal in model.goals:
            self.gain = self.graph.total([(goal.sign, self.term(goal.operand))])
        self.terms = list(self.graph.terms.values())
        self.given: dict[Term, int] = {}
        for bounds in (*self.bounds.values(), self._stated):
            for term, bound in bounds:
                self.given[term] = max(bound, self.given.get(term, bound))
                self.graph.establish(term, bound)

    def _definers_first(self) -> Iterator[Constraint]:
        """Where definitions form a cycle, some variable is met before its own, and stays a variable."""
        seen: set[Constraint] = set()
        waiting = [(each, False) for each in reversed(self.model.constraints)]
        while waiting:
            constraint, is_ready = waiting.pop()
            if is_ready:
                yield constraint
            elif constraint not in seen:
                seen.add(constraint)
                waiting.append((constraint, True))
                waiting += [(each, False) for x in constraint.variables() if (each := self._definers.get(x))]

    def term(self, operand: Operand) -> Term:
        if not isinstance(operand, Variable):
            return self.graph.constant(int(operand))
        if operand not in self._terms:
            ranges = operand.values.ranges
            low, high = (ranges[0][0], ranges[-1][1]) if ranges else (0, 0)
            self._terms[operand] = self._variable(low, high, operand.index)
        return self._terms[operand]

    def terms_of(self, operands: Iterable[Operand]) -> list[Term]:
        return [self.term(each) for each in operands]

    def members(self, x: Variable | IntSet) -> dict[int, Term]:
        """For each element that a set may hold, whether it does."""
        universe = x if isinstance(x, IntSet) else x.domain
        if universe is None or universe.size > _MOST_ELEMENTS:
            raise Unsupported(f"a set has no universe, or one of over {_MOST_ELEMENTS} elements")
        if isinstance(x, IntSet):
            return dict.fromkeys(universe, self.graph.constant(1))
        return {element: self._variable(0, 1, x.index, element) for element in universe}

    def _variable(self, low: int, high: int, *numbers: int) -> Term:
        if low == high:
            return self.graph.constant(low)
        x = self.graph.variable(*numbers)
        x.span = (low if low > -INFINITE else -ENDLESS, high if high < INFINITE else ENDLESS)
        x.minus.span = -x.span[1], -x.span[0]
        self.graph.establish(x, x.span[0])
        self.graph.establish(x.minus, x.minus.span[0])
        return x

    def require(self, term: Term, bound: int = 1) -> None:
        waiting = [plain(term, bound)]
        while waiting:
            term, bound = waiting.pop()
            self._stated.append((term, bound))
            if term.op == "member" and bound == 1:
                waiting += [
                    plain(term.args[0], term.numbers[0]),
                    plain(term.args[0].minus, -term.numbers[-1]),
                ]
            elif term.minus.op == "max":
                waiting += [plain(each.minus, bound) for each in term.minus.args]

    def confine(self, term: Term, low: int, high: int) -> None:
        self.require(term, low)
        self.require(term.minus, -high)

    def restrict(self, term: Term, values: IntSet) -> None:
        if len(values.ranges) != 1:
            self.require(self.graph.within(term, values))
        if values and values.ranges[0][0] > -INFINITE:
            self.require(term, values.ranges[0][0])
        if values and values.ranges[-1][1] < INFINITE:
            self.require(term.minus, -values.ranges[-1][1])

    def equate(self, operand: Operand, term: Term) -> None:
        if not isinstance(operand, Variable):
            self.confine(term, int(operand), int(operand))
        elif self._terms.get(operand) is term or (
            operand not in self._terms and self._definers.get(operand, self._current) is self._current
        ):
            self._terms[operand] = self.outcomes.setdefault(self._current, {})[operand] = term
        else:
            self.confine(self.graph.difference(self.term(operand), term), 0, 0)

    def read(self, constraint: Constraint) -> None:
        self._current, self._stated = constraint, self.bounds.setdefault(constraint, [])
        readers: dict[str, Any] = {
            "constraints": _read_logic,
            "arithmetic": _read_arithmetic,
            "globals": _read_globals,
            "multisets": read_multisets,
            "sets": read_sets,
        }
        try:
            if constraint.family() not in readers or not readers[constraint.family()](self, constraint):
                raise Unsupported("proofs do not cover it")
        except Unsupported as refusal:
            raise Unsupported(f"{self.model.mention(constraint)}: {refusal}") from None


def _sole_definers(model: Model) -> dict[Variable, Constraint | None]:
    """None for a variable that is fixed, or is the outcome of several constraints."""
    found: dict[Variable, Constraint | None] = {}
    for constraint in model.constraints:
        meant = constraint.source.defines
        for x in constraint.outcomes(meant and model.variables[meant.index]):
            found[x] = None if x in found or x.kind == "set" or x.values.size == 1 else constraint
    return found


def _read_logic(reading: Reading, constraint: Constraint) -> bool:
    graph, terms = reading.graph, reading.terms_of
    match constraint:
        case constraints.Linear(weights, xs, relation, limit, truth):
            meant = constraint.source.defines
            for x in constraint.outcomes(meant and reading.model.variables[meant.index]):
                if truth is True and abs(own := weights[xs.index(x)]) == 1:
                    others = [
                        (-own * w, reading.term(y)) for w, y in zip(weights, xs, strict=True) if y is not x
                    ]
                    reading.equate(x, graph.total(others, own * limit))
                    return True
            weighted = zip(weights, terms(xs), strict=True)
            holds = (graph.sum_at_most if relation == AT_MOST else graph.sum_equals)(weighted, limit)
            reading.equate(truth, holds if relation in (AT_MOST, EQUAL) else graph.opposite(holds))
        case constraints.InDomain(x, values, truth):
            reading.equate(truth, graph.within(reading.term(x), values))
        case constraints.Clause(positive, negative, truth):
            reading.equate(truth, graph.any_of(_truths(reading, positive, negative)))
        case constraints.Conjunction(positive, negative, truth):
            reading.equate(truth, graph.all_of(_truths(reading, positive, negative)))
        case constraints.Parity(xs, remainder, truth):
            odd = graph.constant(0)
            for each in terms(xs):
                odd = graph.opposite(graph.same([odd], [each]))
            reading.equate(truth, odd if remainder else graph.opposite(odd))
        case _:
            return False
    return True


def _truths(reading: Reading, positive: Sequence[Operand], negative: Sequence[Operand]) -> list[Term]:
    return [*reading.terms_of(positive), *map(reading.graph.opposite, reading.terms_of(negative))]


def _read_arithmetic(reading: Reading, constraint: Constraint) -> bool:
    graph, term, terms = reading.graph, reading.term, reading.terms_of
    match constraint:
        case arithmetic.Lookup(index, options, result) | arithmetic.Element(index, options, result):
            reading.confine(term(index), 1, len(options))
            reading.equate(result, graph.chosen(term(index), 1, terms(options)))
        case arithmetic.Product(x, y, result):
            reading.equate(result, graph.product(term(x), term(y)))
        case arithmetic.Absolute(x, result):
            reading.require(graph.magnitude(term(x)), 0)
            reading.equate(result, graph.magnitude(term(x)))
        case arithmetic.Extremum(sign, xs, result):
            reading.equate(result, (graph.greatest if sign > 0 else graph.smallest)(terms(xs)))
        case arithmetic.Quotient(x, y, result) | arithmetic.Remainder(x, y, result):
            quotient = graph.make("quotient", terms((x, y)))
            rest = graph.difference(term(x), graph.product(quotient, term(y)))
            for side, dividend in ((rest, term(x)), (rest.minus, term(x).minus)):
                reading.require(graph.difference(graph.magnitude(term(y)), side), 1)
                reading.require(graph.any_of([graph.at_most(dividend, -1), graph.at_least(side, 0)]))
            reading.equate(result, quotient if isinstance(constraint, arithmetic.Quotient) else rest)
        case arithmetic.Power(x, int(exponent), result) if 0 <= exponent <= _LARGEST_EXPONENT:
            power = graph.constant(1)
            for _ in range(exponent):
                power = graph.product(power, term(x))
            reading.equate(result, power)
        case arithmetic.Power():
            raise Unsupported(f"proofs cover only a fixed exponent from 0 to {_LARGEST_EXPONENT}")
        case _:
            return False
    return True


def _read_globals(reading: Reading, constraint: Constraint) -> bool:
    graph, term, terms, require = reading.graph, reading.term, reading.terms_of, reading.require
    match constraint:
        case global_constraints.Assumptions(xs):
            require(graph.all_of(terms(xs)))
        case global_constraints.AllDifferent(xs, excepted):
            require(graph.make("distinct", terms(xs), list(reading.members(excepted))))
        case global_constraints.Inverse(xs, first_x, ys, first_y):
            require(graph.constant(int(len(xs) == len(ys))))
            for side, first in ((xs, first_y), (ys, first_x)):
                for x in terms(side):
                    reading.confine(x, first, first + len(side) - 1)
            for i, x in enumerate(terms(xs), first_x):
                for j, y in enumerate(terms(ys), first_y):
                    reading.confine(graph.difference(graph.equals(x, j), graph.equals(y, i)), 0, 0)
        case global_constraints.Circuit(xs, first) | global_constraints.Subcircuit(xs, first):
            require(graph.make("subcircuit", terms(xs), (first,)))
            for node, x in enumerate(terms(xs), first):
                reading.confine(x, first, first + len(xs) - 1)
                if isinstance(constraint, global_constraints.Circuit):
                    require(graph.opposite(graph.equals(x, node)))
        case global_constraints.Table(xs, cells):
            rows = split_rows(cells, len(cells) // len(xs))
            require(graph.any_of(graph.all_of(map(graph.equals, terms(xs), row)) for row in rows))
        case global_constraints.Regular(word, first, width, transitions, start, accepting):
            state, targets = graph.constant(start), terms(transitions)
            for symbol in terms(word):
                reading.confine(symbol, first, first + width - 1)
                state = graph.chosen(graph.total([(width, state), (1, symbol)]), width + first, targets)
                require(state, 1)
            require(graph.within(state, accepting))
        case global_constraints.Cumulative(starts, durations, usages, capacity):
            if starts:
                tasks = [x for task in zip(starts, durations, usages, strict=True) for x in task]
                require(graph.make("cumulative", terms([*tasks, capacity])))
            for duration, usage in zip(terms(durations), terms(usages), strict=True):
                require(graph.any_of([graph.at_most(duration, 0), graph.no_more([usage], [term(capacity)])]))
        case global_constraints.Disjunctive(starts, durations, strict):
            for duration in terms(durations):
                require(duration, 0)
            for pair in combinations(zip(terms(starts), terms(durations), strict=True), 2):
                ways = [
                    graph.sum_at_most([(1, a[0]), (1, a[1]), (-1, b[0])], 0) for a, b in (pair, pair[::-1])
                ]
                ways += [graph.at_most(duration, 0) for _, duration in pair if not strict]
                require(graph.any_of(ways))
        case global_constraints.LexOrder(xs, ys, strict):
            require(graph.before(terms(xs), terms(ys), strict))
        case global_constraints.GlobalCardinality(xs, cover, counts):
            for value, count in zip(cover, counts, strict=True):
                reading.equate(count, graph.added(graph.equals(x, value) for x in terms(xs)))
            require(graph.added(terms(counts)).minus, -len(xs))
        case _:
            return False
    return True
