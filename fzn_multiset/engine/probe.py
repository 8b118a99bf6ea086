"""Lets Python code drive a store one decision at a time and read every reason. For trials and tests."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import (
    DECISION,
    always,
    exceeds,
    from_pair,
    ge,
    i32,
    i64,
    le,
    reason_of,
    to_pair,
)
from cython.cimports.fzn_multiset.engine.bounds import event_of, holds
from cython.cimports.fzn_multiset.engine.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

Pair = tuple[int, int]


def decide(store: Store, literal: tuple[int, int]) -> None:
    store.decide(from_pair(literal))


def can_take(store: Store, values: Iterable[tuple[int, int]]) -> bool:
    """Whether propagation lets the views take the values, on one new level. The caller goes back."""
    store.decide(always())
    view: i32
    value: i64
    for view, value in values:
        store.spend(5)
        if not (
            store.infer(ge(view, value), reason_of(DECISION, 0))
            and store.infer(le(view, value), reason_of(DECISION, 0))
        ):
            store.drop_pending()
            return False
    return store.propagate()


def prunings(store: Store) -> list[tuple[list[Pair], Pair]]:
    """Each pruning of the current level with its reason, in full and in its weakest form."""
    found = []
    first: i32 = store.levels[store.level - 1].events
    for index in range(first, store.event_count):
        event = store.events + index
        if event.reason.source == DECISION:
            continue
        above: i64
        for above in {event.old, event.new - 1}:
            store.explain(event.reason, exceeds(event.view, above), index)
            found.append((_take_citation(store, index), to_pair(exceeds(event.view, above))))
    return found


def conflict(store: Store) -> list[Pair]:
    store.explain_conflict()
    return _take_citation(store, store.event_count)


@cython.cfunc
def _take_citation(store: Store, moment: i32) -> list[Pair]:
    cited = []
    for index in range(store.citation_start, store.cited.size):
        lit = store.cited.at[index]
        if not holds(store, lit) or event_of(store, lit) >= moment:
            raise AssertionError(f"the reason cites {to_pair(lit)}, which was not yet true")
        cited.append(to_pair(lit))
    store.cited.size = store.citation_start
    return cited
