"""Plans the search as episodes. Each starts at the root, with its own branchers and a budget of failures.

Every episode ends with the activity brancher and only orders decisions, so each plan is complete.
"""

from __future__ import annotations

from fzn_multiset.engine.views import minus
from fzn_multiset.search.brancher import Preferences
from fzn_multiset.search.episodes import Arm, Episode
from fzn_multiset.search.restarts import ENDLESS, budgets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_multiset.search.brancher import Brancher
    from fzn_multiset.search.state import State

    Episodes = Iterator[Episode]

_RESTART_SCALE = 100
_NEIGHBOURHOOD_BUDGET = 50
_SHORTEST_TURN = 500_000


def annotated(state: State) -> Episodes:
    """The search that the model asks for."""
    problem = state.problem
    kept = Preferences()
    restarts = problem.restarts or (("luby", _RESTART_SCALE, 1.0) if problem.relaxation else None)
    for budget in budgets(*restarts or ("constant", ENDLESS)):
        if not state.learning:
            budget += state.restarts  # or equal episodes would repeat for ever
        if problem.relaxation and state.best is not None:
            views, percentage = problem.relaxation
            kept.clear()
            state.activity.prefer_best(kept, [view for view in views if state.dice.below(100) < percentage])
        episode = Episode([*state.warm_start(), kept], state.phases, budget)
        state.recruit()
        for arm in state.recruited:
            arm.escort(episode)
        if state.learning and not (state.enumerating and state.has_solution):
            episode.work = state.work_until_recruit()  # the clauses lead the next episode back to this place
        yield episode


def free(state: State) -> Episodes:
    """Activity-based search, in turns with the model's annotation and with two ways to improve."""
    arms = [Arm(_following(state), 0.25)] if state.phases else []
    arms.append(Arm(_proving(state), 1.0))
    later = [Arm(optimistic(state), 0.1)]
    if state.problem.decisions:
        later.insert(0, Arm(improving(state), 0.05))
    leap = _Leap(state)
    tree, store = state.tree, state.problem.store
    while True:
        arm = min(arms, key=lambda each: each.time)
        newcomers = state.recruit()
        if state.best is not None:
            newcomers, later = newcomers + later, []
        for newcomer in newcomers:
            newcomer.time = arm.time
        arms += newcomers
        state.activity.follows_best = state.best is not None
        failures, work, best = tree.failures, store.work(), state.best
        episode = next(arm.episodes)
        if episode.adjustable:
            episode.wishes = [*leap.branchers(), *episode.wishes]
        if state.learning and not state.enumerating and episode.adjustable and not episode.bounder:
            turn = max(_SHORTEST_TURN, work // 8) if state.recruited else ENDLESS
            episode.work = min(episode.work, state.work_until_recruit(), turn)
        yield episode
        if episode.adjustable:
            leap.adapt(state.best != best)
        arm.account(tree.failures - failures, store.work() - work, state.best != best)


class _Leap:
    """Asks for ever larger gains while solutions come at once, so a wide objective is not crawled."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._wish = Preferences()
        self._streak = 0

    def branchers(self) -> list[Brancher]:
        state = self._state
        if self._streak < 4 or state.best is None or state.problem.objective is None:
            return []
        self._wish.clear()
        for doublings in range(self._streak - 3, 0, -1):
            if state.best + 2**doublings <= state.problem.store.bounds(state.problem.objective)[1]:
                self._wish.prefer(state.problem.objective, state.best + 2**doublings)
                break
        return [self._wish]

    def adapt(self, improved: bool) -> None:
        self._streak = min(self._streak + 1, 66) if improved else self._streak // 2


def _following(state: State) -> Episodes:
    for budget in budgets("luby", _RESTART_SCALE):
        yield Episode(state.warm_start(), state.phases, budget)


def _proving(state: State) -> Episodes:
    # Without learning, only an episode long enough to finish can prove anything.
    for budget in budgets("luby" if state.learning else "geometric", _RESTART_SCALE):
        yield Episode(state.warm_start(), (), budget)
        if state.best is None and state.problem.objective is not None:
            yield Episode(_modest(state, state.problem.objective), (), budget)


def _modest(state: State, objective: int) -> list[Brancher]:
    """A first solution is often easier among the poor ones."""
    low, high = state.problem.store.bounds(objective)
    wish = Preferences()
    if state.problem.store.proved_lower(objective) is not None:
        wish.prefer(minus(objective), -((low + high) // 2))
    return [wish]


def optimistic(state: State) -> Episodes:
    """Supposes an objective near its bound. That prunes hard, and if it is refuted the bound moves."""
    objective, store = state.problem.objective, state.problem.store
    assert objective is not None
    wish = Preferences()
    step = 1
    for budget in budgets("luby", _RESTART_SCALE):
        low, high = store.bounds(objective)
        target = max(high + 1 - step, (low + high + 1) // 2)
        wish.clear()
        wish.prefer(objective, target)
        state.activity.follows_best = False
        yield Episode([wish], (), budget)
        step = 2 * step if store.bounds(objective)[1] < target else max(1, step // 2)


def improving(state: State) -> Episodes:
    from fzn_multiset.search.neighbourhoods import neighbourhoods_of

    neighbourhoods = neighbourhoods_of(state.problem, state.dice)
    kept = Preferences()
    while True:
        neighbourhood = neighbourhoods[state.dice.below(len(neighbourhoods))]
        kept.clear()
        state.activity.prefer_best(kept, neighbourhood.kept_views())
        best = state.best
        yield Episode([kept], (), _NEIGHBOURHOOD_BUDGET)
        if state.best == best:
            neighbourhood.adapt(kept.rounds > 2)
