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
    from fzn_multiset.search.solver import Solver

    Episodes = Iterator[tuple[list[Brancher], int]]

_RESTART_SCALE = 100
_NEIGHBOURHOOD_BUDGET = 50
_SHARE_HALF_LIFE = 1000
# What starting an episode costs, in the store's units of work.
_EPISODE_WORK = 1000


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
    """Activity-based search, in turns with the model's annotation and with two ways to improve."""
    arms = [_Arm(_following(solver), 0.25)] if solver.phases else []
    arms.append(_Arm(_proving(solver), 1.0))
    later = [_Arm(_optimistic(solver), 0.1)]
    if solver.problem.decisions:
        later.insert(0, _Arm(_improving(solver), 0.05))
    leap = _Leap(solver)
    tree, store = solver.tree, solver.problem.store
    while True:
        arm = min(arms, key=lambda each: each.time)
        if solver.best is not None and later:
            for newcomer in later:
                newcomer.time = arm.time
            arms, later = arms + later, []
        solver.activity.follows_best = solver.best is not None
        branchers, budget = next(arm.episodes)
        failures, work, best = tree.failures, store.work(), solver.best
        yield [*leap.branchers(), *branchers], budget
        leap.adapt(solver.best != best)
        arm.account(tree.failures - failures, store.work() - work, solver.best != best)


class _Arm:
    """A kind of episode. Its share of the work sinks towards `least_share` while it finds nothing."""

    def __init__(self, episodes: Episodes, least_share: float) -> None:
        self.episodes = episodes
        self.time = 0.0
        self._share = 1.0
        self._least_share = least_share

    def account(self, failures: int, work: int, improved: bool) -> None:
        fading = self._share * 0.5 ** (failures / _SHARE_HALF_LIFE)
        self._share = 1.0 if improved else max(self._least_share, fading)
        self.time += (work + _EPISODE_WORK) / self._share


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

    def adapt(self, improved: bool) -> None:
        self._streak = min(self._streak + 1, 66) if improved else self._streak // 2


def _following(solver: Solver) -> Episodes:
    for budget in budgets("luby", _RESTART_SCALE):
        yield [*solver.warm_start(), *solver.phases], budget


def _proving(solver: Solver) -> Episodes:
    # Without learning, only an episode long enough to finish can prove anything.
    for budget in budgets("luby" if solver.learning else "geometric", _RESTART_SCALE):
        yield solver.warm_start(), budget
        if solver.best is None and solver.problem.objective is not None:
            yield _modest(solver, solver.problem.objective), budget


def _modest(solver: Solver, objective: int) -> list[Brancher]:
    """A first solution is often easier among the poor ones."""
    low, high = solver.problem.store.bounds(objective)
    wish = Preferences()
    if solver.problem.store.proved_lower(objective) is not None:
        wish.prefer(objective ^ 1, -((low + high) // 2))
    return [wish]


def _optimistic(solver: Solver) -> Episodes:
    """Supposes an objective near its bound. That prunes hard, and if it is refuted the bound moves."""
    objective, store = solver.problem.objective, solver.problem.store
    assert objective is not None
    wish = Preferences()
    step = 1
    for budget in budgets("luby", _RESTART_SCALE):
        low, high = store.bounds(objective)
        target = max(high + 1 - step, (low + high + 1) // 2)
        wish.clear()
        wish.prefer(objective, target)
        solver.activity.follows_best = False
        yield [wish], budget
        step = 2 * step if store.bounds(objective)[1] < target else max(1, step // 2)


def _improving(solver: Solver) -> Episodes:
    from fzn_multiset.search.neighbourhoods import neighbourhoods_of

    neighbourhoods = neighbourhoods_of(solver.problem, solver.dice)
    kept = Preferences()
    while True:
        neighbourhood = neighbourhoods[solver.dice.below(len(neighbourhoods))]
        kept.clear()
        solver.activity.prefer_best(kept, neighbourhood.kept_views())
        best = solver.best
        yield [kept], _NEIGHBOURHOOD_BUDGET
        if solver.best == best:
            neighbourhood.adapt(kept.rounds > 2)
