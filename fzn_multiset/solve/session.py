"""One run from reading to the final status, behind both the Python API and the solve command."""

from __future__ import annotations

import gc
import sys
from time import monotonic

from fzn_multiset.errors import SolverError
from fzn_multiset.flatzinc.normaliser import normalise
from fzn_multiset.model import Model
from fzn_multiset.model.variables import bounds_of, variables_in
from fzn_multiset.parameters.table import Parameters
from fzn_multiset.solve.integer_run import IntegerRun
from fzn_multiset.solve.run import ALTERNATIVE, IMPROVING, SATISFYING, exactly, percent_apart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Mapping, Sequence
    from typing import Any

    from fzn_multiset.flatzinc import model as written
    from fzn_multiset.model.variables import Variable
    from fzn_multiset.planning import Terms
    from fzn_multiset.solve.known_solution import KnownSolution
    from fzn_multiset.solve.run import Run
    from fzn_multiset.solve.run import Status as Status
    from fzn_multiset.subsolvers.report import Tally
    from fzn_multiset.translate.context import Values
    from fzn_multiset.translate.loader import Loaded

_ENDLESS = float("inf")
_PROOFS = ("OPTIMAL_SOLUTION", "ALL_SOLUTIONS", "UNSATISFIABLE")
# What a bug raises. Anything else, such as a TimeoutError, may come from the host program's signal handler.
_OUR_FAULTS = (
    ArithmeticError,
    AssertionError,
    AttributeError,
    ImportError,
    LookupError,
    NameError,
    RuntimeError,
    SystemError,
    TypeError,
    ValueError,
)


class Stopped(BaseException):
    """Unwinds the work when time is up or a stop was asked for."""


class Session:
    def __init__(
        self,
        read: Callable[[], written.Model | Model],
        parameters: Parameters,
        warn: Callable[[str], None] | None = None,
        watch: Callable[[], None] | None = None,
        known: tuple[str, Mapping[str, Any]] | None = None,
        *,
        extend: Callable[[Loaded], object] | None = None,
        auditor: KnownSolution | None = None,
        start: Callable[[written.Model], Mapping[Variable, Any]] | None = None,
        proof: str | None = None,
    ) -> None:
        """`known` is where a solution to check the run against comes from, and its values by name.

        `start` gives earlier values of some of the written model's variables. A session on behalf of another
        reads a model in normal form, gets the other's known solution as its `auditor`, and has `extend` add
        to each store that it loads. `watch` is called now and then. `proof` is the path to log one to.
        """
        self._extend, self._auditor = extend, auditor
        self._given, self._earlier_values = known, start
        self._known: KnownSolution | None = None
        self._read = read
        self._certification = None
        if proof is not None:
            from fzn_multiset.solve.certified_run import Certification

            self._certification = Certification(proof)
        self._watch = watch
        self._parameters = parameters
        self._start: float | None = None
        self._next_report = _ENDLESS
        self._is_stopped = self._has_failed = False
        self._search_start: float | None = None
        self._end: float | None = None
        self._run: Run | None = None
        self._interruption: Stopped | None = None
        self._found = 0
        self.warn = warn or _warn
        self.deadline = _ENDLESS
        # As it was written, unless `read` gives one in normal form.
        self.model: written.Model
        self.normal: Model
        self.latest: Values | None = None
        self.status: Status = "UNKNOWN"
        # While this is set, nothing would be lost if a signal handler raised `Stopped`.
        self.loading = False

    def stop(self) -> None:
        self._is_stopped = True

    def is_over(self) -> bool:
        """Whether it has been stopped, or its time is up."""
        return self._is_stopped or monotonic() >= self.deadline

    def tick(self) -> None:
        """Raises `Stopped` once the run should end."""
        if self._watch is not None:
            self._watch()
        now, gap = monotonic(), self._parameters.gap
        if gap and self._run is not None and 0 < self._run.gap() <= gap:
            self.stop()
        if self._is_stopped or now >= self.deadline:
            raise Stopped
        if now >= self._next_report:
            self._next_report = now + 1
            _log(_progress(now - (self._start or now), self.statistics()))

    def solutions(self) -> Generator[Values, None, None]:
        found = self._solutions()
        return found if self._certification is None else self._certification.around(found, self)

    def _solutions(self) -> Generator[Values, None, None]:
        parameters = self._parameters
        self._start = monotonic()
        self.deadline = self._start + (parameters.seconds or _ENDLESS)
        self._next_report = self._start + 1 if parameters.verbose else _ENDLESS
        held_back = None
        try:
            run = self._load()
            found = run.solutions()
            try:
                for values in found:
                    self._accept(run, values)
                    if run.kind == IMPROVING and not parameters.shows_improvements:
                        held_back = values
                    else:
                        yield values
                    if run.kind == SATISFYING and self._found == parameters.wanted:
                        return
                    self.tick()
            finally:
                found.close()
        except Stopped as stop:
            # Its frames hold the half-built model, and freeing that now would delay the answer.
            self._interruption = stop
        except (MemoryError, SolverError, *_OUR_FAULTS) as error:
            self._end, self._has_failed = monotonic(), not isinstance(error, MemoryError)
            if held_back is not None:
                yield held_back
            if isinstance(error, MemoryError | SolverError):
                raise
            from fzn_multiset.solve.faults import internal_error

            raise internal_error(error) from error
        finally:
            self.loading = False
            self._end = monotonic()
            if parameters.verbose:
                print(self.table(), end="", file=sys.stderr, flush=True)
        if self.status != "UNBOUNDED":
            if held_back is not None:
                yield held_back
            self._conclude()

    def statistics(self) -> dict[str, int | float]:
        now = self._end or monotonic()
        found = {"initTime": 0, "solveTime": now - (self._search_start or now), "nSolutions": self._found}
        found |= {} if self._run is None else self._run.statistics()
        found["initTime"] = now - (self._start or now) - found["solveTime"]
        if self._known is not None:
            found["checkedSteps"] = self._known.steps
        return {name: x for name, x in found.items() if not (self._has_failed and name.endswith("Bound"))}

    def tallies(self) -> dict[str, Tally]:
        return {} if self._run is None else self._run.tallies()

    def table(self) -> str:
        """What each subsolver has done, or nothing if the search has not begun."""
        from fzn_multiset.subsolvers.report import table_of

        return table_of(tallies) if (tallies := self.tallies()) else ""

    def _load(self) -> Run:
        collecting = gc.isenabled()
        gc.disable()  # loading makes millions of objects and no garbage
        try:
            self.loading = True
            self.tick()
            model = self._read()
            if isinstance(model, Model):
                self.normal = model
                run = self._run_of(model)
            else:
                self.model, self.normal = model, normalise(model, self.tick)
                run = self._run_as_asked(self.normal)
            self.loading = False
        finally:
            if collecting:
                gc.enable()
        self._run, self._search_start = run, monotonic()
        return run

    def _run_as_asked(self, model: Model) -> Run:
        """With all that the user's flags and solve item ask for."""
        parameters = self._parameters
        if self._certification is not None:
            has_company = self._given is not None or self._earlier_values is not None
            return self._certification.run_of(model, parameters, self, has_company=has_company)
        if self._given is not None:
            from fzn_multiset.solve.known_solution import KnownSolution

            self._known = self._auditor = KnownSolution(
                self.model, self._given[1], self._given[0], self._best_of, self.tick, self.warn
            )
        run = self._in_stages(model) or self._run_of(model)
        if parameters.solution_limit and run.kind != SATISFYING:
            self.warn("-n is ignored, since the model has an objective; -i shows each improvement")
        return run

    def _in_stages(self, model: Model) -> Run | None:
        """None if one search will do."""
        parameters, ranks = self._parameters, []
        start = None if self._earlier_values is None else self._earlier_values(self.model)
        is_asked = start is not None or (parameters.up_to_symmetry and not model.goals)
        if model.goals or model.annotations:
            from fzn_multiset import planning

            is_free = (parameters.is_free or not model.annotations) and not parameters.is_plain
            if planning.is_asked_for(model):
                is_asked = True
            elif is_free and parameters.ordered_sums:
                ranks = planning.ranks_of_objective(model)
                ranks = [] if ranks and _suits_cores(model, ranks) else ranks
        if not (is_asked or ranks):
            return None
        from fzn_multiset.planning.agenda import Agenda
        from fzn_multiset.solve.stages.staged_run import StagedRun

        return StagedRun(Agenda(model, ranks, start), parameters, self, Session, self._known)

    def _run_of(self, model: Model) -> Run:
        parameters, tick = self._parameters, self.tick
        if not model.has_floats:
            return IntegerRun(model, parameters, self, self._extend, self._auditor)
        from fzn_multiset.decimals.problem import DecimalProblem
        from fzn_multiset.decimals.restatement import restate
        from fzn_multiset.solve.decimal_run import DecimalRun, is_refuted

        enumerating = not model.goals and parameters.wanted != 1
        restated = restate(model, lambda part: is_refuted(part, Session, tick), tick, enumerating=enumerating)
        if restated.is_complete:
            problem = DecimalProblem(model, restated, enumerating=enumerating)
            return DecimalRun(model, problem, parameters, self, Session, self._known)
        from fzn_multiset.continuous.problem import MixedProblem
        from fzn_multiset.solve.mixed_run import MixedRun

        problem = MixedProblem(model, restated, tick, enumerating=enumerating)
        return MixedRun(model, problem, parameters, self, Session, self._known)

    def _best_of(self, model: Model) -> Sequence[Any] | None:
        """Of a model with floats, which are exact, by the plainest search."""
        plain = Parameters(reasoning="bounds", cores="off", presolve="off", symmetry=False)
        session = Session(lambda: model, plain, lambda _: None, self.tick)
        for _ in session.solutions():
            pass
        self.tick()
        return getattr(session.latest, "exact", None)

    def _accept(self, run: Run, values: Values) -> None:
        if self._parameters.verify:
            from fzn_multiset.flatzinc.checker import first_violation

            if violation := first_violation(self.model, exactly(values)):
                raise SolverError(f"a solution failed verification, so the solver is at fault: {violation}")
        if self._known is not None:
            shown = variables_in([each.value for each in self.model.outputs])
            self._known.hear_solution(exactly(values), shown * (self._parameters.wanted != 1))
        if run.kind != ALTERNATIVE or self.latest is None:
            self.latest = values
        self._found += 1
        self.status = "SATISFIED"
        run.note_accepted(values)

    def _conclude(self) -> None:
        if self._run is not None:
            self._run.conclude()
        if self._known is not None and self.status in _PROOFS:
            claim, self.status = self.status, "SATISFIED" if self._found else "UNKNOWN"
            self._known.hear_proof()
            self.status = claim


def _progress(seconds: float, known: Mapping[str, int | float]) -> str:
    gap = percent_apart(known.get("objective"), known.get("objectiveBound"))
    return (
        f"% time {seconds:.1f} s, objective {known.get('objective', '-')}, "
        f"bound {known.get('objectiveBound', '-')}, gap {'-' if gap == _ENDLESS else f'{gap:.3g}%'}, "
        f"conflicts {known.get('failures', 0)}"
    ) + (f", patterns {known['patterns']} for {known['patternRows']} rows" if "patterns" in known else "")


def _warn(warning: str) -> None:
    _log(f"fzn-multiset: warning: {warning}")


def _log(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def _suits_cores(model: Model, ranks: list[Terms]) -> bool:
    """Core-guided search takes 0/1 penalties heaviest first anyway, but patterns need the parts apart."""
    from fzn_multiset.colgen.detection.signs import repeats_a_measure

    is_binary = all(bounds_of(x)[1] - bounds_of(x)[0] <= 1 for terms in ranks for _, x in terms)
    return is_binary and not repeats_a_measure(model)
