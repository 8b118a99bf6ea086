"""Lets holes pass through the equation that MiniZinc writes for a two-dimensional array index."""

from __future__ import annotations

from fzn_multiset.flatzinc.model import IntSet
from fzn_multiset.translate.sums import Sum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_multiset.flatzinc.model import Constraint
    from fzn_multiset.translate.builder import Builder, Literal, Term
    from fzn_multiset.translate.context import Context

_MOST_CELLS = 20_000


def link_index(context: Context, equation: Constraint) -> None:
    if any(annotation.name in ("domain", "domain_propagation") for annotation in equation.annotations):
        args: tuple[Any, ...] = equation.args
        _link(context, context.terms(args[0], args[1]), args[2])


def _link(builder: Builder, terms: list[Term], total: int) -> None:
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
