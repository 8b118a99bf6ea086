"""Choosing one of several options by an index. A fixed array becomes clauses on value literals."""

from __future__ import annotations

from fzn_multiset.engine.views import negated, signed
from fzn_multiset.flatzinc.model import IntSet
from fzn_multiset.propagators.integer.element import Element

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal


def selectors_of(builder: Builder, index: int, count: int, first: int = 1) -> dict[int, Literal]:
    """Keeps the index among `count` places, and gives the literal that chooses each possible one."""
    builder.restrict(index, IntSet.interval(first, first + count - 1))
    if builder.store.inconsistent:
        return {}
    return {value - first: builder.equals(index, value) for value in builder.values(index)}


def select_constant(
    builder: Builder, selectors: dict[int, Literal], values: Sequence[int], result: int
) -> None:
    supports: dict[int, list[Literal]] = {}
    for place, selector in selectors.items():
        supports.setdefault(int(values[place]), []).append(selector)
    builder.restrict(result, IntSet.of(supports))
    builder.lookups.append((result, list(selectors.values()), [int(values[place]) for place in selectors]))
    for value in sorted(supports):
        builder.any_of(supports[value], builder.equals(result, value))


def select_view(builder: Builder, selectors: dict[int, Literal], views: Sequence[int], result: int) -> None:
    options = [views[place] for place in selectors]
    if all(builder.lower(view) == builder.upper(view) for view in options):
        select_constant(builder, selectors, [builder.lower(view) for view in views], result)
    elif len(options) == 1:
        builder.sum_of([(1, options[0])], result)
    else:
        for sign in (1, -1):
            views = [signed(sign, view) for view in options]
            Element(builder.store, signed(sign, result), list(selectors.values()), views)
        # A constant option is chosen only if the result can take that very value.
        for selector, view in zip(selectors.values(), options, strict=True):
            if builder.lower(view) == builder.upper(view) and builder.is_small(result):
                builder.clause([negated(selector), builder.equals(result, builder.lower(view))])
