"""Plans the search as episodes. Each starts at the root, with its own branchers and a budget of failures.

Every episode ends with the activity brancher and only orders decisions, so each plan is complete.
"""

from __future__ import annotations

from fzn_multiset.engine.views import minus
from fzn_multiset.search.brancher import Hints
from fzn_multiset.search.episodes import BOUNDING, FINDING, PROVING, Arm, Episode
from fzn_multiset.search.restarts import ENDLESS, budgets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_multiset.search.brancher import Brancher
    from fzn_multiset.search.contest import Contest
    from fzn_multiset.search.state import State

    Episodes = Iterator[Episode]

_RESTART_SCALE = 100
_NEIGHBOURHOOD_BUDGET = 50
_LEAST_NEIGHBOURHOOD_SHARE, _MOST_NEIGHBOURHOOD_SHARE = 0.05, 4.0
_SHORTEST_TURN = 500_000
# So many improvements in a row are a crawl. The model's own search is left alone for longer, and on an
# objective that is no wider than this.
_CRAWL, _ANNOTATED_CRAWL, _NARROW = 4, 12, 200
_FAILURES_TO_LEAP = 20


def annotated(state: State) -> Episodes:
    """The search that the model asks for."""
    problem = state.problem
    kept, leap = Hints(), _Leap(state, _ANNOTATED_CRAWL, _NARROW)
    step_failures = 0
    restarts = problem.restarts or (("luby", _RESTART_SCALE, 1.0) if problem.relaxation else None)
    for budget in budgets(*restarts or ("constant", ENDLESS)):
        if not state.learning:
            budget += state.restarts  # or equal episodes would repeat for ever
        if problem.relaxation and state.best is not None:
            views, percentage = problem.relaxation
            kept.clear()
            state.activity.prefer_best(kept, [view for view in views if state.rng.below(100) < percentage])
        leaps = leap.branchers() if state.learning and not state.shows_every_step else []
        if leaps:
            budget = min(budget, _FAILURES_TO_LEAP + 2 * step_failures)
        episode = Episode([*leaps, *state.warm_start(), kept], state.phases, budget, purpose=PROVING)
        state.recruit()
        for arm in state.recruited:
            arm.escort(episode)
        if state.learning and not (state.enumerating and state.found):
            # The clauses lead the next episode back to this place.
            episode.work = min(state.work_until_recruit(), state.longest_turn)
        failures, found = state.tree.failures, state.found
        yield episode
        leap.adapt(state.found > found)
        if not leaps:
            step_failures = state.tree.failures - failures


def free(state: State) -> Episodes:
    """Activity-based search, in turns with the model's annotation, ways to improve, and recruits."""
    arms = [Arm(_following(state), 0.25, PROVING)] if state.phases else []
    arms += [Arm(_proving(state), 1.0, PROVING), *state.recruited]
    later = [Arm(optimistic(state), 0.1, BOUNDING)]
    if state.problem.decisions:
        later.insert(0, _Improver(state))
    leap = _Leap(state, _CRAWL, 0)
    contest = None if state.problem.objective is None else _new_contest(state)
    tree, store = state.tree, state.problem.store
    while True:
        arm = min([each for each in arms if state.emphasis[each.purpose]], key=lambda each: each.time)
        newcomers = state.recruit()
        if state.best is not None:
            newcomers, later = newcomers + later, []
        arms += newcomers
        for each in arms:
            each.time = max(each.time, arm.time)
        state.activity.follows_best = state.best is not None
        failures, work, found = tree.failures, store.work(), state.found
        emphasis = state.emphasis[arm.purpose]
        if contest is not None:
            contest.begin()
        state.activity.vary(store, tree.failures, may_roam=state.best is None or arm.purpose == PROVING)
        episode = next(arm.episodes)
        if episode.adjustable:
            episode.hints = [*leap.branchers(), *episode.hints]
        if state.learning and not state.enumerating and episode.adjustable and not episode.lp_propagator:
            turn = max(_SHORTEST_TURN, work // 8) if state.recruited else ENDLESS
            episode.work = min(episode.work, state.work_until_recruit(), turn, state.longest_turn)
        yield episode
        improved = state.found > found and not state.enumerating
        if improved:
            state.finder = arm
        if episode.adjustable:
            leap.adapt(improved)
        if contest is not None:
            arm.standing = contest.judge(arm, improved=improved)
        arm.account(tree.failures - failures, store.work() - work, improved, emphasis)


def _new_contest(state: State) -> Contest:
    from fzn_multiset.search.contest import Contest

    return Contest(state)


class _Improver(Arm):
    def __init__(self, state: State) -> None:
        super().__init__(improving(state), _LEAST_NEIGHBOURHOOD_SHARE, FINDING)
        self._state = state

    def adapt(self, failures: int, work: int, improved: bool) -> None:
        super().adapt(failures, work, improved)
        despair = self._state.despair()
        self.share = max(
            self.share, min(1, 3 * despair) * _MOST_NEIGHBOURHOOD_SHARE * self.standing, despair / 2
        )


class _Leap:
    """Asks for ever larger gains while solutions come at once, so a wide objective is not crawled."""

    def __init__(self, state: State, crawl: int, narrow: int) -> None:
        self._state, self._crawl, self._narrow = state, crawl, narrow
        self._hint = Hints()
        self._streak = 0

    def branchers(self) -> list[Brancher]:
        state, objective = self._state, self._state.problem.objective
        if self._streak < self._crawl or state.best is None or objective is None:
            return []
        room = state.problem.store.bounds(objective)[1] - state.best
        if room < max(2, self._narrow):
            return []
        self._hint.clear()
        self._hint.prefer(
            objective, state.best + 2 ** min(self._streak - self._crawl + 1, room.bit_length() - 1)
        )
        return [self._hint]

    def adapt(self, improved: bool) -> None:
        self._streak = min(self._streak + 1, self._crawl + 62) if improved else self._streak // 2


def _following(state: State) -> Episodes:
    for budget in budgets("luby", _RESTART_SCALE):
        yield Episode(state.warm_start(), state.phases, budget, purpose=PROVING)


def _proving(state: State) -> Episodes:
    # Without learning, only an episode long enough to finish can prove anything.
    for budget in budgets("luby" if state.learning else "geometric", _RESTART_SCALE):
        yield Episode(state.warm_start(), (), budget, purpose=PROVING)
        if state.best is None and state.problem.objective is not None:
            yield Episode(_modest(state, state.problem.objective), (), budget)
        elif state.best is None and state.problem.ordering is not None and state.learning:
            yield Episode(state.warm_start(), (), budget // 2)


def _modest(state: State, objective: int) -> list[Brancher]:
    """A first solution is often easier among the poor ones."""
    low, high = state.problem.store.bounds(objective)
    hint = Hints()
    if state.problem.store.proved_lower(objective) is not None:
        hint.prefer(minus(objective), -((low + high) // 2))
    return [hint]


def optimistic(state: State) -> Episodes:
    """Supposes an objective near its bound. That prunes hard, and if it is refuted the bound moves."""
    objective, store = state.problem.objective, state.problem.store
    assert objective is not None
    hint = Hints()
    step = 1
    for budget in budgets("luby", _RESTART_SCALE):
        low, high = store.bounds(objective)
        target = max(high + 1 - step, (low + high + 1) // 2)
        hint.clear()
        hint.prefer(objective, target)
        state.activity.follows_best = False
        yield Episode([hint], (), budget, purpose=BOUNDING)
        step = 2 * step if store.bounds(objective)[1] < target else max(1, step // 2)


def improving(state: State) -> Episodes:
    from fzn_multiset.search.neighbourhoods import Neighbourhoods

    neighbourhoods = Neighbourhoods(state)
    vain = 0
    while True:
        neighbourhood = neighbourhoods.choose()
        hints = neighbourhood.hints()
        found = state.found
        # The longer they fail, the more failures they may take, and so the larger they get.
        yield Episode(hints, (), _NEIGHBOURHOOD_BUDGET + vain // 2)
        vain = vain + 1 if state.found == found else vain // 2
        neighbourhood.adapt(improved=state.found > found)
