"""all_different, and the permutations: inverse, circuit and subcircuit."""

from __future__ import annotations

from fzn_multiset.encode.globals import are_modest
from fzn_multiset.engine.views import FALSE, negated
from fzn_multiset.model.variables import MAX_INTEGER, IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal

# A run of the reasoning on Hall intervals takes quadratic time.
_MOST_FOR_INTERVALS = 500
# A matching gains nothing on fewer variables, and costs too much on more values in all.
_FEWEST_TO_MATCH, _MOST_VALUES_TO_MATCH = 4, 10_000
_NOTHING = IntSet(())


def _is_large(builder: Builder, views: list[int]) -> bool:
    """A single wide domain does not make it so: only search would name its values."""
    sizes = [min(builder.store.domain_size(view), len(views)) for view in views]
    return sum(sizes) >= builder.named_values


def distinct(builder: Builder, views: list[int], excepted: IntSet = _NOTHING) -> list[dict[int, Literal]]:
    """Gives the literals of each view's values, if it has named them all."""
    if (
        views
        and not excepted
        and max(map(builder.upper, views)) - min(map(builder.lower, views)) < len(views) - 1
    ):
        builder.clause([])
    if not excepted:
        builder.comparisons.note_distinct(views)
    if _is_large(builder, views):
        from fzn_multiset.propagators.globals.large_distinct import LargeDistinct

        LargeDistinct(builder.store, views, excepted.clipped(MAX_INTEGER).ranges)
        return []
    from fzn_multiset.propagators.globals.distinct import Distinct

    Distinct(builder.store, views, excepted.clipped(MAX_INTEGER).ranges)
    if sum([builder.upper(view) - builder.lower(view) for view in views]) > 3 * builder.named_values:
        return []
    for view in views:
        builder.store.name_values(view)
    if excepted or not all(map(builder.is_small, views)):
        return []
    choices = []
    takers: dict[int, list[Literal]] = {}
    for view in views:
        builder.store.tick()
        choices.append({value: builder.equals(view, value) for value in builder.values(view)})
        for value, literal in choices[-1].items():
            takers.setdefault(value, []).append(literal)
    if len(takers) < len(views):
        builder.clause([])
    elif len(takers) == len(views):
        # No value is to spare, so each is taken.
        for candidates in takers.values():
            builder.store.tick()
            builder.clause(candidates)
    return choices


def all_different(builder: Builder, views: list[int]) -> None:
    choices = distinct(builder, views)
    if 2 < len(views) <= _MOST_FOR_INTERVALS and are_modest(builder, views):
        from fzn_multiset.propagators.globals.edge_finding import post_edge_finding

        post_edge_finding(builder.store, views, [1] * len(views))
    # With many values to spare, Hall sets are too rare to pay for the search.
    is_tight = 4 * len({value for each in choices for value in each}) <= 5 * len(choices) + 4
    if is_tight and len(choices) >= _FEWEST_TO_MATCH and sum(map(len, choices)) <= _MOST_VALUES_TO_MATCH:
        from fzn_multiset.propagators.globals.matching import Matching

        Matching(builder.store, choices)


def _confine(builder: Builder, views: list[int], first: int) -> bool:
    """Keeps the views among as many values as they are, from `first`. False if that is impossible."""
    for view in views:
        builder.restrict(view, IntSet.interval(first, first + len(views) - 1))
    return not builder.store.inconsistent


def _choices(builder: Builder, view: int, first: int, count: int) -> dict[int, Literal]:
    """The literal for each possible place among `count` values from `first`."""
    builder.store.tick()
    low, high = builder.store.bounds(view)
    values = range(max(low, first), min(high + 1, first + count))
    return {
        value - first: builder.equals(view, value) for value in values if builder.store.allows(view, value)
    }


def inverse(builder: Builder, xs: list[int], first_x: int, ys: list[int], first_y: int) -> None:
    if len(xs) != len(ys):
        builder.clause([])
        return
    if not (_confine(builder, xs, first_y) and _confine(builder, ys, first_x)):
        return
    if _is_large(builder, xs) and _is_large(builder, ys) and are_modest(builder, [*xs, *ys]):
        from fzn_multiset.propagators.globals.large_inverse import LargeInverse

        for side in ((xs, first_x, ys, first_y), (ys, first_y, xs, first_x)):
            distinct(builder, side[0])
            LargeInverse(builder.store, *side)
        return
    forth = [_choices(builder, view, first_y, len(ys)) for view in xs]
    back = [_choices(builder, view, first_x, len(xs)) for view in ys]
    for choices, opposite in ((forth, back), (back, forth)):
        for place, literals in enumerate(choices):
            builder.store.tick()
            for image, literal in literals.items():
                builder.clause([negated(literal), opposite[image].get(place, FALSE)])


def subcircuit(builder: Builder, views: list[int], first: int) -> None:
    if not _confine(builder, views, first):
        return
    if _is_large(builder, views) and are_modest(builder, views):
        from fzn_multiset.propagators.globals.large_circuit import LargeCircuit

        distinct(builder, views)
        LargeCircuit(builder.store, views, first)
        return
    from fzn_multiset.propagators.globals.circuit import Circuit

    arcs = [_choices(builder, view, first, len(views)) for view in views]
    loops = [leaving.pop(node, FALSE) for node, leaving in enumerate(arcs)]
    distinct(builder, views)
    Circuit(builder.store, loops, arcs)


def circuit(builder: Builder, xs: list[int], first: int) -> None:
    for node, x in enumerate(xs):
        builder.require(negated(builder.equals(x, first + node)))
    subcircuit(builder, xs, first)
