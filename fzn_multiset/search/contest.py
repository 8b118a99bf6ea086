"""Compares the kinds of search by how fast each has lately closed the gap on the objective."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.search.episodes import Arm
    from fzn_multiset.search.state import State

# The past counts half once all work so far has grown by this part.
_HALF_LIFE = 0.15
# The share of the gap that a first solution counts as closing.
_FIRST_GAIN = 0.2


class Contest:
    def __init__(self, state: State) -> None:
        self._state, self._store = state, state.problem.store
        self._start = 0
        self._gap_before: int | None = None
        # For each arm: fading sums of the gap closed and of work, and all work at its last solution.
        self._gains: dict[Arm, float] = {}
        self._efforts: dict[Arm, float] = {}
        self._solved_at: dict[Arm, int] = {}

    def begin(self) -> None:
        self._start, self._gap_before = self._store.work(), self._gap()

    def judge(self, arm: Arm, *, improved: bool) -> float:
        """After its episode: 1 for the fastest if it has just found a solution, less if slow or stale."""
        now, gap = self._store.work() + 1, self._gap()
        if gap is None:
            return 0.0
        fading = 0.5 ** ((now - self._start) / (_HALF_LIFE * now))
        for each in self._gains:
            self._gains[each] *= fading
            self._efforts[each] *= fading
        closed = _FIRST_GAIN if self._gap_before is None else max(0, 1 - gap / max(self._gap_before, 1))
        self._gains[arm] = self._gains.get(arm, 0) + closed
        self._efforts[arm] = self._efforts.get(arm, 0) + now - self._start
        if improved:
            self._solved_at[arm] = now
        rates = {each: gain / (self._efforts[each] + 0.01 * now) for each, gain in self._gains.items()}
        return rates[arm] and rates[arm] / max(rates.values()) * (self._solved_at.get(arm, 0) / now) ** 2

    def _gap(self) -> int | None:
        best = self._state.best
        return (
            None if best is None else max(0, self._store.bounds(self._state.problem.objective or 0)[1] - best)
        )
