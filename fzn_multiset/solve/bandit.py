"""The one rule for a subsolver's share of the work. Its reward is the part of the objective's gap it closes.

A share is the largest of these claims, where that of VSIDS is at least 1:

- a trial: its weight, which halves again and again while it gains nothing;
- a proof: the part of the gap that it would close, at its recent rate, in as much work as the run has had;
- improvements: as the run stagnates, much for the heuristic that has lately been fastest, and a little for
  any that has found a solution;
- the least share that it asks for on evidence of its own.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.subsolvers.interface import Subsolver

MOST_SHARE = 10.0
# Below this a subsolver is dropped.
LEAST_SHARE = 0.02
# A first solution counts as closing this part of the gap, since the gap before it means little.
FIRST_REWARD = 0.2
# After this much work without a proof, half of the hope for one is gone.
_STAGNATION_WORK = 150_000_000
_BEST_FINDER_SHARE, _FINDER_SHARE = 5.0, 0.5
# A trial is longer by this part of the run's work so far, since larger models take longer steps.
_TRIAL_PART = 1 / 32
# How often past rewards halve in as much work as the subsolver has had: a bound gets ever harder to move.
_FORGETTING = 6


class Record:
    """What a subsolver has gained for its work. Times are the store's work."""

    def __init__(self, now: int, building_work: int) -> None:
        self.work = self._building_work = building_work
        self.bounds = 0
        self._solved_at = 0
        self._fruitless, self._gained_at = 0.0, now
        # Fading sums. The first stands for work that it has not had, so that one lucky turn counts less.
        self._effort = self._prior_effort = now / 8 + 1
        self._reward = 0.0

    @property
    def rate(self) -> float:
        return self._reward / self._effort

    def finding_rate(self, now: int) -> float:
        """Its rate, as far as it has lately found a solution."""
        return self.rate * (self._solved_at / max(now, 1)) ** 2

    def add_turn(self, now: int, work: int, reward: float, *, solved: bool, progressed: bool) -> None:
        self.work += work
        fading = 0.5 ** (_FORGETTING * work / (self.work + self._prior_effort))
        self._effort = self._effort * fading + work
        self._reward = self._reward * fading + reward
        self._fruitless += work
        if solved:
            self._solved_at = now
        if solved or progressed:
            self._fruitless, self._gained_at = 0, now

    def share(self, subsolver: Subsolver, now: int, rivals: list[Record]) -> float:
        """`rivals` are the records of the heuristics, its own among them if it is one."""
        trial = subsolver.weight * 0.5 ** (self._fruitless / self._half_life(subsolver))
        finding = self._finding_share(now, rivals) if subsolver.solutions and self in rivals else 0
        return min(MOST_SHARE, max(trial, self.rate * now, finding, subsolver.least_share))

    def _finding_share(self, now: int, rivals: list[Record]) -> float:
        stagnation = now / (now + _STAGNATION_WORK)
        best_rate = max([each.finding_rate(now) for each in rivals])
        lead = best_rate and self.finding_rate(now) / best_rate * self._solved_at / now
        is_latest = self._solved_at == max([each._solved_at for each in rivals])
        return max(
            min(1, 3 * stagnation) * _BEST_FINDER_SHARE * lead, stagnation * _FINDER_SHARE * (1 + is_latest)
        )

    def retry(self, subsolver: Subsolver, now: int) -> None:
        """Gives one that was dropped the last part of a trial."""
        self._gained_at = now
        self._fruitless = self._half_life(subsolver) * max(
            0, int(subsolver.weight / LEAST_SHARE).bit_length() - 2
        )

    def _half_life(self, subsolver: Subsolver) -> float:
        turn = subsolver.shared.parameters.turn
        return subsolver.trial * turn + self._building_work + self._gained_at * _TRIAL_PART
