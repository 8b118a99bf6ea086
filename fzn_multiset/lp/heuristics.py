"""Primal heuristics on the LP: diving, and sub-MIPs in the manner of RINS and RENS."""

from __future__ import annotations

from fzn_multiset.lp.branching import DIVES
from fzn_multiset.lp.guided import FAILURES_TO_DIVE, Guided
from fzn_multiset.lp.sub_mip import SubMip
from fzn_multiset.search.brancher import Hints

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.subsolvers.interface import Episodes

# The work that a sub-MIP may take grows from the first to the second while none succeeds.
_FIRST_ALLOWANCE, _LAST_ALLOWANCE = 300_000, 20_000_000


class Diving(Guided):
    first_part, lasting_part = 0.25, 0.02

    def episodes(self) -> Episodes:
        while True:
            for rule in DIVES:
                yield from self.search(FAILURES_TO_DIVE, rule=rule)


class Rins(Guided):
    """Neighbourhoods too large to finish often hold the best points, so some are that large."""

    first_part, lasting_part = 0.4, 0.55
    # Its first point is often the optimum of a small linear model.
    is_urgent = True

    def episodes(self) -> Episodes:
        relaxation, shared = self.relaxation, self.shared
        sub_mip = SubMip(relaxation.root.programme, relaxation.pseudo_costs)
        freed, allowance, widening = 0.2, _FIRST_ALLOWANCE, 1.0

        def hints() -> list[Hints]:
            self.is_urgent = False
            sub_mip.prepare(allowance)
            kept = Hints()
            if relaxation.root.programme.is_solved:
                relaxation.guide.prefer_agreed(shared.store, kept, max(0, 1 - freed * widening))
            return [kept, sub_mip]

        while True:
            improved = yield from self.search(FAILURES_TO_DIVE, hints)
            if sub_mip.finished or widening == 1:
                freed = min(1.0, freed * 1.2) if sub_mip.finished else max(0.005, freed / 1.3)
            if sub_mip.finished and freed * widening >= 1 and not sub_mip.found:
                # It has seen the whole model, so only the proof is left.
                self.lasting_part = self.least_share = 0
            if not improved:
                allowance = min(_LAST_ALLOWANCE, allowance + allowance // 8)
            widening = (1, 2, 3.5)[shared.rng.below(3)]
