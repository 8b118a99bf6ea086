"""Compares the kinds of search by how fast each has lately closed the gap on the objective."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.search.episodes import Arm

# The past counts half once all work so far has grown by this part.
_HALF_LIFE = 0.15


class Contest:
    def __init__(self) -> None:
        # For each arm: fading sums of the gap closed and of work, and all work at its last solution.
        self._gains: dict[Arm, float] = {}
        self._efforts: dict[Arm, float] = {}
        self._solved_at: dict[Arm, int] = {}

    def hear(self, arm: Arm, work: int, all_work: int, closed: float, *, improved: bool) -> None:
        fading = 0.5 ** (work / (_HALF_LIFE * all_work + 1))
        for each in self._gains:
            self._gains[each] *= fading
            self._efforts[each] *= fading
        self._gains[arm] = self._gains.get(arm, 0) + closed
        self._efforts[arm] = self._efforts.get(arm, 0) + work
        if improved:
            self._solved_at[arm] = all_work

    def standing(self, arm: Arm, all_work: int) -> float:
        """1 for the fastest, if it has just found a solution; towards 0 for the slow and the stale."""
        if not self._gains.get(arm) or arm not in self._solved_at:
            return 0.0
        rates = {each: gain / (self._efforts[each] + 0.01 * all_work) for each, gain in self._gains.items()}
        return rates[arm] / max(rates.values()) * (self._solved_at[arm] / all_work) ** 2
