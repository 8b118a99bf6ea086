"""Branch and cut in the engine: reliability branching on the LP's values, and more cuts between turns."""

from __future__ import annotations

from functools import partial

from fzn_multiset.engine.views import at_most
from fzn_multiset.lp.guided import Guided
from fzn_multiset.lp.tree import BranchTree, Sprouter
from fzn_multiset.search.episodes import BOUNDING, ENDLESS, PROVING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.subsolvers.interface import Episodes

_FIRST_FAILURES, _GROWTH = 50.0, 1.3
_CUT_ROUNDS = 5
# Between two runs of cuts, the guided episodes get so many times the work that the last run took.
_SEARCH_PER_CUTTING = 10
# A new tree starts once the root's gap has shrunk to this part: the first branches were for a wider one.
_GAP_FOR_NEW_TREE = 0.6
# A tree's first branches close slowly, so this power of its closed part says how likely it is to finish.
_HOPE_POWER = 0.15
# Until a solution prunes, the closed part says nothing.
_HOPE_WITHOUT_SOLUTION = 0.5
# Its part of the LP's share without any hope, and what hope adds.
_HOPELESS_PART, _HOPEFUL_PART = 0.15, 2.0
# With less hope than this, every other episode takes the leaves with the best bounds first.
_LEAST_HOPE_FOR_DEPTH = 0.3


class BranchAndCut(Guided):
    first_part, lasting_part = 0.5, 0.4
    _next_cuts = 0

    def episodes(self) -> Episodes:
        shared = self.shared
        self._next_cuts = _SEARCH_PER_CUTTING * self.relaxation.root.cutting_work
        # A tree must jump freely, and its bounds do not tell whether they rest on a limit.
        has_tree = shared.parameters.learning and not (shared.is_enumerating or shared.store.has_limits)
        has_tree = has_tree and shared.loaded.context.may_use("the tree of branch and cut")
        return self._with_tree() if has_tree else self._with_restarts()

    def _with_restarts(self) -> Episodes:
        budget = _FIRST_FAILURES
        while True:
            if not (yield from self.search(int(budget), purpose=PROVING)):
                budget = min(budget * _GROWTH, ENDLESS)
            yield from self._cut()

    def _with_tree(self) -> Episodes:
        relaxation, shared = self.relaxation, self.shared
        while True:
            tree = BranchTree(shared, relaxation.guide, relaxation.propagator)
            least_gap, is_best_first = _GAP_FOR_NEW_TREE * self._root_gap(), False
            while self._root_gap() >= least_gap:
                resume = partial(tree.resume, is_best_first)
                yield from self.search(ENDLESS, resume, brancher=Sprouter(tree), purpose=BOUNDING)
                shared.store.add_clause([at_most(shared.problem.objective or 0, tree.bound)])
                relaxation.hope = tree.closed_part**_HOPE_POWER
                hope = _HOPE_WITHOUT_SOLUTION if shared.best is None else relaxation.hope
                self.lasting_part = _HOPELESS_PART + _HOPEFUL_PART * hope
                self._judge()
                is_best_first = not is_best_first and hope < _LEAST_HOPE_FOR_DEPTH
                yield from self._cut()

    def _root_gap(self) -> float:
        wanted = self.shared.store.bounds(self.shared.problem.objective or 0)[0]
        return max(0.0, (self.relaxation.root.bound or 0) - wanted)

    def _cut(self) -> Episodes:
        relaxation, root = self.relaxation, self.relaxation.root
        if relaxation.guided_work >= self._next_cuts:
            start = root.cutting_work
            yield from self.in_turns(root.solve_and_cut(_CUT_ROUNDS))
            rest = _SEARCH_PER_CUTTING * (root.cutting_work - start) + self.shared.parameters.turn // 10
            self._next_cuts = relaxation.guided_work + rest
