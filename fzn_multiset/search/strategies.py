"""Plans the search as episodes. Each starts at the root, with its own branchers and a budget of failures.

Every episode ends with the activity brancher and only orders decisions, so each plan is complete.
"""

from __future__ import annotations

from fzn_multiset.search.brancher import Preferences
from fzn_multiset.search.restarts import ENDLESS, budgets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_multiset.search.brancher import Brancher
    from fzn_multiset.search.neighbourhoods import Neighbourhood
    from fzn_multiset.search.solver import Solver

    Episodes = Iterator[tuple[list[Brancher], int]]

_RESTART_SCALE = 100
_NEIGHBOURHOOD_BUDGET = 50


def annotated(solver: Solver) -> Episodes:
    """The search that the model asks for."""
    problem = solver.problem
    kept = Preferences()
    restarts = problem.restarts or (("luby", _RESTART_SCALE, 1.0) if problem.relaxation else None)
    for budget in budgets(*restarts or ("constant", ENDLESS)):
        if not solver.learning:
            budget += solver.restarts  # or equal episodes would repeat for ever
        if problem.relaxation and solver.best is not None:
            views, percentage = problem.relaxation
            kept.clear()
            solver.activity.prefer_best(kept, [view for view in views if solver.dice.below(100) < percentage])
        yield [*solver.warm_start(), kept, *solver.phases], budget


def free(solver: Solver) -> Episodes:
    """Activity-based search, in turns with the model's annotation and with neighbourhood search."""
    proving = budgets("luby", _RESTART_SCALE) if solver.learning else budgets("geometric", _RESTART_SCALE)
    following = budgets("luby", _RESTART_SCALE)
    arms = [_Arm(((solver.warm_start(), budget) for budget in proving), 1.0, 1.0)]
    if solver.phases:
        arms.insert(0, _Arm((([*solver.warm_start(), *solver.phases], each) for each in following), 1.0, 0.1))
    improver = _Arm(_improving(solver), 1.0, 0.05)
    leap = _Leap(solver)
    while True:
        if solver.best is not None and solver.problem.decisions and improver not in arms:
            improver.time = min(arm.time for arm in arms)
            arms.append(improver)
        arm = min(arms, key=lambda each: each.time)
        branchers, budget = next(arm.episodes)
        failures, best = solver.tree.failures, solver.best
        yield [*leap.branchers(), *branchers], budget
        improved = solver.best != best
        leap.adapt(improved, solver.tree.failures - failures)
        arm.account(solver.tree.failures - failures, improved)


class _Arm:
    """A kind of episode. Its share of the failures sinks towards `least_share` while it finds nothing."""

    def __init__(self, episodes: Episodes, share: float, least_share: float) -> None:
        self.episodes = episodes
        self.time = 0.0
        self._share = share
        self._least_share = least_share

    def account(self, failures: int, improved: bool) -> None:
        if improved:
            self._share = 1.0
        else:
            self._share = max(self._least_share, self._share * 0.5 ** (failures / 2000))
        self.time += (failures + 5) / self._share


class _Leap:
    """Asks for ever larger gains while solutions come at once, so a wide objective is not crawled."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._wish = Preferences()
        self._streak = 0

    def branchers(self) -> list[Brancher]:
        solver = self._solver
        if self._streak < 4 or solver.best is None or solver.problem.objective is None:
            return []
        self._wish.clear()
        for doublings in range(self._streak - 3, 0, -1):
            if solver.best + 2**doublings <= solver.problem.store.bounds(solver.problem.objective)[1]:
                self._wish.prefer(solver.problem.objective, solver.best + 2**doublings)
                break
        return [self._wish]

    def adapt(self, improved: bool, failures: int) -> None:
        self._streak = min(self._streak + 1, 66) if improved else self._streak // 2


def _improving(solver: Solver) -> Episodes:
    from fzn_multiset.search.neighbourhoods import neighbourhoods_of

    neighbourhoods = neighbourhoods_of(solver.problem, solver.dice)
    kept = Preferences()
    while True:
        neighbourhood: Neighbourhood = neighbourhoods[solver.dice.below(len(neighbourhoods))]
        kept.clear()
        solver.activity.prefer_best(kept, neighbourhood.kept_views())
        best = solver.best
        yield [kept], _NEIGHBOURHOOD_BUDGET
        if solver.best == best:
            neighbourhood.adapt(kept.rounds > 2)
