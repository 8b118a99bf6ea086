"""Propagators, their queue, and the fixpoint that they reach together with the clauses."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import (
    BINARY,
    CITED,
    CLAUSE,
    NOW,
    Lit,
    Reason,
    exceeds,
    from_pair,
    i32,
    i64,
    negate,
    reserve,
    wide,
)
from cython.cimports.fzn_multiset.engine.bounds import cite, rests_on_limit
from cython.cimports.fzn_multiset.engine.domains import Domains
from cython.cimports.fzn_multiset.engine.records import (
    HEADER_CELLS,
    PRIORITIES,
    WHEN_FIXED,
    Slot,
    Subscription,
    header_of,
    literal_of,
)
from cython.cimports.libc.stdlib import free

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from fzn_multiset.engine.description import Listener
    from fzn_multiset.engine.views import Inequality

# A unit of work is about one pruning, or a few variables looked at: a tick comes every millisecond or so.
_LOOKS_PER_UNIT = cython.declare(i32, 5)
_WORK_PER_TICK = cython.declare(i64, 50_000)
_MOST_ROOT_EVENTS = cython.declare(i32, 1 << 18)
# Once the trail's stacks have grown by so many entries, a level that creeps is folded.
_ROOM_TO_CREEP = cython.declare(i64, 1 << 17)
_LEAST_TO_FOLD = cython.declare(i64, 1 << 13)
# A level with fewer events for each view keeps its exact reasons.
_FEWEST_STEPS_TO_FOLD = cython.declare(i32, 8)
# So many more runs than there are propagators, in one propagation, suggest a cycle.
_FIRST_PATIENCE = cython.declare(i64, 5_000)
# Cheap propagators may creep for long towards a conflict that a costly one sees at once.
_WAIT_OF_THE_COSTLY = cython.declare(i64, 4_000)


class Propagator:
    """One constraint. Its constructor calls `store.enlist`, then subscribes to the views that it reads."""

    def __init__(self) -> None:
        self.number = -1

    def propagate(self, store: Store) -> cython.bint:
        """Narrows domains; False means a conflict. With every variable fixed it must decide."""
        raise NotImplementedError

    def explain(self, store: Store, detail: i32, lit: Lit) -> cython.int:
        """Cites what implied `lit`, which may be weaker than the pruning that `prune` made with `detail`."""
        raise NotImplementedError

    def notify(self, store: Store, tag: i32, old: i64, new: i64) -> cython.bint:
        """Hears that the view subscribed with `tag` rose, and says whether to run. It may not prune."""
        raise NotImplementedError

    def inequalities(self, store: Store) -> list[Inequality]:
        """Linear consequences of the constraint and of true literals, to cut cycles short. Optional."""
        return []

    def alternatives(self, store: Store) -> list[Inequality]:
        """Inequalities of which at least one holds, if the literals of all do. For cycles too. Optional."""
        return []

    def drop_notes(self, store: Store) -> None:
        """Hears that no pruning of the current level will be explained, if it keeps notes for that."""

    def describe(self, store: Store, listener: Listener) -> None:
        """Tells what the constraint is, for the linear relaxation. Optional."""

    def statement(self) -> tuple[Any, ...]:
        """Its arguments, for a proof, where `describe` does not give them. Optional."""
        return ()

    def case(self, detail: i32) -> Any:
        """For a proof, right after an explanation: which instance of its rule that was. Optional."""


class Store(Domains):
    def __init__(self) -> None:
        Domains.__init__(self)
        self.slots: cython.pointer[Slot] = cython.NULL
        self.propagator_count = self.slot_capacity = 0
        self.propagators: list[Propagator] = []
        self.heads = self.view_array([-1] * PRIORITIES)
        self.tails = self.view_array([-1] * PRIORITIES)
        self.propagations = 0
        self.patience = _FIRST_PATIENCE
        self.fold_at = _ROOM_TO_CREEP
        self.work_left = _WORK_PER_TICK
        self.work_before = 0
        self.on_tick: Callable[[], None] | None = None
        # While set, it is the auditor that asks for explanations, and they must not change the search.
        self.is_auditing = False
        # The propagator that ran last, which made the latest citations.
        self.running = -1

    def __dealloc__(self) -> None:
        free(self.slots)

    def enlist(
        self, propagator: Propagator, priority: i32, weight: i64, idempotent: cython.bint
    ) -> cython.int:
        """Adds a propagator, at the root.

        Priority 0 runs first. `weight` is about how many variables one run looks at. An idempotent
        propagator is not woken by its own prunings.
        """
        self.wake()  # or `notify` would hear of rises that the constructor has already seen
        propagator.number = self.propagator_count
        reserve(
            cython.address(self.slots),
            cython.address(self.slot_capacity),
            propagator.number + 1,
            cython.sizeof(Slot),
        )
        self.propagators.append(propagator)
        size: i32 = min(weight, _WORK_PER_TICK)
        charge: i32 = min(size, 4 + size // _LOOKS_PER_UNIT)
        address = cython.cast(cython.p_void, propagator)
        self.slots[propagator.number] = Slot(
            address, False, -1, charge, size, False, priority, idempotent, False
        )
        self.propagator_count += 1
        _schedule(self, propagator.number)
        return 0

    def enlist_unwoken(self, propagator: Propagator, weight: i64) -> cython.int:
        """Adds a propagator that runs only when it is consulted."""
        self.enlist(propagator, 0, weight, False)
        self.slots[propagator.number].asleep = True
        return 0

    def on_lower(self, propagator: Propagator, view: i32, tag: i32 = -1) -> cython.int:
        """Runs the propagator when the view's lower bound rises.

        With a tag of 0 or more, `notify` is asked first. With WHEN_FIXED, only a rise that fixes it counts.
        """
        record = self.views + view
        if self.lo[view] == -self.lo[view ^ 1]:
            return 0
        reserve(
            cython.address(record.subscribers),
            cython.address(record.subscriber_capacity),
            record.subscriber_count + 1,
            cython.sizeof(Subscription),
        )
        place: i32 = record.subscriber_count
        record.subscriber_count += 1
        if tag != WHEN_FIXED:
            record.subscribers[place] = record.subscribers[record.eager_count]
            place = record.eager_count
            record.eager_count += 1
        record.subscribers[place] = Subscription(propagator.number, tag)
        return 0

    def on_bounds(self, propagator: Propagator, view: i32, tag: i32 = -1) -> cython.int:
        self.on_lower(propagator, view, tag)
        return self.on_lower(propagator, view ^ 1, tag)

    def retire(self, propagator: Propagator) -> cython.int:
        """Stops waking a propagator whose constraint is now certain, until backtracking."""
        return self.assign(cython.address(self.slots[propagator.number].asleep), True)

    @cython.final
    def wake(self) -> cython.int:
        if self.auditor is not None:
            self.auditor.see_events()
        self.work_left -= self.event_count - self.events_woken + (self.watches_seen >> 1)
        self.watches_seen = 0
        for number in range(self.events_woken, self.event_count):
            event = self.events + number
            record = self.views + event.view
            fixed: cython.bint = event.new == -self.lo[event.view ^ 1]
            for index in range(record.subscriber_count if fixed else record.eager_count):
                subscription: Subscription = record.subscribers[index]
                slot = self.slots + subscription.propagator
                if slot.asleep:
                    continue
                if subscription.tag >= 0 and not cython.cast(Propagator, slot.propagator).notify(
                    self, subscription.tag, event.old, event.new
                ):
                    continue
                if not slot.queued:
                    _schedule(self, subscription.propagator)
        self.events_woken = self.event_count
        return 0

    @cython.final
    def spend(self, work: i64) -> cython.int:
        """Counts work, and now and then calls `on_tick`, which stops the run by raising."""
        self.work_left -= work
        if self.work_left < 0 and not self.is_auditing:
            self.work_before += _WORK_PER_TICK - self.work_left
            self.work_left = _WORK_PER_TICK
            if self.on_tick is not None:
                self.on_tick()
        return 0

    def tick(self) -> None:
        """Lets a time limit or an interrupt end a long step whose work is counted elsewhere."""
        if self.on_tick is not None:
            self.on_tick()

    def count_work(self, work: i64) -> None:
        """`spend` for Python code."""
        self.spend(work)

    def work(self) -> i64:
        """All work so far: a measure of time that is the same in every run."""
        return self.work_before + _WORK_PER_TICK - self.work_left

    def propagate(self) -> cython.bint:
        """Reaches the fixpoint. False means a conflict, which `explain_conflict` describes."""
        if self.inconsistent:
            return False
        if self.auditor is not None:
            self.auditor.see_propagators()
        alarm: i64 = self.propagations + self.propagator_count + self.patience
        start: i64 = self.work_before - self.work_left
        wait: i64 = _WAIT_OF_THE_COSTLY
        while self.fresh_atoms.size == 0 or self.propagate_clauses():
            self.wake()
            if self.work_before - self.work_left - start > wait:
                wait *= 2
                _promote_costliest(self, wait >> 2)
            number: i32 = _next_scheduled(self)
            if self.level == 0 and (number < 0 or self.event_count > _MOST_ROOT_EVENTS):
                self.settle_root()
            if _trail_size(self) > self.fold_at and _level_size(self) > _LEAST_TO_FOLD:
                self.fold()
            if number < 0:
                self.spend(1)
                return True
            slot = self.slots + number
            slot.queued = False
            if slot.asleep:
                continue
            self.spend(slot.weight)
            self.propagations += 1
            self.running = number
            if not cython.cast(Propagator, slot.propagator).propagate(self):
                break
            if slot.idempotent and self.events_woken < self.event_count:
                slot.queued = True
                self.wake()
                slot.queued = False
            if self.propagations > alarm:
                if not self.cut_cycle():
                    break
                alarm = self.propagations + self.patience
        self.drop_pending()
        return False

    def consult(self, propagator: Propagator) -> cython.bint:
        """From a fixpoint, reaches the one that a propagator too costly for the queue shares."""
        while True:
            events: i32 = self.event_count
            if not propagator.propagate(self):
                self.drop_pending()
                return False
            if self.event_count == events:
                return True
            if not self.propagate():
                return False

    def sizes(self) -> tuple[int, int]:
        """About how many mentions of variables the propagators have, and the clauses."""
        in_propagators: i64 = self.variable_count
        in_clauses: i64 = self.arena.size
        for number in range(self.propagator_count):
            in_propagators += self.slots[number].size
        for atom in range(self.atom_count):
            in_clauses += self.atoms[atom].watch_count
        return in_propagators, in_clauses

    def fold(self, fewest_steps: i32 = _FEWEST_STEPS_TO_FOLD) -> None:
        """Keeps the trail from growing with the steps of a bound. Call when every event has been woken."""
        if not self.level:
            self.settle_root()
        elif self.auditor is None or not self.auditor.keeps_reasons:
            from fzn_multiset.engine.folding import fold_level

            for source in fold_level(self, self.cite_reason, fewest_steps):
                if source >= 0:
                    self.propagators[source].drop_notes(self)
        self.fold_at = _trail_size(self) + max(_ROOM_TO_CREEP, _level_size(self))

    def cite_reason(self, index: i32) -> None:
        event = self.events + index
        self.explain(event.reason, exceeds(event.view, event.new - 1), index)

    def cut_cycle(self) -> bool:
        """False means a conflict."""
        from fzn_multiset.engine.cycles import find_shortcut

        is_allowed = self.auditor is None or not self.auditor.keeps_reasons
        shortcut = find_shortcut(self, self.patience) if is_allowed else None
        self.patience = _FIRST_PATIENCE if shortcut else 2 * self.patience
        if shortcut is None:
            return True
        for premise in shortcut[0]:
            cite(self, from_pair(premise))
        return self.infer(from_pair(shortcut[1]), self.citation())

    def recent_prunings(self, count: i32) -> list[tuple[int, int]]:
        """For the last events: the view, and the source of its reason."""
        first: i32 = max(0, self.event_count - count)
        return [(self.events[i].view, self.events[i].reason.source) for i in range(first, self.event_count)]

    def recent_rises(self, count: i32) -> list[int]:
        """For the last events: how far the bound moved."""
        first: i32 = max(0, self.event_count - count)
        return [
            cython.cast(wide, self.events[i].new) - self.events[i].old for i in range(first, self.event_count)
        ]

    def suspects(self, view: i32, source: i32) -> list[int]:
        """The propagators that may have raised the view for a reason with that source."""
        if source != CITED:
            return [source] if source >= 0 else []
        record = self.views + (view ^ 1)
        return [record.subscribers[index].propagator for index in range(record.subscriber_count)]

    def inequalities_of(self, number: i32) -> list[Inequality]:
        return self.propagators[number].inequalities(self)

    def alternatives_of(self, number: i32) -> list[Inequality]:
        return self.propagators[number].alternatives(self)

    def hide_since(self, first: i32) -> None:
        """The propagators from that number on would tell a linear relaxation nothing new."""
        for number in range(first, self.propagator_count):
            self.slots[number].is_hidden = True

    def describe_subscribers(self, view: i32, listener: Listener) -> None:
        """Of the propagators that hear when the view rises."""
        for index in range(self.views[view].subscriber_count):
            self.propagators[self.views[view].subscribers[index].propagator].describe(self, listener)

    def drop_pending(self) -> cython.int:
        """Ends a propagation that met a conflict."""
        if self.auditor is not None:
            self.auditor.see_conflict()
        number: i32 = _next_scheduled(self)
        while number >= 0:
            self.slots[number].queued = False
            number = _next_scheduled(self)
        if self.level == 0:
            self.inconsistent = True
            if self.has_limits:
                self.settle_root()
                self.explain_conflict()
                self.relied_on_limit |= self.cites_limit()
        return 0

    def explain(self, reason: Reason, lit: Lit, moment: i32) -> cython.int:
        """Cites the literals that implied `lit` just before event number `moment`."""
        if reason.source >= 0:
            self.moment = moment
            self.work_left -= self.slots[reason.source].size >> 2
            cython.cast(Propagator, self.slots[reason.source].propagator).explain(self, reason.detail, lit)
            self.moment = NOW
        elif reason.source == BINARY:
            cite(self, literal_of(self.atoms, reason.detail ^ 1))
        elif reason.source == CLAUSE:
            atoms = self.arena.at + reason.detail + HEADER_CELLS
            for index in range(1, header_of(self.arena.at, reason.detail).size):
                cite(self, literal_of(self.atoms, atoms[index] ^ 1))
        elif reason.source == CITED:
            for index in range(self.cited.at[reason.detail].above, reason.detail):
                cite(self, self.cited.at[index])
        return 0

    def explain_conflict(self) -> cython.int:
        """Cites true literals that cannot all hold."""
        self.cited.size = self.citation_start
        self.explain(self.failed_reason, self.failed_literal, self.event_count)
        return cite(self, negate(self.failed_literal))

    def cites_limit(self) -> cython.bint:
        """Takes back the open citation of root literals, and tells whether one rests on a limit."""
        limited: cython.bint = False
        for index in range(self.citation_start, self.cited.size):
            limited |= rests_on_limit(self, self.cited.at[index])
        self.cited.size = self.citation_start
        return limited

    def settle_root(self) -> cython.int:
        """Turns the root's events into plain bounds: nothing will ask for their reasons again."""
        # Each event is explained amid the bounds of its time, or a long chain would take quadratic time.
        for index in range(self.event_count - 1 if self.has_limits else -1, -1, -1):
            event = self.events + index
            self.lo[event.view], self.views[event.view].last_event = event.old, event.previous
        for index in range(self.event_count):
            event = self.events + index
            if self.has_limits:
                self.explain(event.reason, exceeds(event.view, event.new - 1), index)
                self.lo[event.view], self.views[event.view].last_event = event.new, index
            if not self.cites_limit():
                self.views[event.view].proved = max(self.views[event.view].proved, event.new)
        if self.inconsistent:
            return 0
        for index in range(self.event_count):
            record = self.views + self.events[index].view
            record.root = self.events[index].new
            record.last_event = -1
        self.event_count = self.events_woken = self.cited.size = self.citation_start = 0
        # What has come to rest on a limit may have given the bounds, and must not pass to another search.
        self.has_limits = self.has_limits and (self.relied_on_limit or _has_unproved_bound(self))
        return 0


@cython.cfunc
@cython.exceptval(check=False)
def _has_unproved_bound(store: Store) -> cython.bint:
    """Once the constraints have given every variable true bounds, nothing can come to rest on a limit."""
    for view in range(2 * store.variable_count):
        if store.views[view].proved < store.views[view].root:
            store.work_left -= view >> 3
            return True
    return False


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _trail_size(store: Store) -> i64:
    return cython.cast(i64, store.event_count) + store.saved_count + store.cited.size


@cython.cfunc
@cython.exceptval(check=False)
def _level_size(store: Store) -> i64:
    if store.level == 0:
        return _trail_size(store)
    start = store.levels + (store.level - 1)
    return _trail_size(store) - start.events - start.saved - start.cited


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _schedule(store: Store, number: i32) -> cython.void:
    slot = store.slots + number
    slot.queued = True
    slot.next = -1
    if store.heads[slot.priority] < 0:
        store.heads[slot.priority] = number
    else:
        store.slots[store.tails[slot.priority]].next = number
    store.tails[slot.priority] = number


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _next_scheduled(store: Store) -> i32:
    for priority in range(PRIORITIES):
        number: i32 = store.heads[priority]
        if number >= 0:
            store.heads[priority] = store.slots[number].next
            return number
    return -1


@cython.cfunc
@cython.exceptval(check=False)
def _promote_costliest(store: Store, most_weight: i64) -> cython.void:
    """Lets the first in the last queue that has any go next."""
    for priority in range(PRIORITIES - 1, 0, -1):
        number: i32 = store.heads[priority]
        if number >= 0 and store.slots[number].weight <= most_weight:
            store.heads[priority] = store.slots[number].next
            if store.heads[0] < 0:
                store.tails[0] = number
            store.slots[number].next = store.heads[0]
            store.heads[0] = number
            return
