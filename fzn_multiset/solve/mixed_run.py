"""Solves a model with continuous floats: the engine searches, and `continuous` completes each leaf."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import closing
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from fzn_multiset.continuous.completion import Completion, found_in
from fzn_multiset.continuous.factors import Rational
from fzn_multiset.continuous.leaf import Best
from fzn_multiset.continuous.problem import MixedProblem
from fzn_multiset.continuous.relaxation import Relaxation, is_bounded
from fzn_multiset.continuous.system import Range, range_of_sum
from fzn_multiset.decimals.problem import nearest_float
from fzn_multiset.parameters.table import Parameters
from fzn_multiset.solve.decimal_run import DecimalRun

if TYPE_CHECKING:
    from fzn_multiset.solve.known_solution import KnownSolution
    from fzn_multiset.translate.loader import Loaded

# These read the integer model alone, and would take it for the whole.
_WITHOUT = {"symmetry": False, "presolve": "off"}


class MixedRun(DecimalRun):
    _problem: MixedProblem
    _relaxation: Relaxation | None = None
    _completion: Completion | None = None
    _supremum: Best | None = None
    # The latest solution, and its gain.
    _point: Sequence[Any] | None = None
    _gain: Rational | None = None
    _is_guess = False
    _known_point: Sequence[Any] | None = None

    def statistics(self) -> dict[str, int | float]:
        found = super().statistics()
        if self._completion is not None:
            programme = self._completion.leaves.programme
            found |= {"exactSolves": programme.solves, "exactPivots": programme.pivots}
        return found

    def _has_own_objective(self) -> bool:
        return self._model.objective is not None

    def _search(self) -> Generator[Sequence[Any], None, None]:
        """The LP needs bounds. If some are missing, a first solution within guessed ones may give them."""
        problem, extent = self._problem, self._problem.extent
        if self._known is not None:
            self._complete_known(self._known)
        ranges: dict[int, Range] = (
            dict.fromkeys(extent.declared, (None, None)) if problem.is_pure else extent.ranges(None)
        )
        self._note_limit(range_of_sum(problem.gain, [ranges[index] for index, _ in problem.gain.terms])[1])
        if not (problem.is_pure or self._enumerating or all(map(is_bounded, ranges.values()))):
            self._is_guess = True
            with closing(self._within(extent.boxed(ranges))) as found:
                point = next(found, None)
            if point is not None:
                yield point
                ranges = extent.ranges(self._gain)
            self._is_guess = False
        if self._host.status != "UNBOUNDED":
            yield from self._distinct(self._within(ranges))
        if self._host.status != "UNBOUNDED":
            self._conclude()

    def _within(self, ranges: dict[int, Range]) -> Generator[Sequence[Any], None, None]:
        problem, parameters, least_gain = self._problem, self._parameters, self._gain
        changes: dict[str, object] = {**_WITHOUT, "free_search": True}
        if parameters.mode("lp") == "auto" and parameters.learning and not problem.is_pure:
            changes["lp"] = "on"
        if self._enumerating:
            changes["processes"] = 1
        changes["only"] = tuple([name for name in parameters.only if name not in _WITHOUT])
        model, self._completion = problem.model_within(ranges, least_gain), None
        run = self._start(
            model, changes, lambda loaded: self._attach(loaded, ranges, least_gain), not self._is_guess
        )
        with closing(run.solutions()) as solutions:
            for integers in solutions:
                best, columns = found_in(integers.snapshot)
                point = problem.point(integers, columns)
                if self._model.objective is not None:
                    if best is None or problem.extent.has_ray(point):
                        self._host.status, self._best = "UNBOUNDED", None
                        return
                    self._supremum = best if self._supremum is None else max(best, self._supremum)
                    if problem.is_pure:  # and so every leaf is the same programme
                        self._note_limit(best.gain)
                    gain = problem.gain.value(point.__getitem__)
                    if self._gain is not None and gain <= self._gain:
                        continue
                    self._gain, self._best, self._point = gain, problem.objective_for(gain), point
                yield point

    def _note_limit(self, gain: Rational | None) -> None:
        """No solution has more."""
        if gain is not None:
            self._limit = _least(self._limit, self._problem.objective_for(gain))

    def _attach(self, loaded: Loaded, ranges: dict[int, Range], least_gain: Rational | None) -> None:
        known = self._known_point
        gain = None if known is None else self._problem.gain.value(known.__getitem__)
        relaxation, completion = self._problem.attach(loaded, ranges, least_gain, self._point, gain)
        if self._completion is None:  # and not a second load, for the known solution's sake
            self._relaxation, self._completion = relaxation, completion
        if self._known is not None and known is not None and gain is not None:
            columns = relaxation.places.items()
            self._known.views = {view: scale * known[index] for index, (view, scale) in columns if index < 0}
            if loaded.problem.objective is not None and not self._problem.is_whole:
                unit = relaxation.unit
                self._known.views[loaded.problem.objective] = 1 if unit is None else gain // unit + 1

    def _complete_known(self, known: KnownSolution) -> None:
        """What is checked is the best solution with the same integers, which has a value for every column."""
        problem = self._problem
        ranges: dict[int, Range] = dict.fromkeys(problem.extent.declared, (None, None))
        model = problem.model_within(ranges, None)
        known.pin(model)
        plain = Parameters(**_WITHOUT, lp="off")
        run = self._new_run(
            lambda: model, plain, self._warn, self._tick, extend=lambda x: problem.attach(x, ranges, None)
        )
        with closing(run.solutions()) as solutions:
            integers = next(solutions, None)
        self._tick()
        if integers is None:
            known.fail("the rows for its continuous variables")
        self._known_point = point = problem.point(integers, found_in(integers.snapshot).values)
        exact = problem.values(point, exact=True)
        known.values = [
            (exact if index < len(exact) else point)[index] for index in range(len(model.variables))
        ]

    def _conclude(self) -> None:
        assert self._run is not None
        status, supremum = self._run.status, self._supremum
        if status == "ALL_SOLUTIONS" and self._problem.shows_continuous:
            self._warn("each solution shows one choice for the continuous variables, and there may be others")
        elif supremum is not None and status in ("OPTIMAL_SOLUTION", "UNSATISFIABLE"):
            self._limit, self._relaxation = self._problem.objective_for(supremum.gain), None
            if supremum.is_attained:
                self._host.status = "OPTIMAL_SOLUTION"
            else:
                value = nearest_float(self._problem.sign * self._limit)
                self._warn(
                    f"there is no optimum: solutions come arbitrarily close to an objective of {value}, "
                    "but a strict inequality keeps them from reaching it"
                )
        elif status in ("ALL_SOLUTIONS", "UNSATISFIABLE"):
            self._host.status = status

    def _current_limit(self) -> Fraction | None:
        relaxation = self._relaxation
        if self._run is None or relaxation is None or self._is_guess or self._host.status == "UNBOUNDED":
            return self._limit
        unit = 1 if self._problem.is_whole else relaxation.unit
        steps = self._run.statistics().get("objectiveBound")
        if unit is None or steps is None:
            return self._limit
        # The engine's bound is on better solutions alone.
        gains = [
            (int(steps) + (not self._problem.is_whole)) * unit,
            *([self._supremum.gain] if self._supremum else []),
        ]
        return _least(self._limit, self._problem.objective_for(max(gains)))


def _least(limit: Fraction | None, other: Fraction) -> Fraction:
    return other if limit is None else min(limit, other)
