"""The relaxation's turn in free search: cuts at the root, dives, neighbourhoods, and branch and bound."""

from __future__ import annotations

from fzn_multiset.lp.lineariser import Lineariser
from fzn_multiset.lp.root import Root
from fzn_multiset.lp.tactics import LeanTactics, Tactics
from fzn_multiset.search.episodes import RELAXING, Episode
from fzn_multiset.search.gap import GapArm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fzn_multiset.lp.root import Steps
    from fzn_multiset.search.episodes import Arm
    from fzn_multiset.search.state import State


_LONGEST_TURN = 1_000_000
_LEAST_SHARE, _TRIAL_SHARE, _PROMISING_SHARE, _MOST_SHARE = 0.02, 0.5, 4.0, 8.0
_LINEAR_SHARE = 0.7
# On a linear model, other kinds of search are loaded only after this much of its work.
_CONFIDENT_WORK = 30_000_000
_ESCORTING_SHARE = 0.05
_FIRST_ROUNDS, _LATER_ROUNDS = 50, 5
_FAILURES_HALF_LIFE = 500


def linear_arms(state: State, *, forced: bool) -> list[Arm]:
    start = state.problem.store.work()
    lineariser = Lineariser(state.problem)
    pool = lineariser.pool()
    if not pool.row_count:
        return []
    root = Root(state, pool, lineariser)
    is_linear = lineariser.is_mostly_linear and state.problem.objective is not None
    least_share = _PROMISING_SHARE if forced else _LINEAR_SHARE if is_linear else _LEAST_SHARE
    arms: list[Arm] = [LinearArm(state, root, Tactics(state, root), start, least_share)]
    arms[0].is_confident = state.free and is_linear and not forced
    lean = lineariser.lean_pool()
    if state.free and lean.row_count > 1 and 3 * lean.term_count < pool.term_count:
        root = Root(state, lean, None)
        arms.insert(
            0, LinearArm(state, root, LeanTactics(state, root), state.problem.store.work(), _LEAST_SHARE)
        )
    return arms


class LinearArm(GapArm):
    """It also earns its share by having a part in the conflicts of its own episodes."""

    def __init__(self, state: State, root: Root, tactics: Tactics, start: int, least_share: float) -> None:
        super().__init__(state, self._plan(), least_share, _MOST_SHARE)
        self._store = store = state.problem.store
        self.purpose = RELAXING
        self._root = root
        self._tactics = tactics
        self._first_limit = self._limit()
        self._building_work = self._debt = store.work() - start
        self._work_so_far = self._root_work = 0
        # Fading counts of the failures in its episodes, and of those that it had a part in.
        self._failures, self._explained = 20.0, 2.0
        self._explained_before = 0
        self._escorting = self._prepare_escort()

    def adapt(self, failures: int, work: int, improved: bool) -> None:
        self._tactics.account(failures, improved)
        super().adapt(failures, work, improved)
        self._work_so_far += work
        explained, fading = self._root.lp_propagator.explained, 0.5 ** (failures / _FAILURES_HALF_LIFE)
        self._failures = fading * self._failures + failures
        self._explained = fading * self._explained + min(failures, explained - self._explained_before)
        self._explained_before = explained
        self.share = max(
            self.share, _MOST_SHARE * (self._explained / self._failures) ** 2, self._trial_share()
        )
        self.time += self._debt / max(self.share, _TRIAL_SHARE)
        self._debt = 0
        self.is_confident &= self._work_so_far < _CONFIDENT_WORK // (1 if self._state.best is not None else 4)

    def escort(self, episode: Episode) -> None:
        end = self._store.work() + max(_LONGEST_TURN, self._store.work() // 4)
        while self._store.work() < end and next(self._escorting, False):
            pass
        self._root.lp_propagator.share = max(_ESCORTING_SHARE, self.least_share / 2)
        episode.lp_propagator = self._root.lp_propagator

    def statistics(self) -> dict[str, int]:
        return self._root.statistics()

    def _limit(self) -> int:
        return self._store.bounds(self._state.problem.objective or 0)[1]

    def _trial_share(self) -> float:
        """It may solve the root once. If that moves the bound far, it may go on to look for solutions."""
        first, best = self._first_limit, self._state.best
        now = self._root.programme.bound() if self._root.was_solved else first - self.bound_gain
        is_near = best is None or now - best < min(first - now, 2 * (self._limit() - best))
        if first - now > max(abs(first), abs(now)) / 5 and is_near:
            return _PROMISING_SHARE * (
                self._tactics.work < 2 * (self._building_work + self._root_work) + 8 * _LONGEST_TURN
            )
        return _TRIAL_SHARE * (
            not self._tactics.work and self._work_so_far < 2 * self._building_work + 3 * _LONGEST_TURN
        )

    def _prepare_escort(self) -> Iterator[bool]:
        root = self._root
        yield from (True for _ in root.solve())
        if root.programme.is_solved:
            yield from (True for _ in root.cut(_FIRST_ROUNDS))

    def _in_turns(self, steps: Steps) -> Generator[Episode, None, bool]:
        start = self._store.work()
        while True:
            try:
                next(steps)
            except StopIteration as stop:
                self._root_work += (self._store.work() - start) * (not self._tactics.work)
                return bool(stop.value)
            if self._store.work() > start + _LONGEST_TURN:
                self._root_work += (self._store.work() - start) * (not self._tactics.work)
                yield Episode(failures=0, adjustable=False)
                start = self._store.work()

    def _plan(self) -> Iterator[Episode]:
        """Cuts take at most about a sixth of its work."""
        root, tactics = self._root, self._tactics
        next_cuts, rounds = 0, _FIRST_ROUNDS
        while True:
            if (yield from self._in_turns(root.solve())) and tactics.work >= next_cuts:
                start = root.cutting_work
                yield from self._in_turns(root.cut(rounds))
                next_cuts, rounds = tactics.work + 5 * (root.cutting_work - start) + 100_000, _LATER_ROUNDS
            yield tactics.next_episode(2 * _LONGEST_TURN + 2 * self._root_work)
