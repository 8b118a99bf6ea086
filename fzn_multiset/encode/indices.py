"""Lets holes pass through the equation that MiniZinc writes for a two-dimensional array index."""

from __future__ import annotations

from fzn_multiset.encode.sums import Sum
from fzn_multiset.model.variables import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal, Term

# Each cell of the array costs clauses.
_MOST_CELLS = 20_000


def link_index(builder: Builder, terms: list[Term], total: int) -> None:
    """If one term's value tells the values of the others, ties their value literals together."""
    simplified = Sum(builder.store, terms)
    kept, value = simplified.terms, simplified.value_for(total)
    if len(kept) not in (2, 3) or value is None or builder.store.inconsistent:
        return
    kept.sort(key=lambda term: builder.upper(term[1]) - builder.lower(term[1]))
    *axes, (step, index) = kept
    cell_count = 1
    for _, view in axes:
        cell_count *= builder.upper(view) - builder.lower(view) + 1
    if step != 1 or cell_count > _MOST_CELLS:
        return
    # For each value of the index, the value on each axis.
    cells: dict[int, tuple[int, ...]] = {value: ()}
    for weight, view in axes:
        values = builder.values(view)
        expected = len(cells) * len(values)
        cells = {rest - weight * value: (*at, value) for rest, at in cells.items() for value in values}
        if len(cells) < expected:
            return
    low, high = builder.store.bounds(index)
    if (low, high) != (builder.lower(index), builder.upper(index)):
        return
    places = [place for place in sorted(cells) if low <= place <= high and builder.store.allows(index, place)]
    builder.restrict(index, IntSet.of(places))
    for number, (_, view) in enumerate(axes):
        supports: dict[int, list[Literal]] = {value: [] for value in builder.values(view)}
        for place in places:
            supports.setdefault(cells[place][number], []).append(builder.equals(index, place))
        for value, literals in supports.items():
            builder.any_of(literals, builder.equals(view, value))
