"""Runs the steps, each within a share of the work that search has had, and later again with more."""

from __future__ import annotations

from fzn_multiset.engine.trials import is_exact
from fzn_multiset.presolve.strengthening.budget import Budget
from fzn_multiset.presolve.strengthening.disequalities import Disequalities
from fzn_multiset.presolve.strengthening.exclusions import Exclusions
from fzn_multiset.translate.loader import Loaded

# Each step may take this part of the work so far.
_PARTS = 8


class Rounds:
    """Call at the root, at a fixpoint. A step may leave the store inconsistent."""

    def __init__(self, loaded: Loaded) -> None:
        self._loaded = loaded
        self._store = loaded.context.store
        self._disequalities: Disequalities | None = None
        self._exclusions: Exclusions | None = None

    def run(self) -> None:
        work = self._store.work() // _PARTS
        # No step changes sums, but programs may read these released statistics.
        self._loaded.statistics |= {"presolveDropped": 0, "presolveTightened": 0}
        self.recover_distinct(work, may_try=is_exact(self._store))
        if self._store.propagate() and is_exact(self._store):
            self._exclusions = self._exclusions or Exclusions(self._loaded.context)
            self._count("presolveAtMostOnes", self._exclusions.post(Budget(self._store, work)))

    def recover_distinct(self, work: int, *, may_try: bool) -> None:
        store = self._store
        self._disequalities = self._disequalities or Disequalities(self._loaded.context)
        if may_try:
            self._disequalities.find_by_trial(Budget(store, work))
        found = self._disequalities.post(
            Budget(store, 2 * work),
            Budget(store, work) if may_try else None,
            has_objective=self._loaded.problem.objective is not None,
        )
        self._count("presolveCliques", found)

    def _count(self, name: str, amount: int) -> None:
        statistics = self._loaded.statistics
        statistics[name] = statistics.get(name, 0) + amount
