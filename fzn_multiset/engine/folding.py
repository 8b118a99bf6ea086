"""Folds a level in which bounds have crept, so that the trail holds one event for each view.

The folded events share one reason: the level's decisions, and whatever their own reasons took from before.
"""

import cython
from cython.cimports.fzn_multiset.engine.base import DECISION, Lit, Reason, exceeds, i32, i64, reason_of
from cython.cimports.fzn_multiset.engine.bounds import cite
from cython.cimports.fzn_multiset.engine.records import Event, Level
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.libc.string import memcpy

# A level with fewer events for each view keeps its exact reasons.
_FEWEST_STEPS = cython.declare(i32, 8)


def fold_level(store: Store, fewest_steps: i32 = _FEWEST_STEPS) -> None:
    start: Level = store.levels[store.level - 1]
    # The first event stays, since search reads the level's decision from it.
    first: i32 = start.events + 1
    views = [
        store.events[index].view
        for index in range(first, store.event_count)
        if store.events[index].previous < first
    ]
    if not views or store.event_count - first < fewest_steps * len(views):
        return
    if store.events[start.events].reason.source != DECISION:
        return
    sources = {store.events[index].reason.source for index in range(first, store.event_count)}
    reached = [store.lo[view] for view in views]
    premises: dict[int, int] = {}
    decided: dict[int, int] = {}
    _unwind(store, first, premises, decided)

    store.cited.size = store.citation_start = start.cited
    for view, bound in decided.items():
        _record(store, view, bound, reason_of(DECISION, 0))
    for index in range(start.events, store.event_count):
        cite(store, exceeds(store.events[index].view, store.events[index].new - 1))
    for view, above in premises.items():
        cite(store, exceeds(view, above))
    reason: Reason = store.citation()
    for view, bound in zip(views, reached, strict=True):
        _record(store, view, bound, reason)
    store.events_woken = store.event_count
    for source in sources:
        if source >= 0:
            store.propagators[source].drop_notes(store)
    _drop_repeated_saves(store, start.saved)


@cython.cfunc
def _unwind(store: Store, first: i32, premises: dict[int, int], decided: dict[int, int]) -> cython.int:
    """Takes back the events from `first` on, but not their atoms. Each is explained amid its own bounds."""
    block = bytearray(16 * store.variable_count)
    before = cython.cast(cython.pointer[i64], cython.cast(cython.p_char, block))
    memcpy(before, store.lo, len(block))
    for index in range(store.event_count - 1, first - 1, -1):
        before[store.events[index].view] = store.events[index].old
    for index in range(store.event_count - 1, first - 1, -1):
        event: Event = store.events[index]
        store.lo[event.view], store.views[event.view].last_event = event.old, event.previous
        if event.reason.source == DECISION:
            decided.setdefault(event.view, event.new)
        store.explain(event.reason, exceeds(event.view, event.new - 1), index)
        for place in range(store.citation_start, store.cited.size):
            lit: Lit = store.cited.at[place]
            if lit.above < before[lit.view]:
                premises[lit.view] = max(premises.get(lit.view, lit.above), lit.above)
        store.cited.size = store.citation_start
    store.event_count = first
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def _record(store: Store, view: i32, bound: i64, reason: Reason) -> cython.void:
    if bound > store.lo[view]:
        previous: i32 = store.views[view].last_event
        store.events[store.event_count] = Event(store.lo[view], bound, reason, view, previous, store.level)
        store.lo[view], store.views[view].last_event = bound, store.event_count
        store.event_count += 1


@cython.cfunc
def _drop_repeated_saves(store: Store, first: i32) -> cython.int:
    """Backtracking needs only a cell's oldest value in the level."""
    seen: set[int] = set()
    kept: i32 = first
    for index in range(first, store.saved_count):
        address = cython.cast(cython.Py_ssize_t, store.saved[index].cell)
        if address not in seen:
            seen.add(address)
            store.saved[kept] = store.saved[index]
            kept += 1
    store.saved_count = kept
    return 0
