"""Solves the relaxation at the root, and strengthens it there with cuts."""

from __future__ import annotations

from fzn_multiset.lp.cuts import MirSeparator
from fzn_multiset.lp.envelopes import Envelopes
from fzn_multiset.lp.hulls import HullSeparator
from fzn_multiset.lp.implications import ImplicationSeparator
from fzn_multiset.lp.programme import Programme
from fzn_multiset.lp.propagator import LpPropagator
from fzn_multiset.lp.structures import StructureSeparator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_multiset.lp.lineariser import Lineariser
    from fzn_multiset.lp.pool import Pool
    from fzn_multiset.lp.products import PlaneViews
    from fzn_multiset.subsolvers.interface import Shared

    # It yields wherever other kinds of search may take a turn, and returns whether the programme is solved.
    Steps = Generator[None, None, bool]


# It stalls if its objective moves by less than this part in so many iterations, or more on many rows.
_LEAST_RISE, _STALL = 1e-6, 200
_MOST_GOMORY_CUTS = 50
# A round is idle if it closes less than this share of the gap, or of what the rounds so far have gained.
_LEAST_GAIN = 0.005
_IDLE_ROUNDS = 3
# For each turn that it takes beyond the first, a round must also move the bound by this share.
_LEAST_RELATIVE_GAIN = 1e-5


class Root:
    def __init__(self, shared: Shared, pool: Pool, lineariser: Lineariser, planes: list[PlaneViews]) -> None:
        self._shared = shared
        self._store = store = shared.store
        self.programme = Programme(store, pool, -1 if shared.problem.objective is None else 0)
        self.envelopes = Envelopes(self.programme, planes)
        self.propagator = LpPropagator(store, self.envelopes, shared.parameters.turn)
        self._mir = MirSeparator(self.programme, shared.rng)
        self._implications = ImplicationSeparator(self.programme)
        self._structures = StructureSeparator(lineariser, pool, store.count_work)
        self._hulls = HullSeparator(store, lineariser, pool)
        # What the last solution at the root gave the objective.
        self.bound: float | None = None
        self.cutting_work = self._cuts = 0

    def statistics(self) -> dict[str, int]:
        simplex = self.programme.simplex
        return {
            "lpRows": simplex.row_count,
            "lpColumns": simplex.column_count,
            "lpCuts": self._cuts,
            "lpIterations": simplex.iterations,
            "lpConflicts": self.propagator.conflicts,
        }

    def solve(self) -> Steps:
        """With every row of the pool that the solution would violate."""
        programme, store = self.programme, self._store
        programme.recall_basis()
        simplex = programme.simplex
        objective, risen_at = simplex.objective, simplex.iterations
        while True:
            before = programme.simplex.iterations
            if not (self._shared.reach_root() and store.consult(self.propagator)):
                return False
            if programme.is_solved:
                if not programme.add_violated(100 + programme.simplex.row_count // 2, True):
                    programme.remember_basis()
                    self.bound = programme.bound()
                    return True
            elif programme.simplex.iterations == before:
                return False
            if programme.is_solved or abs(simplex.objective - objective) > _LEAST_RISE * abs(objective):
                objective, risen_at = simplex.objective, simplex.iterations
            elif simplex.iterations - risen_at > _STALL + simplex.row_count // 4:
                programme.disturb_more()
                risen_at = simplex.iterations
            yield

    def solve_and_cut(self, rounds: int) -> Steps:
        return (yield from self.solve()) and (yield from self._cut(rounds))

    def _cut(self, rounds: int) -> Steps:
        """Call when solved. It stops early once the rounds gain little for their work."""
        programme, store = self.programme, self._store
        first, idle = programme.bound(), 0.0
        for number in range(rounds):
            before, start = programme.bound(), store.work()
            allowance = 100_000 + 50 * programme.pool.term_count
            structural = self._structures.separate(programme.values())
            structural += self._hulls.separate(self._structures.value, allowance)
            found = structural + self._implications.separate(allowance)
            if store.inconsistent:
                return False
            found += self._mir.from_chains(allowance)
            found += self._mir.from_tableau(_MOST_GOMORY_CUTS, allowance)
            self._cuts += found
            work, solving = store.work() - start, programme.simplex.work
            if not (yield from self.solve()):
                return False
            programme.review()
            programme.rewrite()
            if not (yield from self.solve()):
                return False
            work += programme.simplex.work - solving
            self.cutting_work += work
            gap = 1e300 if self._shared.best is None else programme.bound() - self._shared.best
            weight = max(1, work / self._shared.parameters.turn)
            enough = _LEAST_GAIN * weight * min(gap, 4 * (first - programme.bound())) + 1e-6
            enough += _LEAST_RELATIVE_GAIN * (weight - 1) * abs(before)
            is_cheap_and_exact = structural and weight == 1 and 2 * number < rounds
            idle = 0 if before - programme.bound() > enough or is_cheap_and_exact else idle + weight
            if not found or idle >= _IDLE_ROUNDS:
                break
        return True
