"""Sums that count how often some variables take each value are the counts of one multiset.

Its cardinality is at most the number of variables, and its weight at most their sum, however a model counts.
"""

from __future__ import annotations

from fzn_multiset.engine.views import is_negated, minus, plain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Term

# Items, and values, of a tally that is worth relating.
_FEWEST = 3


class _Tally:
    def __init__(self, items: list[int]) -> None:
        self.items = dict.fromkeys(items)
        # For each value, the view that counts it.
        self.counts: dict[int, int] = {}


def relate_occurrences(builder: Builder) -> None:
    meanings = _Meanings(builder)
    counted = [
        (found, view) for view, terms in builder.definitions().items() if (found := meanings.counted(terms))
    ]
    tallies: list[_Tally] = []
    by_item: dict[int, list[_Tally]] = {}
    for (value, items), view in sorted(counted, key=lambda each: -len(each[0][1])):
        tally = next((each for each in by_item.get(items[0], ()) if _fits(builder, each, value, items)), None)
        if tally is None:
            tallies.append(tally := _Tally(items))
            for item in items:
                by_item.setdefault(item, []).append(tally)
        tally.counts[value] = view
    for tally in tallies:
        if len(tally.counts) >= _FEWEST and not builder.store.inconsistent:
            _add_up(builder, tally)


def _fits(builder: Builder, tally: _Tally, value: int, items: list[int]) -> bool:
    """Whether these are all of the tally's items that can take the value."""
    return (
        value not in tally.counts
        and all(item in tally.items for item in items)
        and not any(builder.store.allows(item, value) for item in tally.items.keys() - items)
    )


def _add_up(builder: Builder, tally: _Tally) -> None:
    items, counts = list(tally.items), tally.counts
    least = min(map(builder.lower, items))
    size = [(1, count) for count in counts.values()]
    weight = [*[(value - least, count) for value, count in counts.items()], *[(-1, item) for item in items]]
    if min(counts) < least or not builder.is_modest(weight):
        return
    is_whole = all(builder.is_small(item) and counts.keys() >= {*builder.values(item)} for item in items)
    post = builder.sum_equals if is_whole else builder.sum_at_most
    first = builder.store.propagator_count
    post(size, len(items))
    post(weight, -least * len(items))
    builder.store.hide_since(first)


class _Meanings:
    """Tells which 0..1 views say that a variable takes a value."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._known: dict[int, tuple[int, int]] = {}
        for (view, bound), flag in builder.indicators().items():
            if bound == builder.upper(view):
                self._known[flag] = (minus(view), -bound) if is_negated(view) else (view, bound)

    def counted(self, terms: Sequence[Term]) -> tuple[int, list[int]] | None:
        """The value and the variables, if the sum counts those that take it."""
        items, value = [], None
        for weight, view in terms:
            meaning = self._meaning(view) if weight == 1 else None
            if meaning is None or value not in (None, meaning[1]):
                return None
            items.append(meaning[0])
            value = meaning[1]
        return (value, items) if value is not None and len(set(items)) == len(items) >= _FEWEST else None

    def _meaning(self, view: int) -> tuple[int, int] | None:
        store = self._builder.store
        if view not in self._known and view == plain(view) and (owner := store.owner_of(view)):
            self._known.update({flag: (owner, value) for value, _, flag in store.spans_of(owner) if flag})
        return self._known.get(view)
