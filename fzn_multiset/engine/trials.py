"""Supposes literals at the root, to see what propagation makes of them."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import (
    DECISION,
    always,
    from_pair,
    reason_of,
)
from cython.cimports.fzn_multiset.engine.bounds import lower
from cython.cimports.fzn_multiset.engine.store import Propagator, Store


def is_exact(store: Store) -> bool:
    """Whether no bound at the root rests on a limit, so that no trial can."""
    for view in range(2 * store.variable_count):  # noqa: SIM110 (a generator would not be compiled)
        if store.views[view].proved != lower(store, view):
            return False
    return True


def active_propagators(store: Store) -> list[Propagator]:
    return [
        store.propagators[number]
        for number in range(store.propagator_count)
        if not (store.slots[number].asleep or store.slots[number].is_hidden)
    ]


def set_aside(store: Store, largest: int) -> None:
    """Opens a level below which larger propagators sleep, so that trials stay local. The caller goes back."""
    store.decide(always())
    for number in range(store.propagator_count):
        if store.slots[number].size > largest:
            store.assign(cython.address(store.slots[number].asleep), True)
    store.spend(store.propagator_count)


def consequences(store: Store, literals: list[tuple[int, int]]) -> dict[int, int] | None:
    """The views whose bounds the literals raise, and how far; None if they cannot all hold."""
    store.decide(always())
    holds: cython.bint = True
    for literal in literals:
        holds = holds and store.infer(from_pair(literal), reason_of(DECISION, 0))
    found = None
    if not holds:
        store.drop_pending()
    elif store.propagate():
        found = {store.events[each].view: store.events[each].new for each in range(store.event_count)}
    store.spend(50 + 4 * store.event_count)
    store.backtrack(store.level - 1)
    return found
