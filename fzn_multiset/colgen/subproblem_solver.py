"""Loads and solves the small models that reasoning on patterns needs, at the expense of the main search."""

from __future__ import annotations

from fzn_multiset.engine.trail import value_in
from fzn_multiset.parameters.table import Parameters
from fzn_multiset.translate.loader import Loaded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from fzn_multiset.colgen.subproblem import Subproblem
    from fzn_multiset.engine.store import Store
    from fzn_multiset.subsolvers.interface import Search, Shared

NO_BOUND = 2**200
_WORK_PER_MENTION = 100
# Below full reasoning, none of the costly subsolvers starts by itself.
_PLAIN = Parameters(reasoning="variety", cores="off")


class _OutOfWork(Exception):
    pass


class SubproblemSolver:
    def __init__(self, shared: Shared) -> None:
        self.store, self.pricing_cells = shared.store, shared.parameters.pricing_cells
        self._new_search = shared.new_search

    def load(self, subproblem: Subproblem, minimised: int | None = None) -> tuple[Loaded, list[int]]:
        self.store.count_work(_WORK_PER_MENTION * subproblem.size + 5000)
        model = subproblem.model(minimised)
        loaded = Loaded(model, reasoning="variety", warn=lambda _: None, tick=lambda: None)
        return loaded, loaded.context.views(model.variables)

    def minimise(
        self, subproblem: Subproblem, objective: int | None, work: int, *, lp: str = "off"
    ) -> tuple[list[list[int]], int | None]:
        """Ever better solutions, and a bound on them all, which is None if there can be none."""
        loaded, views = self.load(subproblem, objective)
        solver = self._new_search(loaded, _PLAIN.replaced(seed=self.store.work(), lp=lp), False)
        found = self._run(solver, loaded.problem.store, views, work, 1 if objective is None else None)
        if solver.relied_on_limit or (objective is None and (found or not solver.complete)):
            return found, -NO_BOUND
        if objective is None or solver.complete:
            return found, found[-1][objective or 0] if found else None
        bound = loaded.problem.store.proved_lower(views[objective])
        return found, min([-NO_BOUND if bound is None else bound, *[each[objective] for each in found]])

    def list_all(
        self, subproblem: Subproblem, shown: Iterable[int], most: int, work: int
    ) -> list[list[int]] | None:
        """A solution for each assignment of the shown variables. None if they are too many or too hard."""
        loaded, views = self.load(subproblem)
        loaded.problem.shown = list(dict.fromkeys([views[place] for place in shown]))
        solver = self._new_search(loaded, _PLAIN, True)
        found = self._run(solver, loaded.problem.store, views, work, max(most, 0) + 1)
        return found if solver.complete and not solver.relied_on_limit else None

    def _run(
        self, solver: Search, store: Store, views: list[int], work: int, most: int | None
    ) -> list[list[int]]:
        charged = 0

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
        restarts = solver.statistics()["restarts"]
        self.store.count_work(store.work() - charged + 2000 * restarts + 5 * len(found) * len(views))
        return found
