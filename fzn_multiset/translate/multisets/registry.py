"""The multiset variable: counts, with one cardinality and one variety however often it is declared.

A multiset is a sequence of views, and is known by which views it holds.
"""

from __future__ import annotations

from fzn_multiset.propagators.multiset.capacity import Capacity
from fzn_multiset.propagators.multiset.tally import Tally
from fzn_multiset.translate.builder import at_most, negated

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import TypeVar

    from fzn_multiset.translate.context import Context, Operands

    Counts = Sequence[int]
    Cell = TypeVar("Cell")

# Where the model speaks of none of these, variety could prune nothing that the counts do not.
_SPEAKS_OF_VARIETY = ("fzn_mset_variety", "fzn_mset_in", "fzn_mset_in_reif", "fzn_mset_partition")


class Registry:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.is_full = context.reasoning == "full"
        self.relates_cardinality = context.reasoning != "bounds"
        self.relates_variety = context.reasoning in ("variety", "full") and any(
            constraint.name in _SPEAKS_OF_VARIETY for constraint in context.model.constraints
        )
        self._varieties: dict[tuple[int, ...], int] = {}
        self._related: set[tuple[int, ...]] = set()

    def counts(self, operands: Operands) -> list[int]:
        views = self.context.views(operands)
        for view in views:
            if self.context.lower(view) < 0:
                self.context.require((view, 0))
        return views

    def cardinality(self, counts: Counts, result: int | None = None) -> int:
        # Rule 1 of the paper is bounds reasoning on this sum.
        return self.context.sum_of([(1, count) for count in counts], result)

    def variety(self, counts: Counts, result: int | None = None) -> int:
        variety = self.presence(counts, result)
        key = tuple(sorted(counts))
        if self.relates_variety and key not in self._related and not self.context.store.inconsistent:
            self._related.add(key)
            self._relate_measures(counts, self.cardinality(counts), variety)
        return variety

    def presence(self, counts: Counts, result: int | None = None) -> int:
        """The number of counts that are not zero, by rule 2 alone: no cardinality comes with it."""
        context = self.context
        key = tuple(sorted(counts))
        if key in self._varieties:
            return context.sum_of([(1, self._varieties[key])], result)
        required = sum(context.lower(count) > 0 for count in counts)
        possible = sum(context.upper(count) > 0 for count in counts)
        if result is None:
            result = context.variable(required, possible)
        self._varieties[key] = result
        context.require((result, required))
        context.require(at_most(result, possible))
        if required < possible:
            zero = context.constant(0)
            Tally(context.store, [result ^ 1], "missing", [(count, zero) for count in counts])
            Tally(context.store, [result], "least once", [(count ^ 1, zero) for count in counts])
        return result

    def measures(self, *multisets: Counts) -> list[tuple[bool, list[int]]]:
        """For each measure that this level relates: whether it is variety, and its view for each multiset."""
        found = []
        if self.relates_cardinality:
            found.append((False, [self.cardinality(counts) for counts in multisets]))
        if self.relates_variety:
            found.append((True, [self.variety(counts) for counts in multisets]))
        return found

    def _relate_measures(self, counts: Counts, cardinality: int, variety: int) -> None:
        """Rules 3 and 4. Pruning the counts too makes them exact on bounds."""
        context = self.context
        repeats = [(count, context.constant(-1)) for count in counts]
        Tally(context.store, [variety, cardinality ^ 1], "excess", repeats, 0, self.is_full)
        Capacity(context.store, list(counts), cardinality, variety, self.is_full)
        if not self.is_full:
            # The paper prunes counts only once the multiset is known to be a set.
            is_set = context.at_most_literal([(1, cardinality), (-1, variety)], 0)
            for count in counts:
                context.clause([negated(is_set), at_most(count, 1)])


def registry_of(context: Context) -> Registry:
    if context.registry is None:
        context.registry = Registry(context)
    return context.registry


def split_rows(cells: Sequence[Cell], row_count: int) -> list[Sequence[Cell]]:
    width = len(cells) // row_count if row_count > 0 else 0
    return [cells[row * width : (row + 1) * width] for row in range(row_count)]
