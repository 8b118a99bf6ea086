"""The store's linear inequalities as they stand at the root."""

from __future__ import annotations

from collections.abc import Sequence

from fzn_multiset.engine.store import Store
from fzn_multiset.engine.trials import active_propagators
from fzn_multiset.engine.views import TRUE, Literal, Term, minus
from fzn_multiset.propagators.integer.linear import PairAtMost, SumAtMost


class Row:
    """condition -> the sum of weight * view is at most the limit. No view is fixed."""

    def __init__(self, weights: dict[int, int], limit: int, condition: Literal) -> None:
        self.weights = weights
        self.limit = limit
        self.condition = condition


def rows_of(store: Store) -> list[Row]:
    """Those whose variables all have true bounds."""
    reader = _Reader(store)
    for propagator in active_propagators(store):
        if isinstance(propagator, PairAtMost | SumAtMost):
            propagator.describe(store, reader)  # type: ignore[arg-type]
    return reader.rows


class _Reader:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.rows: list[Row] = []

    def at_most(self, terms: Sequence[Term], limit: int, condition: Literal) -> None:
        store, weights = self._store, {}
        store.count_work(50 + 20 * len(terms))
        for weight, view in terms:
            low, top = store.proved_lower(view), store.proved_lower(minus(view))
            if low is None or top is None:
                return
            if low == -top:
                limit -= weight * low
            else:
                weights[view] = weight
        known = store.proved_lower(condition[0])
        is_true = known is not None and known >= condition[1]
        self.rows.append(Row(weights, limit, TRUE if is_true else condition))
