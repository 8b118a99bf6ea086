"""Finds a minimal conflict: among a model's items first, and then among the rounds of their loops.

Every claim rests on an ordinary solve of the model with only some of its constraints. A core under
assumptions merely suggests which to try, since a constraint need not compile to the same under a condition.
"""

import sys
from collections.abc import Callable
from contextlib import closing, suppress
from time import monotonic
from typing import Any

from fzn_multiset.driver.data import exact_data
from fzn_multiset.driver.workspace import Inputs, Workspace
from fzn_multiset.errors import InputError, SolverError
from fzn_multiset.explain import flat
from fzn_multiset.explain.assumptions import assumptions_of, find_core, patience
from fzn_multiset.explain.explanation import Culprit, Explanation
from fzn_multiset.explain.shrinking import Conflict, Member, Verdict
from fzn_multiset.explain.variants import Part, Variants
from fzn_multiset.flatzinc.model import Model
from fzn_multiset.flatzinc.normaliser import normalise
from fzn_multiset.flatzinc.reader import read_file
from fzn_multiset.parameters.table import Parameters
from fzn_multiset.solve.session import Session, Stopped

_ENDLESS = float("inf")
_FEWEST_WORTH_A_CORE = 7


class Explainer:
    def __init__(self, options: Parameters) -> None:
        self._options = options
        self._start = monotonic()
        self._deadline = self._start + (options.seconds or _ENDLESS)
        self._next_report = self._start
        # The time for a first try at a question.
        self._seconds = _ENDLESS
        self._session: Session | None = None
        self._conflict: Conflict[Any] | None = None

    def stop(self) -> None:
        self._deadline = 0
        if self._session is not None:
            self._session.stop()

    def explain(self, model: Inputs | str) -> Explanation:
        """Takes a MiniZinc instance, or the path of a FlatZinc file."""
        try:
            if isinstance(model, str):
                return self._explain_flatzinc(read_file(model, self._tick))
            with (
                Workspace(self._tick) as workspace,
                exact_data(workspace, workspace.readable(model)) as arguments,
            ):
                try:
                    return self._explain_minizinc(Variants(workspace, arguments, self._tick))
                except InputError as error:
                    if error.source.startswith(str(workspace.folder)):  # FlatZinc that the user never sees
                        raise InputError(error.cause, model.models[0]) from None
                    raise
        except Stopped:
            return Explanation("UNKNOWN")

    def _explain_flatzinc(self, model: Model) -> Explanation:
        if not self._is_refuted(model):
            return Explanation("SATISFIED")
        conflict = Conflict(model.constraints, self._judge(lambda kept: flat.with_only(model, kept)))
        self._conflict = conflict
        with suppress(Stopped):
            conflict.sweep(self._seconds, expects_few=True)
            conflict.settle(self._seconds)
        return _explanation(conflict, conflict.members, lambda each: flat.culprit(model, each))

    def _explain_minizinc(self, variants: Variants) -> Explanation:
        model = variants.original()
        items = variants.items()
        if not self._is_refuted(model):
            return Explanation("SATISFIED")
        conflict = Conflict(items, self._judge(variants.with_only))
        with suppress(Stopped):
            self._shrink(conflict, variants)
            needed, conflict.needed = conflict.needed, set()  # until it is split, an item may be too much
            finer = self._split(conflict.members, needed, variants)
            conflict.needed = needed
            if finer:
                conflict = finer
                self._shrink(conflict, variants)
            conflict.settle(self._seconds)
        # A domain that the model cannot do without, such as an enum, is just part of the declarations.
        shown = [
            part for part in conflict.members if not (part in conflict.failing and part.span.is_declaration)
        ]
        return _explanation(conflict, shown, Part.culprit)

    def _is_refuted(self, model: Model) -> bool:
        verdict = self._solve(model, _ENDLESS)
        if verdict is Verdict.OUT_OF_TIME:
            raise Stopped
        self._seconds = patience(monotonic() - self._start)
        return verdict is Verdict.CONFLICT

    def _shrink(self, conflict: Conflict[Part], variants: Variants) -> None:
        self._conflict = conflict
        count = len(conflict.members)
        core = self._core(conflict.members, variants) if count >= _FEWEST_WORTH_A_CORE else conflict.members
        if len(core) < count:
            conflict.attempt(core, self._seconds)
        conflict.sweep(self._seconds, expects_few=len(conflict.members) == count >= _FEWEST_WORTH_A_CORE)

    def _core(self, parts: list[Part], variants: Variants) -> list[Part]:
        try:
            model, guarded = variants.assuming(parts)
        except SolverError:
            return parts  # some global constraint cannot be put under a condition
        normal = normalise(model, self._tick)
        if len(assumptions_of(normal)) != len(guarded):
            return parts
        core = {guarded[place] for place in find_core(normal, self._seconds, self._tick)}
        return [part for part in parts if part in core or part.span.is_declaration]

    def _split(self, items: list[Part], needed: set[Part], variants: Variants) -> Conflict[Part] | None:
        """The same conflict in smaller parts, if it lies in those and not in what surrounds them."""
        judge = self._judge(variants.with_only)
        if all(part.span.is_declaration for part in items):
            return None
        for enters_lets in (True, False):
            with suppress(SolverError):
                surroundings, parts = variants.split(items, enters_lets=enters_lets)
                if self._solve(surroundings, self._seconds) is not Verdict.SOLUTION:
                    continue
                if judge(parts, _ENDLESS) is Verdict.CONFLICT:
                    by_item: dict[object, list[Part]] = {}
                    for part in parts:
                        by_item.setdefault(part.item, []).append(part)
                    whole = [by_item.get(part.item, []) for part in needed]
                    return Conflict(parts, judge, [each[0] for each in whole if len(each) == 1])
        return None

    def _judge(self, build: Callable[[list[Member]], Model]) -> Callable[[list[Member], float], Verdict]:
        def judge(members: list[Member], seconds: float) -> Verdict:
            self._tick()
            try:
                return self._solve(build(members), seconds)
            except SolverError:
                return Verdict.ERROR

        return judge

    def _solve(self, model: Model, seconds: float) -> Verdict:
        options = Parameters(
            intermediate=True,
            free_search=True,
            processes=self._options.processes,
            seed=self._options.seed,
            time_limit_ms=max(1, 1000 * min(seconds, self._deadline - monotonic())),
            verbose=self._options.verbose and self._conflict is None,
        )
        self._session = session = Session(lambda: model, options, warn=lambda _: None)
        self._tick()
        with closing(session.solutions()) as solutions:
            if next(solutions, None) is not None:
                return Verdict.SOLUTION
        if session.status == "UNKNOWN":
            self._tick()
            return Verdict.OUT_OF_TIME
        return Verdict.CONFLICT if session.status == "UNSATISFIABLE" else Verdict.SOLUTION

    def _tick(self) -> None:
        now = monotonic()
        if now >= self._deadline:
            raise Stopped
        if self._options.verbose and self._conflict is not None and now >= self._next_report:
            self._next_report = now + 1
            members, needed = len(self._conflict.members), len(self._conflict.needed)
            line = f"% time {now - self._start:.1f} s, conflict of {members}, known to be needed {needed}"
            print(line, file=sys.stderr, flush=True)


def _explanation(
    conflict: Conflict[Member], shown: list[Member], describe: Callable[[Member], Culprit]
) -> Explanation:
    return Explanation("UNSATISFIABLE", tuple(map(describe, shown)), conflict.needed.issuperset(shown))
