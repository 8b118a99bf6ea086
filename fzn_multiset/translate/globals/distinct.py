"""all_different, and the permutations: inverse, circuit and subcircuit."""

from __future__ import annotations

from fzn_multiset.flatzinc.model import IntSet
from fzn_multiset.translate.builder import FALSE, negated
from fzn_multiset.translate.globals import are_modest, tick
from fzn_multiset.translate.table import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.translate.builder import Builder, Literal
    from fzn_multiset.translate.context import Context, Operands

# Beyond this, literals for values are made only when search needs them.
_MOST_NAMED_VALUES = 300_000
# A run of the reasoning on Hall intervals takes quadratic time.
_MOST_FOR_INTERVALS = 500
_NOTHING = IntSet(())


def _post_distinct(builder: Builder, views: list[int], excepted: IntSet = _NOTHING) -> None:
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


@posts("fzn_all_different_int")
def all_different(context: Context, xs: Operands) -> None:
    views = context.views(xs)
    _post_distinct(context, views)
    if 2 < len(views) <= _MOST_FOR_INTERVALS and are_modest(context, views):
        from fzn_multiset.propagators.globals.edge_finding import post_edge_finding

        post_edge_finding(context.store, views, [1] * len(views))


@posts("fzn_alldifferent_except")
def all_different_except(context: Context, xs: Operands, excepted: IntSet) -> None:
    _post_distinct(context, context.views(xs), excepted)


def _choices(builder: Builder, view: int, first: int, count: int) -> dict[int, Literal]:
    """Keeps the view among `count` values from `first`, and gives the literal for each possible place."""
    builder.restrict(view, IntSet.interval(first, first + count - 1))
    tick(builder)
    low, high = builder.store.bounds(view)
    values = range(max(low, first), min(high + 1, first + count))
    return {
        value - first: builder.equals(view, value) for value in values if builder.store.allows(view, value)
    }


@posts("fzn_inverse_from")
def inverse(context: Context, xs: Operands, first_x: int, ys: Operands, first_y: int) -> None:
    if len(xs) != len(ys):
        context.clause([])
        return
    forth = [_choices(context, view, first_y, len(ys)) for view in context.views(xs)]
    back = [_choices(context, view, first_x, len(xs)) for view in context.views(ys)]
    for choices, opposite in ((forth, back), (back, forth)):
        for place, literals in enumerate(choices):
            tick(context)
            for image, literal in literals.items():
                context.clause([negated(literal), opposite[image].get(place, FALSE)])


@posts("fzn_subcircuit_from")
def subcircuit(context: Context, xs: Operands, first: int) -> None:
    from fzn_multiset.propagators.globals.circuit import Circuit

    views = context.views(xs)
    arcs = [_choices(context, view, first, len(views)) for view in views]
    loops = [leaving.pop(node, FALSE) for node, leaving in enumerate(arcs)]
    _post_distinct(context, views)
    Circuit(context.store, loops, arcs)


@posts("fzn_circuit_from")
def circuit(context: Context, xs: Operands, first: int) -> None:
    for node, x in enumerate(xs):
        context.require(negated(context.equals(context.view(x), first + node)))
    subcircuit(context, xs, first)
