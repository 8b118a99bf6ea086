"""Loads and solves the small models that reasoning on patterns needs, at the expense of the main search."""

from __future__ import annotations

from fzn_multiset.colgen.detection.packing import Slot
from fzn_multiset.engine.trail import value_in
from fzn_multiset.flatzinc.model import Constraint, IntSet, Model, Variable
from fzn_multiset.search.solver import Solver
from fzn_multiset.translate.loader import Loaded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable, Sequence
    from typing import Any

    from fzn_multiset.colgen.detection.reading import Linear
    from fzn_multiset.engine.store import Store
    from fzn_multiset.search.problem import Problem
    from fzn_multiset.search.state import Recruit

NO_BOUND = 2**200
_WORK_PER_MENTION = 100


class _OutOfWork(Exception):
    pass


class Subproblem:
    """A model over numbered variables."""

    def __init__(self, domains: Sequence[IntSet | None], booleans: Collection[int] = ()) -> None:
        self.variables = [
            Variable(place, f"x{place}", "bool" if place in booleans else "int", domain)
            for place, domain in enumerate(domains)
        ]
        self.constraints: list[Constraint] = []
        self.size = len(domains)

    def add_sum(self, terms: dict[int, int], low: int, high: int) -> int:
        """Gives the number of a new variable for it."""
        place = len(self.variables)
        self.variables.append(Variable(place, f"x{place}", "int", IntSet.interval(low, high), defined=True))
        self.add_linear({**terms, place: -1}, 0, 0)
        return place

    def add_linear(self, terms: dict[int, int], low: int | None, high: int | None) -> None:
        variables = tuple([self.variables[place] for place in terms])
        self.size += 2 * len(terms)
        if low is not None and low == high:
            self.constraints.append(Constraint("int_lin_eq", (tuple(terms.values()), variables, low)))
            return
        for sign, side in ((1, high), (-1, low)):
            if side is not None:
                weights = tuple([sign * weight for weight in terms.values()])
                self.constraints.append(Constraint("int_lin_le", (weights, variables, sign * side)))

    def add_all(self, linears: Iterable[Linear], others: Iterable[tuple[str, tuple[Any, ...]]]) -> None:
        for linear in linears:
            self.add_linear(linear.terms, linear.low, linear.high)
        self.constraints += [Constraint(name, self._filled(args)) for name, args in others]

    def _filled(self, argument: Any) -> Any:
        self.size += 1
        if isinstance(argument, tuple):
            return tuple([self._filled(each) for each in argument])
        return self.variables[argument.place] if isinstance(argument, Slot) else argument


class SubproblemSolver:
    def __init__(self, store: Store) -> None:
        self.store = store

    def load(self, subproblem: Subproblem, minimised: int | None = None) -> tuple[Problem, list[int]]:
        self.store.count_work(_WORK_PER_MENTION * subproblem.size + 5000)
        goal = ("satisfy", None) if minimised is None else ("minimize", subproblem.variables[minimised])
        model = Model("a row", tuple(subproblem.variables), tuple(subproblem.constraints), (), *goal)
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
