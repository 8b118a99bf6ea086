"""General presolve on linear rows: duplicates, dominated rows and tighter coefficients."""

from __future__ import annotations

from fzn_multiset.encode.builder import Builder
from fzn_multiset.engine.views import minus
from fzn_multiset.presolve.strengthening.budget import Budget
from fzn_multiset.presolve.strengthening.rows import Row

_MOST_RIVALS = 20


def drop_redundant(builder: Builder, rows: list[Row], budget: Budget) -> list[Row]:
    """Retires each row that the bounds imply, alone or with one other row. Gives those that stay."""
    store = builder.store
    mentions: dict[tuple[int, object], list[Row]] = {}
    for row in rows:
        for view in row.weights:
            mentions.setdefault((view, row.condition), []).append(row)
    dropped: set[Row] = set()
    for row in rows:
        if not budget.spend(50 + 20 * len(row.weights)):
            break
        rivals = min([mentions[view, row.condition] for view in row.weights], key=len, default=[])
        if _most(builder, row.weights) <= row.limit or any(
            other is not row and other not in dropped and _implies(builder, other, row, budget)
            for other in rivals[:_MOST_RIVALS]
        ):
            dropped.add(row)
            store.retire(row.propagator)
    return [row for row in rows if row not in dropped]


def tighten(builder: Builder, rows: list[Row], budget: Budget) -> int:
    """A weight beyond the row's greatest excess counts for no more than that excess."""
    count = 0
    for row in rows:
        if not budget.spend(20 + 10 * len(row.weights)):
            break
        excess = _most(builder, row.weights) - row.limit
        if 0 < excess < max(row.weights.values(), default=0):
            weights = {view: min(weight, excess) for view, weight in row.weights.items()}
            builder.store.retire(row.propagator)
            builder.sum_at_most(
                [(w, view) for view, w in weights.items()], _most(builder, weights) - excess, row.condition
            )
            count += 1
    return count


def _less(first: dict[int, int], second: dict[int, int]) -> dict[int, int]:
    weights = dict(first)
    for view, weight in second.items():
        net = weights.pop(view, 0) - weights.pop(minus(view), 0) - weight
        if net:
            weights[view if net > 0 else minus(view)] = abs(net)
    return weights


def _most(builder: Builder, weights: dict[int, int]) -> int:
    return sum([weight * builder.upper(view) for view, weight in weights.items()])


def _implies(builder: Builder, strong: Row, weak: Row, budget: Budget) -> bool:
    budget.spend(20 + 10 * (len(strong.weights) + len(weak.weights)))
    return _most(builder, _less(weak.weights, strong.weights)) <= weak.limit - strong.limit
