"""One study of a model: whether anything is left to find, and what would help a search to find it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

from fzn_multiset.flatzinc.checker import first_violation
from fzn_multiset.model import WIDE, Model
from fzn_multiset.model.constraints import Constraint
from fzn_multiset.model.variables import MAX_INTEGER, Value
from fzn_multiset.presolve.algebra.case import Case, Refuted
from fzn_multiset.presolve.algebra.consequences import simplify
from fzn_multiset.presolve.algebra.effort import Effort, Exhausted
from fzn_multiset.presolve.algebra.exploring import Point, enclose, find_point
from fzn_multiset.presolve.algebra.polynomials import Polynomial, degree, value_at, variable, variables_of
from fzn_multiset.presolve.algebra.ranges import Range, nearest, width
from fzn_multiset.presolve.algebra.rays import is_unbounded
from fzn_multiset.presolve.algebra.reading import System

# An objective beyond this is of no use to the search.
_OUT_OF_REACH = 2**70


class Findings:
    """All of it is true of integers of any size. Variables go by their indices."""

    def __init__(self) -> None:
        # No solution is left, or none that is better than the best.
        self.is_refuted = False
        self.is_unbounded = False
        # A solution of the model, better than the best. The rest holds of each that is as good.
        self.solution: list[Value] | None = None
        # The variable lies in one of the ranges.
        self.ranges: dict[int, list[Range]] = {}
        # The variable equals a linear polynomial, in the model's variables and in `steps`.
        self.equations: dict[int, Polynomial] = {}
        # New variables, which the model's determine, with their bounds.
        self.steps: dict[int, Range] = {}
        # These variables do not all lie within these ranges.
        self.nogood: dict[int, Range] = {}


class Study:
    def __init__(
        self, model: Model, constraints: Sequence[Constraint], bounds: Mapping[int, Range], effort: Effort
    ) -> None:
        """It reads only those constraints. The bounds hold of every solution that is still wanted."""
        self._model = model
        self._constraints = constraints
        self._bounds = bounds
        self._effort = effort
        self._findings = Findings()
        self._points = 0

    def run(self, best: Sequence[Value] | None, wide: Sequence[int], stuck: Mapping[int, Range]) -> Findings:
        """It improves on `best` and bounds `wide`, and search has long been within `stuck`."""
        try:
            self._run(best, wide, stuck)
        except Refuted:
            self._findings.is_refuted = True
        except Exhausted:
            pass
        return self._findings

    def _run(self, best: Sequence[Value] | None, wide: Sequence[int], stuck: Mapping[int, Range]) -> None:
        effort, findings = self._effort, self._findings
        system = System(self._model, self._constraints, self._bounds, effort)
        goal = system.goal
        if goal is not None and best is not None:
            with self._stage(2):
                # The bounds may already exclude the best solution, and with it the option that it takes.
                findings.is_unbounded = is_unbounded(system, best, effort)
            if findings.is_unbounded:
                return
        root = Case(system, effort)
        if goal is not None and best is not None:
            reached = {each: best[each] for each in variables_of(goal)}
            root.assume([(goal, (value_at(goal, reached) + 1, None))])  # type: ignore[arg-type]
        effort.reserve = 0
        simplify(root, WIDE)
        with self._stage(3):
            point = find_point(root)
            if point is None:
                raise Refuted
            self._offer(system, point)
            if goal is not None:
                self._climb(system, root, goal, point)
        if findings.is_unbounded:
            return
        with self._stage(2):
            self._explain({each: span for each, span in stuck.items() if each in system.bounds}, root)
        effort.reserve = 0
        wide = [each for each in wide if each in system.bounds]
        simplify(root, WIDE)
        self._describe_lattice(root, wide)
        boxes = enclose(root, wide)
        if not boxes:
            raise Refuted
        findings.ranges = {each: [box[each] for box in boxes] for each in wide}

    def _stage(self, part: int) -> suppress:
        """A stage that may run out of effort, and leaves that part of it to the later ones."""
        self._effort.reserve = self._effort.left // part
        return suppress(Exhausted)

    def _offer(self, system: System, point: Point) -> bool:
        """Keeps a point of the system if it is a solution of the model. Now and then it tries for a ray."""
        model, findings = self._model, self._findings
        self._effort.spend(2 * len(model.variables) + 10 * len(model.constraints))
        values: list[Value] = []
        for each in model.variables:
            if each.kind == "set":
                return False
            low = each.domain.ranges[0][0] if each.domain else 0
            value = point[each.index] if each.index in system.bounds else low
            values.append(bool(value) if each.kind == "bool" else value)
        if first_violation(system.spelling, values) is not None:
            return False
        self._points += 1
        if self._points & (self._points - 1) == 0:
            findings.is_unbounded = is_unbounded(system, values, self._effort)
        if any(abs(value) > MAX_INTEGER for value in point.values()):
            return False
        findings.solution = values
        return True

    def _climb(self, system: System, root: Case, goal: Polynomial, point: Point) -> None:
        """Asks for ever larger gains until one is refuted, and then halves the gap."""
        low, high, step = value_at(goal, point), root.range_of(root.resolved(goal))[1], 1
        floor = low if self._findings.solution else None
        is_halving = False
        try:
            while low != high and low < _OUT_OF_REACH and not self._findings.is_unbounded:
                target = low + step if high is None else min(low + step, (low + high + 1) // 2)
                better = find_point(root, [(goal, (target, None))])
                if better is None:
                    high, is_halving = target - 1, True
                else:
                    low = value_at(goal, better)
                    floor = low if self._offer(system, better) else floor
                step = step if is_halving else step * (4 + step.bit_length() ** 2)
        finally:
            self._effort.reserve = min(0, self._effort.left) - 1000
            root.assume([(goal, (floor, high))])

    def _explain(self, stuck: dict[int, Range], root: Case) -> None:
        """If the ranges hold no solution, drops those that this does not need."""

        def is_hopeless(ranges: dict[int, Range]) -> bool:
            return find_point(root, [(variable(each), span) for each, span in ranges.items()]) is None

        if stuck and is_hopeless(stuck):
            self._findings.nogood = stuck
            for number in stuck:
                fewer = {each: span for each, span in self._findings.nogood.items() if each != number}
                if fewer and is_hopeless(fewer):
                    self._findings.nogood = fewer

    def _describe_lattice(self, root: Case, wide: Sequence[int]) -> None:
        """Only where the solutions lie far apart, which bounds cannot show."""
        count = len(self._model.variables)
        values = {each: root.value_of(each) for each in wide}
        equations = {
            each: value for each, value in values.items() if degree(value) == 1 and (each,) not in value
        }
        steps = {
            each: root.bounds[each]
            for value in equations.values()
            for each in variables_of(value)
            if each >= count
        }
        if any(width(span) for span in steps.values()) and all(
            abs(nearest(span)) < _OUT_OF_REACH for span in steps.values()
        ):
            self._findings.equations, self._findings.steps = equations, steps
