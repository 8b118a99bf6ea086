"""The kinds of episode that the relaxation guides. They share its turns as other kinds share the search."""

from __future__ import annotations

from fzn_multiset.lp.branching import DIVES, PROVE, Guide
from fzn_multiset.lp.pseudo_costs import PseudoCosts
from fzn_multiset.lp.sub_mip import SubMip
from fzn_multiset.search.brancher import Hints
from fzn_multiset.search.episodes import FINDING, PROVING, Arm, Episode
from fzn_multiset.search.restarts import budgets
from fzn_multiset.search.strategies import improving, optimistic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_multiset.lp.root import Root
    from fzn_multiset.search.brancher import Brancher
    from fzn_multiset.search.state import State


_FAILURES_TO_DIVE = 10
_FAILURES_NEARBY = 50
_LEAST_WORK = 2_000_000
_FAILURES_UNGUIDED = 100
_FIRST_FAILURES_TO_PROVE = 50.0
_FIRST_ALLOWANCE, _LAST_ALLOWANCE = 300_000, 20_000_000
# An episode that finds nothing counts as this many failures at least, where shares fade.
_FRUITLESS = 300


class Tactics:
    def __init__(self, state: State, root: Root) -> None:
        self._state, self._root, self._store = state, root, state.problem.store
        costs = PseudoCosts(root.programme.pool.column_count)
        self._guide = Guide(root.programme, costs, state.activity, state.rng)
        self._sub_mip = SubMip(root.programme, costs)
        self._arms = [
            Arm(self._scouting(), 1.5),
            Arm(self._diving(), 0.05),
            Arm(self._proving(), 1.0),
        ]
        self._later: list[Arm] = []
        if state.problem.objective is not None:
            self._later = [Arm(self._agreeing(), 0.05), Arm(self._guided(optimistic(state)), 0.1)]
            if state.problem.decisions:
                self._later.append(Arm(self._guided(improving(state)), 0.05))
        self._running: Arm | None = None
        self._started = 0
        self._improved = False
        self.work = 0

    def next_episode(self, dive_work: int) -> Episode:
        self._running = arm = min(self._arms, key=lambda each: each.time)
        self._guide.has_best = self._state.best is not None
        while self._later and self._guide.has_best:
            self._arms.append(self._later.pop())
            self._arms[-1].time = arm.time
        self._started = self._store.work()
        episode = next(arm.episodes)
        # A dive is worth nothing unless it ends.
        episode.work = max(
            dive_work if episode.failures == _FAILURES_TO_DIVE else _LEAST_WORK, self.work // 2
        )
        return episode

    def account(self, failures: int, improved: bool) -> None:
        """Hears how the arm's last episode went, which may have been none of these."""
        if self._running is not None:
            work = self._store.work() - self._started
            self.work += work
            self._running.account(max(10 * failures, _FRUITLESS), work, improved)
            self._running, self._improved = None, improved

    def _episode(self, rule: int, failures: int, *hints: Brancher, purpose: int = FINDING) -> Episode:
        self._guide.rule = rule
        return Episode(
            hints,
            [self._guide],
            failures,
            lp_propagator=self._root.lp_propagator,
            adjustable=False,
            purpose=purpose,
        )

    def _diving(self) -> Iterator[Episode]:
        while True:
            for rule in DIVES:
                yield self._episode(rule, _FAILURES_TO_DIVE)

    def _proving(self) -> Iterator[Episode]:
        budget = _FIRST_FAILURES_TO_PROVE
        while True:
            yield self._episode(PROVE, int(budget), purpose=PROVING)
            budget *= 1 if self._improved else 1.3

    def _guided(self, episodes: Iterator[Episode]) -> Iterator[Episode]:
        """Free search's own kinds of episode, with the relaxation beside them."""
        for episode in episodes:
            yield self._episode(PROVE, episode.failures, *episode.hints, purpose=episode.purpose)

    def _neighbourhood(self, freed: float) -> Hints:
        kept = Hints()
        if self._root.programme.is_solved:
            self._guide.prefer_agreed(self._store, kept, max(0, 1 - freed))
        return kept

    def _agreeing(self) -> Iterator[Episode]:
        freed = 0.2
        while True:
            kept = self._neighbourhood(freed)
            yield self._episode(PROVE, _FAILURES_NEARBY, kept)
            freed = min(0.9, freed * 1.3) if kept.rounds > 2 else max(0.005, freed / 1.3)

    def _scouting(self) -> Iterator[Episode]:
        """Neighbourhoods too large to finish often hold the best points, so some are that large."""
        sub_mip = self._sub_mip
        freed, allowance, widening = 0.2, _FIRST_ALLOWANCE, 1.0
        while True:
            sub_mip.prepare(allowance)
            yield self._episode(PROVE, _FAILURES_TO_DIVE, self._neighbourhood(freed * widening), sub_mip)
            if sub_mip.finished or widening == 1:
                freed = min(1.0, freed * 1.2) if sub_mip.finished else max(0.005, freed / 1.3)
            if sub_mip.finished and freed * widening >= 1 and not sub_mip.found:
                self._arms[0].least_share = 0.02  # only the proof is left
            if not self._improved:
                allowance = min(_LAST_ALLOWANCE, allowance + allowance // 8)
            widening = (1, 2, 3.5)[self._state.rng.below(3)]


class LeanTactics(Tactics):
    """For a programme of the model's sums alone. It is too weak to guide, but cheap enough for every node."""

    def __init__(self, state: State, root: Root) -> None:
        super().__init__(state, root)
        episodes = (
            Episode(failures=each, lp_propagator=root.lp_propagator, purpose=PROVING)
            for each in budgets("luby", _FAILURES_UNGUIDED)
        )
        self._arms, self._later = [Arm(episodes, 1.0)], []
