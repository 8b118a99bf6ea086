"""Branch and cut in the engine: reliability branching on the LP's values, and more cuts between restarts."""

from __future__ import annotations

from fzn_multiset.lp.guided import Guided
from fzn_multiset.search.episodes import PROVING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.subsolvers.interface import Episodes

_FIRST_FAILURES, _GROWTH = 50.0, 1.3
_CUT_ROUNDS = 5
# Between two runs of cuts, the guided episodes get so many times the work that the last run took.
_SEARCH_PER_CUTTING = 5


class BranchAndCut(Guided):
    first_part, lasting_part = 0.25, 0.4

    def episodes(self) -> Episodes:
        relaxation, root = self.relaxation, self.relaxation.root
        budget, next_cuts = _FIRST_FAILURES, _SEARCH_PER_CUTTING * root.cutting_work
        while True:
            if not (yield from self.search(int(budget), purpose=PROVING)):
                budget *= _GROWTH
            if relaxation.guided_work >= next_cuts:
                start = root.cutting_work
                yield from self.in_turns(root.solve_and_cut(_CUT_ROUNDS))
                rest = _SEARCH_PER_CUTTING * (root.cutting_work - start) + self.shared.parameters.turn // 10
                next_cuts = relaxation.guided_work + rest
