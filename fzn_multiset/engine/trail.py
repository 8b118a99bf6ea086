"""Bounds of variables, and the record of how each came about."""

import cython
from cython.cimports.fzn_multiset.engine.base import (
    CITED,
    DECISION,
    LARGEST,
    NOW,
    Ints,
    Lit,
    Lits,
    Reason,
    exceeds,
    i32,
    i64,
    never,
    push_int,
    push_lit,
    reason_of,
    reserve,
)
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.engine.records import (
    STRONGEST_ATOM,
    WEAKEST_ATOM,
    Atom,
    Event,
    Level,
    Saved,
    View,
)
from cython.cimports.libc.stdlib import free


class Trail(Memory):
    def __init__(self) -> None:
        Memory.__init__(self)
        self.lo: cython.pointer[i64] = cython.NULL
        self.views: cython.pointer[View] = cython.NULL
        self.variable_count = self.bound_capacity = self.view_capacity = 0
        self.events: cython.pointer[Event] = cython.NULL
        self.event_count = self.event_capacity = self.events_woken = 0
        self.levels: cython.pointer[Level] = cython.NULL
        self.level = self.level_capacity = 0
        self.saved: cython.pointer[Saved] = cython.NULL
        self.saved_count = self.saved_capacity = 0
        self.cited = Lits(cython.NULL, 0, 0)
        self.citation_start = 0
        self.moment = NOW
        self.atoms: cython.pointer[Atom] = cython.NULL
        self.truth: cython.pointer[cython.uchar] = cython.NULL
        self.atom_count = self.atom_capacity = self.truth_capacity = 0
        self.fresh_atoms = Ints(cython.NULL, 0, 0)
        self.failed_literal = never()
        self.failed_reason = reason_of(DECISION, 0)
        self.has_limits = self.relied_on_limit = False
        self.add_atom_pair(exceeds(0, LARGEST))
        self.truth[WEAKEST_ATOM] = True
        self.new_variable(0, 0)

    def __dealloc__(self) -> None:
        for view in range(2 * self.variable_count):
            free(self.views[view].subscribers)
        for atom in range(self.atom_count):
            free(self.atoms[atom].watches)
        free(self.lo)
        free(self.views)
        free(self.events)
        free(self.levels)
        free(self.saved)
        free(self.cited.at)
        free(self.atoms)
        free(self.truth)
        free(self.fresh_atoms.at)

    def new_variable(self, low: int, high: int) -> int:
        """The view of a new variable in low..high. A bound beyond 64 bits becomes a limit."""
        view: i32 = self.add_variable(max(low, -LARGEST), min(high, LARGEST))
        if low < -LARGEST:
            self.views[view].proved = ~LARGEST
        if high > LARGEST:
            self.views[view + 1].proved = ~LARGEST
        self.has_limits |= low < -LARGEST or high > LARGEST
        return view

    def add_variable(self, low: i64, high: i64) -> i32:
        view: i32 = 2 * self.variable_count
        reserve(cython.address(self.lo), cython.address(self.bound_capacity), view + 2, cython.sizeof(i64))
        reserve(cython.address(self.views), cython.address(self.view_capacity), view + 2, cython.sizeof(View))
        self.lo[view] = low
        self.lo[view + 1] = -high
        self.views[view] = View(-1, STRONGEST_ATOM, WEAKEST_ATOM, 0, cython.NULL, low, low, 0, 0)
        self.views[view + 1] = View(-1, STRONGEST_ATOM, WEAKEST_ATOM, 0, cython.NULL, -high, -high, 0, 0)
        self.variable_count += 1
        return view

    def add_atom_pair(self, lit: Lit) -> i32:
        atom: i32 = self.atom_count
        reserve(cython.address(self.atoms), cython.address(self.atom_capacity), atom + 2, cython.sizeof(Atom))
        reserve(cython.address(self.truth), cython.address(self.truth_capacity), atom + 2, 1)
        self.atoms[atom] = Atom(lit.above, lit.view, STRONGEST_ATOM, cython.NULL, 0, 0)
        self.atoms[atom + 1] = Atom(~lit.above, lit.view ^ 1, STRONGEST_ATOM, cython.NULL, 0, 0)
        self.truth[atom] = self.truth[atom + 1] = False
        self.atom_count += 2
        return atom

    def infer(self, lit: Lit, reason: Reason) -> cython.bint:
        """Makes `lit` true: the one way to narrow a domain. False means a conflict."""
        view: i32 = lit.view
        old: i64 = self.lo[view]
        if old > lit.above:
            return True
        if self.lo[view ^ 1] > ~lit.above:
            # A propagator need only explain as much as it takes to pass the other bound.
            self.failed_literal = exceeds(view, -self.lo[view ^ 1]) if reason.source >= 0 else lit
            self.failed_reason = reason
            return False
        reserve(
            cython.address(self.events),
            cython.address(self.event_capacity),
            self.event_count + 1,
            cython.sizeof(Event),
        )
        record = self.views + view
        self.events[self.event_count] = Event(old, lit.above + 1, reason, view, record.last_event, self.level)
        record.last_event = self.event_count
        self.event_count += 1
        self.lo[view] = lit.above + 1
        atom: i32 = record.next_atom
        while self.atoms[atom].above <= lit.above:
            self.truth[atom] = True
            if self.atoms[atom].watch_count:
                push_int(cython.address(self.fresh_atoms), atom)
            record.last_atom = atom
            atom = self.atoms[atom].stronger
        record.next_atom = atom
        return True

    def citation(self) -> Reason:
        """The literals cited since the last call, as a reason. It may serve several prunings."""
        push_lit(cython.address(self.cited), exceeds(-1, self.citation_start))
        self.citation_start = self.cited.size
        return reason_of(CITED, self.cited.size - 1)

    def decide(self, lit: Lit) -> cython.int:
        """Opens a level with `lit`, which is neither true nor false."""
        reserve(
            cython.address(self.levels),
            cython.address(self.level_capacity),
            self.level + 1,
            cython.sizeof(Level),
        )
        self.levels[self.level] = Level(self.event_count, self.saved_count, self.cited.size)
        self.level += 1
        self.infer(lit, reason_of(DECISION, 0))
        return 0

    def assign(self, cell: cython.pointer[i64], value: i64) -> cython.int:
        """Sets a cell, which backtracking restores."""
        if self.level:
            reserve(
                cython.address(self.saved),
                cython.address(self.saved_capacity),
                self.saved_count + 1,
                cython.sizeof(Saved),
            )
            self.saved[self.saved_count] = Saved(cell, cell[0])
            self.saved_count += 1
        cell[0] = value
        return 0

    def snapshot(self, count: i32) -> bytes:
        """The lower bounds of the first `count` variables, as native 64-bit integers."""
        block = bytearray(count * cython.sizeof(i64))
        values = cython.cast(cython.pointer[i64], cython.cast(cython.p_char, block))
        for variable in range(count):
            values[variable] = self.lo[2 * variable]
        return bytes(block)

    def backtrack(self, level: i32) -> cython.int:
        if level >= self.level:
            return 0
        start: Level = self.levels[level]
        for index in range(self.event_count - 1, start.events - 1, -1):
            event = self.events + index
            record = self.views + event.view
            self.lo[event.view] = event.old
            record.last_event = event.previous
            atom: i32 = record.last_atom
            while self.atoms[atom].above >= event.old:
                self.truth[atom] = False
                record.next_atom = atom
                atom = self.atoms[atom ^ 1].stronger ^ 1
            record.last_atom = atom
        for index in range(self.saved_count - 1, start.saved - 1, -1):
            self.saved[index].cell[0] = self.saved[index].value
        self.event_count = self.events_woken = start.events
        self.saved_count = start.saved
        self.cited.size = self.citation_start = start.cited
        self.fresh_atoms.size = 0
        self.level = level
        return 0


def value_in(snapshot: bytes, view: i32) -> i64:
    if not 0 <= view >> 1 < len(snapshot) // 8:
        raise IndexError(view)
    value: i64 = cython.cast(cython.pointer[i64], cython.cast(cython.p_char, snapshot))[view >> 1]
    return -value if view & 1 else value
