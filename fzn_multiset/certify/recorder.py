"""Hears the search, and writes each learned clause and each bound at the root with the reasons behind it."""

from __future__ import annotations

from heapq import heappop, heappush

import cython
from cython.cimports.fzn_multiset.engine.base import (
    AXIOM,
    CITED,
    DECISION,
    LARGEST,
    Ints,
    Lit,
    Lits,
    Reason,
    exceeds,
    from_pair,
    i32,
    i64,
    negate,
    pad_ints,
    push_lit,
    to_pair,
    u64,
)
from cython.cimports.fzn_multiset.engine.bounds import event_of, holds, is_false, rests_on_limit
from cython.cimports.fzn_multiset.engine.clauses import Auditor
from cython.cimports.fzn_multiset.engine.records import HEADER_CELLS, header_of, literal_of
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.libc.stdlib import free, qsort

from fzn_multiset.certify import Unjustified

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from fzn_multiset.engine.views import Literal

# So many clauses that the engine no longer has may pile up before the checker is told to forget them.
_MOST_STALE = cython.declare(i32, 5_000)
# The explanations that were proved one by one are kept for reuse until there are so many.
_MOST_EXPLANATIONS = cython.declare(i32, 100_000)


@cython.final
@cython.cclass
class Recorder(Auditor):
    """The engine's clauses carry no names, so each is known here by a hash of its literals."""

    store: Store
    notary: Any
    # By hash: the name of a clause in the proof, or the origin of one that nothing has needed yet.
    lasting: dict[Any, Any]
    learned: dict[Any, Any]
    explanations: dict[Any, Any]
    # By view: its term's name, and the bound that the proof has established.
    names: list[Any]
    established: Lits
    # By view: the literal that was last written, and its text. Most views come with the same one again.
    worded: Lits
    texts: list[Any]
    # By propagator: what `reasons.py` has for it.
    rules: list[Any]
    # By event: the propagator that cited its reason.
    sources: Ints
    # The events behind the clause being learned, each in the place of a view.
    used: Lits
    # The view of the literal that orders symmetric rows. The proof takes it as true.
    ordering = cython.declare(i32, visibility="public")
    # Whether that is all that the first level supposes.
    is_ordered: cython.bint

    def __init__(self, store: Store, notary: Any) -> None:
        self.store, self.notary, self.keeps_reasons, self.ordering = store, notary, True, -1
        self.lasting, self.learned, self.explanations = {}, {}, {}
        self.names, self.texts, self.rules = [], [], []
        store.auditor = self

    def __dealloc__(self) -> None:
        free(self.established.at)
        free(self.worded.at)
        free(self.sources.at)
        free(self.used.at)

    @cython.cfunc
    @cython.exceptval(-1, check=True)
    def see_clause(self, lits: cython.pointer[Lit], size: i32, is_learned: cython.bint) -> cython.int:
        try:
            if is_learned:
                self.record_learned(lits, size)
            else:
                self.note_posted(lits, size)
        except Unjustified as failure:
            self.notary.give_up(failure)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=True)
    def see_reason(self, event: i32, above: i64) -> cython.int:
        return push_lit(cython.address(self.used), exceeds(event, above))

    @cython.cfunc
    @cython.exceptval(-1, check=True)
    def see_events(self) -> cython.int:
        store = self.store
        pad_ints(cython.address(self.sources), store.event_count)
        for index in range(store.events_woken, store.event_count):
            self.sources.at[index] = store.running
            if store.level == 1:
                self.is_ordered = (
                    store.events[index].view == self.ordering
                    if index == store.levels[0].events
                    else self.is_ordered and store.events[index].reason.source != DECISION
                )
        if store.level == 0 or (store.level == 1 and self.is_ordered):
            try:
                for index in range(store.events_woken, store.event_count):
                    self.record_bound(index)
            except Unjustified as failure:
                self.notary.give_up(failure)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=True)
    def see_conflict(self) -> cython.int:
        self.used.size = 0
        self.see_events()
        if self.store.level == 0:
            self.record_refutation()
        return 0

    def see_propagators(self) -> None:
        pass

    def see_row(self, what: str, terms: Any, steps: Any, limit: int) -> None:
        pass

    def see_demand(self, literals: Iterable[Literal]) -> None:
        self.notary.see_demand(literals)

    def record_refutation(self) -> None:
        """The latest conflict rests on nothing but the root."""
        store = self.store
        if store.auditor is not self or self.notary.graph.is_refuted or store.relied_on_limit:
            return
        opposite: Lit = negate(store.failed_literal)
        if self.is_limited(store.failed_reason, store.failed_literal, store.event_count) or (
            store.has_limits and not self.is_proved(opposite)
        ):
            return
        try:
            self.notary.writer.bound([], [self.conflict_move()])
        except Unjustified as failure:
            self.notary.give_up(failure)

    def name_of(self, literals: list[Literal]) -> str:
        """Of one of the engine's permanent clauses."""
        key: u64 = 0
        for each in literals:
            key += _hash(from_pair(each))
        found = self.lasting.get(key)
        if type(found) is not str:
            found = self.lasting[key] = self.notary.name_of_clause(literals, found)
        return found

    def moves_behind(self, literals: list[Literal]) -> list[str]:
        """Those that lead from the decisions to these true literals."""
        start: i32 = self.store.cited.size
        for each in literals:
            push_lit(cython.address(self.store.cited), from_pair(each))
        self.trace(start)
        return self.used_moves()

    def moves_to_conflict(self) -> list[str]:
        store = self.store
        start: i32 = self.cite(store.failed_reason, store.failed_literal, store.event_count)
        push_lit(cython.address(store.cited), negate(store.failed_literal))
        self.trace(start)
        return [*self.used_moves(), self.conflict_move()]

    @cython.cfunc
    @cython.exceptval(-1)
    def trace(self, start: i32) -> cython.int:
        """Takes back the literals cited from `start` on, and notes all events behind them as used."""
        store = self.store
        needed: dict[int, int] = {}
        waiting: list[int] = []
        self.used.size = 0
        while True:
            for index in range(start, store.cited.size):
                lit: Lit = store.cited.at[index]
                event: i32 = event_of(store, lit)
                if event >= 0 and event not in needed:
                    heappush(waiting, -event)
                needed[event] = max(needed.get(event, lit.above), lit.above)
            store.cited.size = start
            if not waiting:
                return 0
            event = -heappop(waiting)
            self.see_reason(event, needed[event])
            self.cite(store.events[event].reason, exceeds(store.events[event].view, needed[event]), event)

    @cython.cfunc
    @cython.exceptval(-1)
    def note_posted(self, lits: cython.pointer[Lit], size: i32) -> cython.int:
        """Simplifies the clause as the store is about to."""
        store = self.store
        count: i32 = 0
        key: u64 = 0
        first: Lit = exceeds(-1, 0)
        for index in range(size):
            lit: Lit = lits[index]
            if holds(store, lit):
                return 0
            if is_false(store, lit):
                if store.has_limits and rests_on_limit(store, negate(lit)):
                    self.notary.stop()
                    return 0
            elif count == 0 or lit.view == first.view:
                first = exceeds(lit.view, min(lit.above, first.above) if count else lit.above)
                count = max(count, 1)
            else:
                count += 1
                key += _hash(lit)
        if count > 1:
            self.lasting.setdefault(key + _hash(first), self.notary.origin)
        else:
            self.notary.see_unit([to_pair(first)] if count else [])
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def record_bound(self, index: i32) -> cython.int:
        event = self.store.events + index
        lit: Lit = exceeds(event.view, event.new - 1)
        while self.established.size <= lit.view:
            push_lit(cython.address(self.established), exceeds(0, ~LARGEST))
        if lit.above < self.established.at[lit.view].above or self.store.auditor is not self:
            return 0
        if self.is_limited(event.reason, lit, index):
            return 0
        literal = self.notary.literal(to_pair(lit))
        if literal[0].lower() < literal[1] and not self.notary.graph.is_refuted:
            if event.reason.source == AXIOM:
                self.notary.see_unit([to_pair(lit)])
            else:
                self.notary.writer.bound([literal], [self.move(event.reason, lit, index)])
        self.established.at[lit.view].above = event.new
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def is_limited(self, reason: Reason, lit: Lit, moment: i32) -> cython.bint:
        """Whether the reason cites what only follows from the limits that unbounded variables are given."""
        store = self.store
        limited: cython.bint = False
        if store.has_limits:
            start: i32 = self.cite(reason, lit, moment)
            for index in range(start, store.cited.size):
                limited |= not self.is_proved(store.cited.at[index])
            store.cited.size = start
        return limited

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_proved(self, lit: Lit) -> cython.bint:
        return not rests_on_limit(self.store, lit) or (
            lit.view < self.established.size and lit.above < self.established.at[lit.view].above
        )

    @cython.cfunc
    @cython.exceptval(-1)
    def record_learned(self, lits: cython.pointer[Lit], size: i32) -> cython.int:
        store, writer = self.store, self.notary.writer
        if store.relied_on_limit or self.notary.is_over():
            self.notary.stop()
            return 0
        self.forget_stale()
        key: u64 = 0
        for index in range(size):
            key += _hash(lits[index])
        if size == 1:
            writer.bound([self.notary.literal(to_pair(lits[0]))], self.learning_moves())
        elif key not in self.learned and type(self.lasting.get(key)) is not str:
            head = " ".join([self.words(lits[index]) for index in range(size)])
            chain, name = " ".join(self.learning_moves()), writer.new_name("c")
            writer.write(f"clause {name} {head} : {chain}\n")
            # The engine never forgets a pair, nor should a clause be forgotten that was also posted.
            (self.lasting if size == 2 or key in self.lasting else self.learned)[key] = name
        return 0

    @cython.cfunc
    def learning_moves(self) -> list[str]:
        return [*self.used_moves(), self.conflict_move()]

    @cython.cfunc
    def used_moves(self) -> list[str]:
        qsort(self.used.at, self.used.size, cython.sizeof(Lit), _earlier_first)
        moves: list[str] = []
        for index in range(self.used.size):
            used: Lit = self.used.at[index]
            event = self.store.events + used.view
            # A clause is known by all its literals, so by the whole bound that it gave.
            above: i64 = used.above if event.reason.source >= 0 else event.new - 1
            move = self.move(event.reason, exceeds(event.view, above), used.view)
            if not moves or move is not moves[len(moves) - 1]:
                moves.append(move)
        return moves

    @cython.cfunc
    def conflict_move(self) -> str:
        return self.move(self.store.failed_reason, self.store.failed_literal, self.store.event_count)

    @cython.cfunc
    def move(self, reason: Reason, lit: Lit, moment: i32) -> str:
        """What makes the checker infer the literal from the bounds that its reason cites."""
        store = self.store
        if reason.source == AXIOM or reason.source == DECISION:
            return ""
        source: i32 = reason.source
        if source == CITED:
            source = self.sources.at[moment] if moment < store.event_count else store.running
        rule = None
        if source >= 0:
            while len(self.rules) <= source:
                self.rules.append(False)
            if (rule := self.rules[source]) is False:
                rule = self.rules[source] = self.notary.rule_for(store.propagators[source], source)
            if type(rule) is str:
                return f"( {self.words(lit)} {rule} )"
            if rule is not None and rule is self.notary.scribe:
                return rule.rule_of(store.propagators[source].case(reason.detail))
        start: i32 = self.cite(reason, lit, moment)
        end: i32 = store.cited.size
        store.cited.size = start
        if rule is not None:
            return f"( {self.words(lit)} {rule(store.propagators[source].case(reason.detail))} )"
        key: u64 = _hash(lit)
        for index in range(start, end):
            if source < 0 or event_of(store, store.cited.at[index]) >= 0:
                key += _hash(negate(store.cited.at[index]))
        table = self.explanations if source >= 0 else self.learned if key in self.learned else self.lasting
        found = table.get(key)
        if type(found) is not str:
            clause = [to_pair(lit)]
            for index in range(start, end):
                if event_of(store, store.cited.at[index]) >= 0:
                    clause.append(to_pair(negate(store.cited.at[index])))
            origin = self.notary.origin_of(source) if source >= 0 else found
            found = table[key] = self.notary.name_of_clause(clause, origin)
        return found

    @cython.cfunc
    @cython.exceptval(-1)
    def cite(self, reason: Reason, lit: Lit, moment: i32) -> i32:
        """Explains at no charge in work, so the search stays the same. Gives where the literals start."""
        store = self.store
        start: i32 = store.cited.size
        work_left: i64 = store.work_left
        store.is_auditing = True
        store.explain(reason, lit, moment)
        store.is_auditing, store.work_left = False, work_left
        return start

    @cython.cfunc
    def words(self, lit: Lit) -> str:
        while self.worded.size <= lit.view:
            push_lit(cython.address(self.worded), exceeds(-1, 0))
            self.names.append(None)
            self.texts.append(None)
        last: Lit = self.worded.at[lit.view]
        if last.view == lit.view and last.above == lit.above:
            return self.texts[lit.view]
        name = self.names[lit.view]
        if name is None:
            name = self.names[lit.view] = self.notary.writer.name(self.notary.term(lit.view))
        text = f"{name} {lit.above + 1}" if lit.above < LARGEST else f"{name} {to_pair(lit)[1]}"
        self.worded.at[lit.view], self.texts[lit.view] = lit, text
        return text

    @cython.cfunc
    @cython.exceptval(-1)
    def forget_stale(self) -> cython.int:
        store = self.store
        if len(self.explanations) > _MOST_EXPLANATIONS:
            self.notary.writer.line("forget", *self.explanations.values())
            self.explanations.clear()
        if len(self.learned) <= store.learned.size + _MOST_STALE:
            return 0
        kept = {}
        for index in range(store.learned.size):
            clause: i32 = store.learned.at[index]
            key: u64 = 0
            for cell in range(header_of(store.arena.at, clause).size):
                key += _hash(literal_of(store.atoms, store.arena.at[clause + HEADER_CELLS + cell]))
            if key in self.learned:
                kept[key] = self.learned.pop(key)
        self.notary.writer.line("forget", *self.learned.values())
        self.learned = kept
        return 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _hash(lit: Lit) -> u64:
    """The finaliser of SplitMix64. A collision could only make the checker reject the proof."""
    mixed: u64 = cython.cast(u64, lit.above) * cython.cast(u64, 0x9E3779B97F4A7C15) + lit.view + 1
    mixed = (mixed ^ mixed >> 30) * cython.cast(u64, 0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> 27) * cython.cast(u64, 0x94D049BB133111EB)
    return mixed ^ mixed >> 31


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _earlier_first(first: cython.p_const_void, second: cython.p_const_void) -> cython.int:
    return cython.cast(cython.pointer[Lit], first).view - cython.cast(cython.pointer[Lit], second).view
