"""A share of the store's work, for one step."""

from __future__ import annotations

from fzn_multiset.engine.store import Store


class Budget:
    def __init__(self, store: Store, work: int) -> None:
        self._store = store
        self._end = store.work() + work
        self.fell_short = False

    def spend(self, work: int = 0) -> bool:
        """Counts the work, and tells whether more may be done."""
        self._store.count_work(work)
        self.fell_short = self._store.work() >= self._end
        return not self.fell_short
