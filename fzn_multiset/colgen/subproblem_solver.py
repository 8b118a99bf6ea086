"""Loads and solves the small models that reasoning on patterns needs, at the expense of the main search."""

from __future__ import annotations

from fzn_multiset.engine.trail import value_in
from fzn_multiset.search.solver import Solver
from fzn_multiset.translate.loader import Loaded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from fzn_multiset.colgen.subproblem import Subproblem
    from fzn_multiset.engine.store import Store
    from fzn_multiset.search.problem import Problem
    from fzn_multiset.search.state import Recruit

NO_BOUND = 2**200
_WORK_PER_MENTION = 100


class _OutOfWork(Exception):
    pass


class SubproblemSolver:
    def __init__(self, store: Store) -> None:
        self.store = store

    def load(self, subproblem: Subproblem, minimised: int | None = None) -> tuple[Problem, list[int]]:
        self.store.count_work(_WORK_PER_MENTION * subproblem.size + 5000)
        model = subproblem.model(minimised)
        loaded = Loaded(model, reasoning="variety", warn=lambda _: None, tick=lambda: None)
        return loaded.problem, loaded.context.views(model.variables)

    def minimise(
        self, subproblem: Subproblem, objective: int | None, work: int, recruits: Sequence[Recruit] = ()
    ) -> tuple[list[list[int]], int | None]:
        """Ever better solutions, and a bound on them all, which is None if there can be none."""
        problem, views = self.load(subproblem, objective)
        solver = Solver(
            problem, free=True, learning=True, enumerating=False, seed=self.store.work(), recruits=recruits
        )
        found = self._run(solver, views, work, 1 if objective is None else None)
        if solver.relied_on_limit or (objective is None and (found or not solver.complete)):
            return found, -NO_BOUND
        if objective is None or solver.complete:
            return found, found[-1][objective or 0] if found else None
        bound = problem.store.proved_lower(views[objective])
        return found, min([-NO_BOUND if bound is None else bound, *[each[objective] for each in found]])

    def list_all(
        self, subproblem: Subproblem, shown: Iterable[int], most: int, work: int
    ) -> list[list[int]] | None:
        """A solution for each assignment of the shown variables. None if they are too many or too hard."""
        problem, views = self.load(subproblem)
        problem.shown = list(dict.fromkeys([views[place] for place in shown]))
        solver = Solver(problem, free=True, learning=True, enumerating=True, seed=0)
        found = self._run(solver, views, work, max(most, 0) + 1)
        return found if solver.complete and not solver.relied_on_limit else None

    def _run(self, solver: Solver, views: list[int], work: int, most: int | None) -> list[list[int]]:
        store, charged = solver.problem.store, 0

        def tick() -> None:
            nonlocal charged
            self.store.count_work(store.work() - charged)
            charged = store.work()
            if charged > work:
                raise _OutOfWork

        found = []
        store.on_tick = tick
        try:
            for snapshot in solver.solutions():
                found.append([value_in(snapshot, view) for view in views])
                if len(found) == most:
                    break
        except _OutOfWork:
            pass
        store.on_tick = None
        self.store.count_work(store.work() - charged + 2000 * solver.restarts + 5 * len(found) * len(views))
        return found
