"""Bounds the memory of learning: drops the less useful half of the learned clauses, and unused atoms."""

import cython
from cython.cimports.fzn_multiset.engine.base import CLAUSE, i32, push_int, resize
from cython.cimports.fzn_multiset.engine.records import (
    HEADER_CELLS,
    STRONGEST_ATOM,
    WEAKEST_ATOM,
    Watch,
    header_of,
)
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.libc.string import memmove

_DROPPED = cython.declare(i32, -2)
# Clauses of this literal block distance (LBD) or less, the glue clauses, are the last to go.
_PRECIOUS_LBD = cython.declare(i32, 2)


def forget_half(store: Store) -> None:
    """Call at a fixpoint. `resume` in each header carries the clause's fate, then its new place."""
    _condemn(store)
    _assign_places(store)
    _redirect(store)
    _compact(store)
    _release_atoms(store)


@cython.cfunc
def _condemn(store: Store) -> cython.int:
    ranked = []
    for index in range(store.learned.size):
        header = header_of(store.arena.at, store.learned.at[index])
        header.activity /= store.clause_bump
        ranked.append((header.activity + (header.lbd <= _PRECIOUS_LBD), store.learned.at[index]))
    store.clause_bump = 1.0
    ranked.sort()
    for _, clause in ranked[: len(ranked) // 2]:
        header_of(store.arena.at, clause).resume = _DROPPED
    for event in range(store.event_count):
        if store.events[event].reason.source == CLAUSE:
            header_of(store.arena.at, store.events[event].reason.detail).resume = 0
    return 0


@cython.cfunc
def _assign_places(store: Store) -> cython.int:
    clause: i32 = 0
    place: i32 = 0
    while clause < store.arena.size:
        header = header_of(store.arena.at, clause)
        clause += HEADER_CELLS + header.size
        if header.resume != _DROPPED:
            header.resume = place
            place += HEADER_CELLS + header.size
    return 0


@cython.cfunc
def _redirect(store: Store) -> cython.int:
    for event in range(store.event_count):
        reason = cython.address(store.events[event].reason)
        if reason.source == CLAUSE:
            reason.detail = header_of(store.arena.at, reason.detail).resume
    for atom in range(store.atom_count):
        record = store.atoms + atom
        kept: i32 = 0
        for index in range(record.watch_count):
            watch: Watch = record.watches[index]
            if watch.clause >= 0:
                watch.clause = header_of(store.arena.at, watch.clause).resume
            if watch.clause != _DROPPED:
                record.watches[kept] = watch
                kept += 1
        record.watch_count = kept
        if record.watch_capacity > 2 * kept + 16:
            resize(
                cython.address(record.watches),
                cython.address(record.watch_capacity),
                kept + 4,
                cython.sizeof(Watch),
            )
    return 0


@cython.cfunc
def _compact(store: Store) -> cython.int:
    clause: i32 = 0
    end: i32 = store.arena.size
    store.arena.size = store.learned.size = 0
    while clause < end:
        header = header_of(store.arena.at, clause)
        cells: i32 = HEADER_CELLS + header.size
        if header.resume != _DROPPED:
            header.resume = 2
            if header.lbd:
                push_int(cython.address(store.learned), store.arena.size)
            memmove(store.arena.at + store.arena.size, header, cells * cython.sizeof(i32))
            store.arena.size += cells
        clause += cells
    return 0


@cython.cfunc
def _release_atoms(store: Store) -> cython.int:
    flags = bytearray(store.atom_count // 2)
    used = cython.cast(cython.p_char, flags)
    clause: i32 = 0
    while clause < store.arena.size:
        cells: i32 = HEADER_CELLS + header_of(store.arena.at, clause).size
        for cell in range(clause + HEADER_CELLS, clause + cells):
            used[store.arena.at[cell] >> 1] = True
        clause += cells
    for index in range(store.spare_atoms.size):
        used[store.spare_atoms.at[index] >> 1] = True
    for atom in range(2, store.atom_count, 2):
        if not (used[atom >> 1] or store.atoms[atom].watch_count or store.atoms[atom + 1].watch_count):
            weaker: i32 = store.atoms[atom + 1].stronger ^ 1
            stronger: i32 = store.atoms[atom].stronger
            _unlink(store, atom, weaker, stronger)
            _unlink(store, atom + 1, stronger ^ 1, weaker ^ 1)
            push_int(cython.address(store.spare_atoms), atom)
    store.recent_atom = STRONGEST_ATOM
    return 0


@cython.cfunc
def _unlink(store: Store, atom: i32, weaker: i32, stronger: i32) -> cython.int:
    if weaker != WEAKEST_ATOM:
        store.atoms[weaker].stronger = stronger
    record = store.views + store.atoms[atom].view
    if record.next_atom == atom:
        record.next_atom = stronger
    if record.last_atom == atom:
        record.last_atom = weaker
    return 0
