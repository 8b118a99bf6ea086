"""Folds a level in which bounds have crept, so that the trail holds one event for each view.

The folded events share one reason: the level's decisions, and whatever their own reasons took from before.
"""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import DECISION, Lit, Reason, exceeds, i32, i64, reason_of
from cython.cimports.fzn_multiset.engine.bounds import cite
from cython.cimports.fzn_multiset.engine.records import Event, Level
from cython.cimports.fzn_multiset.engine.trail import Trail
from cython.cimports.libc.string import memcpy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def fold_level(trail: Trail, cite_reason: Callable[[int], None], fewest_steps: i32) -> set[int]:
    """Only if the level has so many events for each view. Gives the sources of the reasons that it drops."""
    start: Level = trail.levels[trail.level - 1]
    # The first event stays, since search reads the level's decision from it.
    first: i32 = start.events + 1
    views = [
        trail.events[index].view
        for index in range(first, trail.event_count)
        if trail.events[index].previous < first
    ]
    if not views or trail.event_count - first < fewest_steps * len(views):
        return set()
    if trail.events[start.events].reason.source != DECISION:
        return set()
    sources = {trail.events[index].reason.source for index in range(first, trail.event_count)}
    reached = [trail.lo[view] for view in views]
    premises: dict[int, int] = {}
    decided: dict[int, int] = {}
    _unwind(trail, cite_reason, first, premises, decided)

    trail.cited.size = trail.citation_start = start.cited
    for view, bound in decided.items():
        _record(trail, view, bound, reason_of(DECISION, 0))
    for index in range(start.events, trail.event_count):
        cite(trail, exceeds(trail.events[index].view, trail.events[index].new - 1))
    for view, above in premises.items():
        cite(trail, exceeds(view, above))
    reason: Reason = trail.citation()
    for view, bound in zip(views, reached, strict=True):
        _record(trail, view, bound, reason)
    trail.events_woken = trail.event_count
    _drop_repeated_saves(trail, start.saved)
    return sources


@cython.cfunc
def _unwind(
    trail: Trail,
    cite_reason: Callable[[int], None],
    first: i32,
    premises: dict[int, int],
    decided: dict[int, int],
) -> cython.int:
    """Takes back the events from `first` on, but not their atoms. Each is explained amid its own bounds."""
    block = bytearray(16 * trail.variable_count)
    before = cython.cast(cython.pointer[i64], cython.cast(cython.p_char, block))
    memcpy(before, trail.lo, len(block))
    for index in range(trail.event_count - 1, first - 1, -1):
        before[trail.events[index].view] = trail.events[index].old
    for index in range(trail.event_count - 1, first - 1, -1):
        event: Event = trail.events[index]
        trail.lo[event.view], trail.views[event.view].last_event = event.old, event.previous
        if event.reason.source == DECISION:
            decided.setdefault(event.view, event.new)
        cite_reason(index)
        for place in range(trail.citation_start, trail.cited.size):
            lit: Lit = trail.cited.at[place]
            if lit.above < before[lit.view]:
                premises[lit.view] = max(premises.get(lit.view, lit.above), lit.above)
        trail.cited.size = trail.citation_start
    trail.event_count = first
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def _record(trail: Trail, view: i32, bound: i64, reason: Reason) -> cython.void:
    if bound > trail.lo[view]:
        previous: i32 = trail.views[view].last_event
        trail.events[trail.event_count] = Event(trail.lo[view], bound, reason, view, previous, trail.level)
        trail.lo[view], trail.views[view].last_event = bound, trail.event_count
        trail.event_count += 1


@cython.cfunc
def _drop_repeated_saves(trail: Trail, first: i32) -> cython.int:
    """Backtracking needs only a cell's oldest value in the level."""
    seen: set[int] = set()
    kept: i32 = first
    for index in range(first, trail.saved_count):
        address = cython.cast(cython.Py_ssize_t, trail.saved[index].cell)
        if address not in seen:
            seen.add(address)
            trail.saved[kept] = trail.saved[index]
            kept += 1
    trail.saved_count = kept
    return 0
