"""Restarts of the plain search, which branches by VSIDS."""

from __future__ import annotations

from fzn_multiset.engine.views import minus
from fzn_multiset.search.brancher import Hints
from fzn_multiset.search.episodes import PROVING, Episode
from fzn_multiset.subsolvers.interface import Subsolver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.subsolvers.interface import Episodes


class Vsids(Subsolver):
    least_share = 1.0

    def episodes(self) -> Episodes:
        shared, problem, parameters = self.shared, self.shared.problem, self.shared.parameters
        for budget in shared.restart_budgets():
            yield Episode(shared.warm_start(), (), budget, purpose=PROVING)
            if shared.best is None and problem.objective is not None:
                yield Episode([self._modest(problem.objective)], (), budget)
            elif shared.best is None and problem.ordering is not None and parameters.learning:
                yield Episode(shared.warm_start(), (), budget // 2)

    def _modest(self, objective: int) -> Hints:
        """A first solution is often easier among the poor ones."""
        store, hint = self.shared.store, Hints()
        if store.proved_lower(objective) is not None:
            hint.prefer(minus(objective), -(sum(store.bounds(objective)) // 2))
        return hint
