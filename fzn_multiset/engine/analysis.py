"""First-UIP conflict analysis. Each event is explained only as far as the conflict needs its bound."""

import cython
from cython.cimports.fzn_multiset.engine.base import (
    CLAUSE,
    DECISION,
    Ints,
    Lit,
    Lits,
    Reason,
    exceeds,
    i32,
    i64,
    negate,
    never,
    pad_ints,
    push_int,
    push_lit,
    reserve,
)
from cython.cimports.fzn_multiset.engine.bounds import event_of, rests_on_limit
from cython.cimports.fzn_multiset.engine.records import ESSENTIAL, NEEDED, REDUNDANT, UNSEEN, Mark, header_of
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.libc.stdlib import free

_MINIMISATION_DEPTH = cython.declare(i32, 20)
# In a level with more events, a view may have a long chain of them.
_LONG_LEVEL = cython.declare(i32, 2_000)
_MOST_NEW_ATOMS = cython.declare(i32, 1 << 17)


class Audience:
    def offer(self, clause: Lits, lbd: i32) -> cython.int:
        """Hears a learned clause."""
        raise NotImplementedError


@cython.final
@cython.cclass
class Analyser:
    """Works on the conflict that the store's open citation holds."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.marks: cython.pointer[Mark] = cython.NULL
        self.mark_capacity = self.open_count = self.level = self.stamp = 0
        self.marked = Ints(cython.NULL, 0, 0)
        self.earlier = Ints(cython.NULL, 0, 0)
        self.level_stamps = Ints(cython.NULL, 0, 0)
        self.view_places = Ints(cython.NULL, 0, 0)
        self.clause = Lits(cython.NULL, 0, 0)
        self.involved = Lits(cython.NULL, 0, 0)
        self.backjump_level = self.lbd = 0
        # The reasons of a larger propagator cost much, and hardly ever make a literal redundant.
        self.largest_to_minimise = 0
        # If the first decision is a premise, it stands in a clause for all that its level implies.
        self.has_premise = self.needs_premise = False
        self.most_atoms = store.atom_count + _MOST_NEW_ATOMS

    def __dealloc__(self) -> None:
        free(self.marks)
        free(self.marked.at)
        free(self.earlier.at)
        free(self.level_stamps.at)
        free(self.view_places.at)
        free(self.clause.at)
        free(self.involved.at)

    def conflict_level(self) -> i32:
        store = self.store
        level: i32 = 0
        for index in range(store.citation_start, store.cited.size):
            event: i32 = event_of(store, store.cited.at[index])
            if event >= 0:
                level = max(level, store.events[event].level)
        return level

    def learn(self, level: i32) -> cython.int:
        """Derives `clause`, which asserts its first literal at `backjump_level`."""
        self.prepare()
        self.level = level
        self.absorb_citation()
        store = self.store
        first: i32 = store.levels[level - 1].events
        event: i32 = store.event_count - 1
        # Finding an old bound walks down its view's chain, so a long level is taken back along the way.
        is_long: cython.bint = event - first > _LONG_LEVEL
        rewound: i32 = store.event_count
        while True:
            while self.marks[event].state != NEEDED:
                event -= 1
            if self.open_count == 1:
                break
            if is_long:
                rewound = _rewind(store, rewound, event + 1)
            self.resolve(event)
        for index in range(self.marked.size):
            seen: i32 = self.marked.at[index]
            push_lit(
                cython.address(self.involved), exceeds(self.store.events[seen].view, self.marks[seen].above)
            )
        if is_long:
            rewound = _rewind(store, rewound, first)
        self.minimise()
        _replay(store, rewound)
        self.assemble(event)
        self.clear()
        return 0

    def find_decisions(self) -> cython.int:
        """Follows the open citation back to the root. `involved` then holds the decisions that it rests on.

        On the way, the store learns whether it rests on a limit.
        """
        self.prepare()
        self.level = 0
        self.absorb_citation()
        event: i32 = self.store.event_count - 1
        while self.open_count:
            if self.marks[event].state == NEEDED:
                if self.store.events[event].reason.source == DECISION:
                    push_lit(
                        cython.address(self.involved),
                        exceeds(self.store.events[event].view, self.marks[event].above),
                    )
                self.resolve(event)
            event -= 1
        self.clear()
        return 0

    def prepare(self) -> cython.int:
        known: i32 = self.mark_capacity
        reserve(
            cython.address(self.marks),
            cython.address(self.mark_capacity),
            self.store.event_count,
            cython.sizeof(Mark),
        )
        for event in range(known, self.mark_capacity):
            self.marks[event].state = UNSEEN
        pad_ints(cython.address(self.level_stamps), self.store.level + 1)
        pad_ints(cython.address(self.view_places), 2 * self.store.variable_count)
        self.open_count = self.earlier.size = self.involved.size = 0
        self.needs_premise = False
        return 0

    def absorb_citation(self) -> cython.int:
        store = self.store
        store.work_left -= store.cited.size - store.citation_start
        for index in range(store.citation_start, store.cited.size):
            lit: Lit = store.cited.at[index]
            event: i32 = event_of(store, lit)
            if event < 0:
                store.relied_on_limit |= rests_on_limit(store, lit)
            elif self.is_given(event):
                continue
            elif self.marks[event].state == NEEDED:
                self.marks[event].above = max(self.marks[event].above, lit.above)
            else:
                self.marks[event] = Mark(lit.above, NEEDED)
                push_int(cython.address(self.marked), event)
                if store.events[event].level >= self.level:
                    self.open_count += 1
                else:
                    push_int(cython.address(self.earlier), event)
        store.cited.size = store.citation_start
        return 0

    def is_given(self, event: i32) -> cython.bint:
        if self.has_premise and self.store.events[event].level == 1 and self.level > 1:
            self.needs_premise = True
            return True
        return False

    def resolve(self, event: i32) -> cython.int:
        store = self.store
        reason: Reason = store.events[event].reason
        if reason.source == CLAUSE:
            header_of(store.arena.at, reason.detail).activity += store.clause_bump
        self.marks[event].state = UNSEEN
        self.open_count -= 1
        if store.auditor is not None:
            store.auditor.see_reason(event, self.marks[event].above)
        store.explain(reason, exceeds(store.events[event].view, self.marks[event].above), event)
        self.absorb_citation()
        return store.spend(1)

    def minimise(self) -> cython.int:
        """Drops from `earlier` the events that follow from the others."""
        self.stamp = self.stamp % 1_000_000_000 + 2
        for index in range(self.earlier.size):
            self.level_stamps.at[self.store.events[self.earlier.at[index]].level] = self.stamp
        kept: i32 = 0
        for index in range(self.earlier.size):
            event: i32 = self.earlier.at[index]
            if not self.is_redundant(event, self.marks[event].above, 0):
                self.earlier.at[kept] = event
                kept += 1
        self.earlier.size = kept
        return 0

    def is_redundant(self, event: i32, above: i64, depth: i32) -> cython.bint:
        store = self.store
        reason: Reason = store.events[event].reason
        if reason.source == DECISION or depth > _MINIMISATION_DEPTH:
            return False
        if reason.source >= 0 and store.slots[reason.source].size > self.largest_to_minimise:
            return False
        start: i32 = store.cited.size
        store.explain(reason, exceeds(store.events[event].view, above), event)
        store.spend(store.cited.size - start)
        redundant: cython.bint = True
        index: i32 = start
        while redundant and index < store.cited.size:
            lit: Lit = store.cited.at[index]
            index += 1
            cause: i32 = event_of(store, lit)
            if cause < 0:
                redundant = not rests_on_limit(store, lit)
                continue
            if self.is_given(cause):
                continue
            mark = self.marks + cause
            if mark.state != UNSEEN:
                redundant = mark.state != ESSENTIAL and mark.above >= lit.above
                continue
            redundant = self.level_stamps.at[store.events[cause].level] == self.stamp and self.is_redundant(
                cause, lit.above, depth + 1
            )
            mark[0] = Mark(lit.above, REDUNDANT if redundant else ESSENTIAL)
            push_int(cython.address(self.marked), cause)
        store.cited.size = start
        if redundant and store.auditor is not None:
            store.auditor.see_reason(event, above)
        return redundant

    def assemble(self, cut: i32) -> cython.int:
        """Writes the clause: of several bounds on one view, only the latest counts."""
        events = self.store.events
        places = self.view_places.at
        places[events[cut].view] = cut
        for index in range(self.earlier.size):
            event: i32 = self.earlier.at[index]
            places[events[event].view] = max(places[events[event].view], event)
        self.clause.size = self.backjump_level = 0
        self.lbd = 1
        push_lit(cython.address(self.clause), negate(exceeds(events[cut].view, self.marks[cut].above)))
        for index in range(self.earlier.size):
            event = self.earlier.at[index]
            if places[events[event].view] != event:
                continue
            lit: Lit = negate(exceeds(events[event].view, self.marks[event].above))
            push_lit(cython.address(self.clause), lit)
            level: i32 = events[event].level
            if self.level_stamps.at[level] == self.stamp:
                self.level_stamps.at[level] = self.stamp + 1
                self.lbd += 1
            if level > self.backjump_level:
                self.backjump_level = level
                self.clause.at[self.clause.size - 1] = self.clause.at[1]
                self.clause.at[1] = lit
        if self.needs_premise:
            premise = events + self.store.levels[0].events
            push_lit(cython.address(self.clause), negate(exceeds(premise.view, premise.new - 1)))
            self.backjump_level = max(self.backjump_level, 1)
        if self.clause.size == 2 and self.store.atom_count > self.most_atoms:
            # A pair is never forgotten, and a bound that creeps through search learns one for each step.
            push_lit(cython.address(self.clause), never())
        return 0

    def clear(self) -> cython.void:
        for index in range(self.marked.size):
            event: i32 = self.marked.at[index]
            self.marks[event].state = UNSEEN
            self.view_places.at[self.store.events[event].view] = 0
        self.marked.size = 0


@cython.cfunc
@cython.exceptval(check=False)
def _rewind(store: Store, end: i32, first: i32) -> i32:
    """Gives the views their bounds from before the first of these events, until `_replay` or backtracking."""
    for index in range(end - 1, first - 1, -1):
        event = store.events + index
        store.lo[event.view], store.views[event.view].last_event = event.old, event.previous
    return first


@cython.cfunc
@cython.exceptval(check=False)
def _replay(store: Store, first: i32) -> cython.void:
    for index in range(first, store.event_count):
        event = store.events + index
        store.lo[event.view], store.views[event.view].last_event = event.new, index
