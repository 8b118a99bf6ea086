"""Rules on many multisets at once. `holders` counts, for each element, the rows that hold it."""

from __future__ import annotations

from fzn_multiset.encode.arithmetic import maximum_of, product_of
from fzn_multiset.encode.selection import select_view
from fzn_multiset.engine.views import negated
from fzn_multiset.multisets.facts import AllOf, AnyOf, Fact, cardinality_rule, total, value, variety_rule
from fzn_multiset.multisets.multiset import Multiset, columns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal
    from fzn_multiset.multisets.facts import Quantity

    Rows = Sequence[Multiset]

# Listing the ways to supply an element is exponential in the rows.
_MOST_PRICED_ROWS = 5


@variety_rule()
def holders_cardinality(rows: Rows, holders: Multiset) -> Fact:
    return _HasCardinality(holders, rows[0].measures.builder.sum_of(total(row.variety for row in rows).terms))


# z is made of the rows


@cardinality_rule(paper="3.4, union-plus")
def plus_all_cardinality(rows: Rows, z: Multiset) -> Fact:
    added = total(row.cardinality for row in rows)
    return z.cardinality == added


@cardinality_rule(paper="3.4, union")
def union_all_cardinality(rows: Rows, z: Multiset) -> Fact:
    return z.cardinality <= total(row.cardinality for row in rows)


@cardinality_rule()
def combine_cardinality(rows: Rows, factors: Multiset, scaled: Rows, z: Multiset) -> Fact:
    builder = z.measures.builder
    sizes = [
        product_of(builder, row.cardinality.view, k) for row, k in zip(rows, factors.counts, strict=True)
    ]
    return AllOf([*map(_HasCardinality, scaled, sizes), z.cardinality == total(map(value, sizes))])


@variety_rule(paper="3.4, union and union-plus")
def cover_variety(rows: Rows, z: Multiset) -> Fact:
    return z.variety <= total(row.variety for row in rows)


@variety_rule()
def cover_by_holders(holders: Multiset, z: Multiset, all_used: Literal) -> Fact:
    """The holders form a multiset, whose own rules say that a tight cover has no element twice."""
    facts: list[Fact] = []
    for count, held in zip(map(value, z.counts), map(value, holders.counts), strict=True):
        facts += AnyOf(count <= 0, held >= 1), AnyOf(negated(all_used), count >= 1, held <= 0)
    return AllOf(
        [*facts, holders.variety >= z.variety, AllOf([holders.variety <= z.variety], given=all_used)]
    )


@cardinality_rule()
def supply(rows: Rows, factors: Multiset, z: Multiset, varieties: Sequence[int]) -> Fact:
    return _Affordable(rows, factors, z, varieties)


# z is the row whose selector is true


@cardinality_rule()
def chosen_cardinality(rows: Rows, selectors: Sequence[Literal], z: Multiset) -> Fact:
    return _IsChosen(z.cardinality, [row.cardinality for row in rows], selectors)


@variety_rule()
def chosen_variety(rows: Rows, selectors: Sequence[Literal], z: Multiset) -> Fact:
    return _IsChosen(z.variety, [row.variety for row in rows], selectors)


# there are so many different rows that are not empty


@cardinality_rule()
def some_row_differs(rows: Rows, different: Quantity) -> Fact:
    return AllOf(AnyOf(row.cardinality <= 0, different >= 1) for row in rows)


@variety_rule()
def cover_by_different_rows(rows: Rows, holders: Multiset, different: Quantity) -> Fact:
    builder = holders.measures.builder
    widest = maximum_of(builder, [row.variety.view for row in rows])
    room = product_of(builder, different.view, widest)
    cells, varieties = [row.counts for row in rows], [row.variety.view for row in rows]
    fact = holders.variety <= value(room)
    return fact.because("first_holders", cells, varieties, holders.counts, different.view, widest, room)


# no two rows share an element


@variety_rule()
def one_holder_each(holders: Multiset) -> Fact:
    return holders.cardinality <= holders.variety


@cardinality_rule()
def disjoint_rows_add_up(rows: Rows) -> Fact:
    measures = rows[0].measures
    union = Multiset([maximum_of(measures.builder, column) for column in columns(rows)], measures)
    added = total(row.cardinality for row in rows)
    return union.cardinality == added


# no two rows are equal, so at most one is empty


@cardinality_rule()
def different_cardinality(rows: Rows) -> Fact:
    return (total(row.cardinality for row in rows) >= len(rows) - 1).because("one_empty")


@variety_rule()
def different_variety(rows: Rows) -> Fact:
    return (total(row.variety for row in rows) >= len(rows) - 1).because("one_empty")


CHOSEN = (chosen_cardinality, chosen_variety)
DIFFERENT = (different_cardinality, different_variety)


def can_be_priced(rows: Rows, factors: Multiset, z: Multiset) -> bool:
    builder = z.measures.builder
    if builder.store.inconsistent or not 2 <= len(rows) <= _MOST_PRICED_ROWS:
        return False
    from fzn_multiset.propagators.multiset.supply import LARGEST_OPERAND

    largest = max(builder.upper(view) for x in (*rows, factors) for view in x.counts)
    return max(len(z.counts), largest) < LARGEST_OPERAND


class _HasCardinality(Fact):
    """Lets a view stand for a cardinality that may have no variable yet."""

    def __init__(self, x: Multiset, view: int) -> None:
        self._x = x
        self._view = view

    def post(self, builder: Builder, condition: Literal) -> None:
        self._x.measures.cardinality_of(self._x, self._view)


class _IsChosen(Fact):
    """A measure equals the option whose selector is true."""

    def __init__(self, result: Quantity, options: Sequence[Quantity], selectors: Sequence[Literal]) -> None:
        self._result, self._options, self._selectors = result, options, selectors

    def post(self, builder: Builder, condition: Literal) -> None:
        result, views = self._result, [each.view for each in self._options]
        if builder.notary is not None:
            cases = zip(self._selectors, self._options, strict=True)
            builder.notary.see_claims([(at, side) for at, x in cases for side in (result - x, x - result)])
            builder.notary.see_choice(result.view, views)
        select_view(builder, dict(enumerate(self._selectors)), views, result.view)


class _Affordable(Fact):
    """At no prices on the rows' items and distinct elements does z cost more than the rows are worth."""

    def __init__(self, rows: Rows, factors: Multiset, z: Multiset, varieties: Sequence[int]) -> None:
        cells = [count for column in columns(rows) for count in column]
        limits = [*[row.cardinality.view for row in rows], *varieties]
        self._arguments = cells, list(factors.counts), list(z.counts), limits

    def post(self, builder: Builder, condition: Literal) -> None:
        from fzn_multiset.propagators.multiset.supply import Supply

        Supply(builder.store, *self._arguments)
