"""What a store holds, for those who want to see the model in another form."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import Lit, i32, to_pair
from cython.cimports.fzn_multiset.engine.records import GIVEN_PAIR, HEADER_CELLS, header_of, literal_of
from cython.cimports.fzn_multiset.engine.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_multiset.engine.description import Listener


def describe_propagators(
    store: Store, listener: Listener, announce: Callable[[int], None] | None = None
) -> None:
    """`announce` hears the number of each, before it speaks."""
    for number in range(store.propagator_count):
        if not (store.slots[number].asleep or store.slots[number].is_hidden):
            if announce is not None:
                announce(number)
            store.propagators[number].describe(store, listener)
        store.spend(5)


def model_clauses(store: Store, most_literals: i32, shortest: i32 = 2) -> list[list[tuple[int, int]]]:
    """The permanent clauses that are still open, as far as the limit. None only defines a value's literal."""
    found: list[list[tuple[int, int]]] = []
    pair = store.view_array((0, 0))
    for atom in range(store.atom_count if shortest <= 2 else 0):
        record = store.atoms + atom
        store.spend(record.watch_count)
        for index in range(record.watch_count):
            pair[0], pair[1] = atom ^ 1, record.watches[index].blocker
            if record.watches[index].clause == GIVEN_PAIR and pair[0] < pair[1] and most_literals > 0:
                most_literals -= _collect(store, pair, 2, found)
    clause: i32 = 0
    while clause < store.arena.size and most_literals > 0:
        header = header_of(store.arena.at, clause)
        if header.lbd == 0 and header.size >= shortest:
            most_literals -= _collect(store, store.arena.at + clause + HEADER_CELLS, header.size, found)
        clause += HEADER_CELLS + header.size
        store.spend(1)
    return found


@cython.cfunc
def _collect(store: Store, atoms: cython.pointer[i32], size: i32, found: list[list[tuple[int, int]]]) -> i32:
    is_mixed: cython.bint = size == 2 and store.atoms[atoms[0]].view == store.atoms[atoms[1]].view ^ 1
    for index in range(size):
        lit: Lit = literal_of(store.atoms, atoms[index])
        if store.views[lit.view].proved > lit.above:
            return 0
        is_mixed |= _subject(store, lit.view) != _subject(store, store.atoms[atoms[0]].view)
    if not is_mixed:
        return 0
    found.append([to_pair(literal_of(store.atoms, atoms[index])) for index in range(size)])
    store.spend(10 * size)
    return size


@cython.cfunc
@cython.exceptval(check=False)
def _subject(store: Store, view: i32) -> i32:
    return store.owner_of(view) or view & ~1
