"""all_different, and the permutations: inverse, circuit and subcircuit."""

from __future__ import annotations

from fzn_multiset.encode.globals import are_modest, tick
from fzn_multiset.engine.views import FALSE, negated
from fzn_multiset.flatzinc.model import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal

# Beyond this, literals for values are made only when search needs them.
_MOST_NAMED_VALUES = 300_000
# A run of the reasoning on Hall intervals takes quadratic time.
_MOST_FOR_INTERVALS = 500
_NOTHING = IntSet(())


def distinct(builder: Builder, views: list[int], excepted: IntSet = _NOTHING) -> None:
    from fzn_multiset.propagators.globals.distinct import Distinct

    Distinct(builder.store, views, excepted.ranges)
    if sum([builder.upper(view) - builder.lower(view) for view in views]) > _MOST_NAMED_VALUES:
        return
    for view in views:
        builder.store.name_values(view)
    if excepted.ranges or not all(map(builder.is_small, views)):
        return
    takers: dict[int, list[int]] = {}
    for view in views:
        tick(builder)
        for value in builder.values(view):
            takers.setdefault(value, []).append(view)
    if len(takers) < len(views):
        builder.clause([])
    elif len(takers) == len(views):
        # No value is to spare, so each is taken.
        for value, candidates in takers.items():
            tick(builder)
            builder.clause([builder.equals(view, value) for view in candidates])


def all_different(builder: Builder, views: list[int]) -> None:
    distinct(builder, views)
    if 2 < len(views) <= _MOST_FOR_INTERVALS and are_modest(builder, views):
        from fzn_multiset.propagators.globals.edge_finding import post_edge_finding

        post_edge_finding(builder.store, views, [1] * len(views))


def _choices(builder: Builder, view: int, first: int, count: int) -> dict[int, Literal]:
    """Keeps the view among `count` values from `first`, and gives the literal for each possible place."""
    builder.restrict(view, IntSet.interval(first, first + count - 1))
    tick(builder)
    low, high = builder.store.bounds(view)
    values = range(max(low, first), min(high + 1, first + count))
    return {
        value - first: builder.equals(view, value) for value in values if builder.store.allows(view, value)
    }


def inverse(builder: Builder, xs: list[int], first_x: int, ys: list[int], first_y: int) -> None:
    if len(xs) != len(ys):
        builder.clause([])
        return
    forth = [_choices(builder, view, first_y, len(ys)) for view in xs]
    back = [_choices(builder, view, first_x, len(xs)) for view in ys]
    for choices, opposite in ((forth, back), (back, forth)):
        for place, literals in enumerate(choices):
            tick(builder)
            for image, literal in literals.items():
                builder.clause([negated(literal), opposite[image].get(place, FALSE)])


def subcircuit(builder: Builder, views: list[int], first: int) -> None:
    from fzn_multiset.propagators.globals.circuit import Circuit

    arcs = [_choices(builder, view, first, len(views)) for view in views]
    loops = [leaving.pop(node, FALSE) for node, leaving in enumerate(arcs)]
    distinct(builder, views)
    Circuit(builder.store, loops, arcs)


def circuit(builder: Builder, xs: list[int], first: int) -> None:
    for node, x in enumerate(xs):
        builder.require(negated(builder.equals(x, first + node)))
    subcircuit(builder, xs, first)
