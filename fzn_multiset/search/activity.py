"""VSIDS: branches on the variable most involved in recent conflicts, with phase saving or the best value."""

import cython
from cython.cimports.fzn_multiset.engine.base import (
    LARGEST,
    Lit,
    exceeds,
    ge,
    i32,
    i64,
    le,
    minus,
    negate,
    wide,
)
from cython.cimports.fzn_multiset.engine.bounds import is_fixed, lower, root_lower, upper
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.search.brancher import Brancher, Hints, RandomGenerator

_DECAY = cython.declare(cython.double, 0.97)
# While integers are deferred, a conflict counts this much for each, unless it is a choice among a few values.
_DEFERRED_WEIGHT = cython.declare(cython.double, 0.01)
_FEW_VALUES = cython.declare(i32, 8)
# Stage k of the style ends after this many failures times k squared.
_FAILURES_PER_STAGE = 200


@cython.final
@cython.cclass
class Activity(Brancher):
    """Covers every variable of the model, so it comes last. `objective` is a view to maximise, or 0."""

    def __init__(self, store: Store, objective: i32, count: int | None = None) -> None:
        self.count = self.heap_size = store.variable_count if count is None else count
        self.heap = store.view_array(range(self.count))
        self.places = store.view_array(range(self.count))
        self.scores = cython.cast(cython.pointer[cython.double], store.allocate(8 * self.count))
        self.failures = cython.cast(cython.pointer[cython.double], store.allocate(8 * self.count))
        self.last_rewards = cython.cast(cython.pointer[cython.double], store.allocate(8 * self.count))
        self.phases = cython.cast(cython.pointer[i64], store.allocate(8 * self.count))
        self.pivots = cython.cast(cython.pointer[i64], store.allocate(8 * self.count))
        self.best = cython.cast(cython.pointer[i64], store.allocate(8 * self.count))
        self.targets = cython.cast(cython.pointer[i64], store.allocate(8 * self.count))
        self.weights = cython.cast(cython.pointer[cython.double], store.allocate(8 * self.count))
        self.increment = 1.0
        self.engaged = self.follows_best = self.follows_trail = False
        self.objective = objective
        self.longest_trail = self.stage = 0
        for variable in range(self.count):
            self.pivots[variable] = LARGEST
            self.weights[variable] = 1
            self.scores[variable] = 1e-6 / (variable + 1)

    def shuffle(self, rng: RandomGenerator) -> None:
        """Breaks the first ties at random. Call before the search."""
        for variable in range(self.count):
            self.scores[variable] += 1e-9 * rng.below(1_000_000)
            self.sift_up(variable, self.places[variable])

    def scramble(self, rng: RandomGenerator) -> None:
        """Makes a forked search go its own way."""
        for variable in range(self.count):
            self.scores[variable] += self.increment * rng.below(1000) / 1000
            if self.places[variable] >= 0:
                self.sift_up(variable, self.places[variable])

    def vary(self, store: Store, failures: int, *, may_roam: bool) -> None:
        """No one style suits all models, so they take turns in growing stages. Call between episodes.

        Every other stage branches on Booleans before integers. In every other pair of stages, a search that
        may roam aims at the longest trail that had no conflict.
        """
        stage: i32 = int((failures / _FAILURES_PER_STAGE) ** 0.5)
        self.follows_trail = may_roam and stage & 2 != 0
        if stage == self.stage:
            return
        if stage >> 2 != self.stage >> 2:
            self.longest_trail = 0
        self.stage = stage
        for variable in range(self.count):
            weight: cython.double = _DEFERRED_WEIGHT if stage & 1 and _is_quantity(store, variable) else 1
            self.scores[variable] *= weight / self.weights[variable]
            self.weights[variable] = weight
        for place in range(self.heap_size):
            self.sift_up(self.heap[place], place)
        store.spend(self.count)

    def aim(self, view: i32, value: i64) -> None:
        if view >> 1 < self.count:
            self.phases[view >> 1] = self.targets[view >> 1] = -value if view & 1 else value

    def adopt_best(self, values: bytes) -> None:
        """Takes the store's snapshot of the best solution."""
        self.longest_trail = 0
        source = cython.cast(cython.pointer[i64], cython.cast(cython.p_char, values))
        for variable in range(min(self.count, len(values) // 8)):
            self.best[variable] = self.targets[variable] = source[variable]

    def prefer_best(self, preferences: Hints, views: list[int]) -> None:
        """Asks for the views to keep their values in the best solution."""
        view: i32
        for view in views:
            value: i64 = self.best[view >> 1]
            preferences.hint(ge(view & ~1, value))
            preferences.hint(le(view & ~1, value))

    def prefer_items(self, preferences: Hints, store: Store, views: list[int]) -> None:
        """Asks only for those above their least values to stay at least as high."""
        view: i32
        for view in views:
            if self.best[view >> 1] > lower(store, view & ~1):
                preferences.hint(ge(view & ~1, self.best[view >> 1]))

    def sift_up(self, variable: i32, place: i32) -> cython.void:
        while place and self.scores[self.heap[(place - 1) >> 1]] < self.scores[variable]:
            self.heap[place] = self.heap[(place - 1) >> 1]
            self.places[self.heap[place]] = place
            place = (place - 1) >> 1
        self.heap[place] = variable
        self.places[variable] = place

    def pop(self) -> cython.void:
        self.places[self.heap[0]] = -1
        self.heap_size -= 1
        if self.heap_size == 0:
            return
        variable: i32 = self.heap[self.heap_size]
        place: i32 = 0
        child: i32 = 1
        while child < self.heap_size:
            if (
                child + 1 < self.heap_size
                and self.scores[self.heap[child + 1]] > self.scores[self.heap[child]]
            ):
                child += 1
            if self.scores[self.heap[child]] <= self.scores[variable]:
                break
            self.heap[place] = self.heap[child]
            self.places[self.heap[place]] = place
            place = child
            child = 2 * place + 1
        self.heap[place] = variable
        self.places[variable] = place

    def bump(self, store: Store, lits: cython.pointer[Lit], size: i32) -> cython.void:
        """Hears the literals of one conflict. "x = v" counts for x too."""
        for index in range(size):
            lit: Lit = lits[index]
            variable: i32 = lit.view >> 1
            if variable < store.owners.size and store.owners.at[variable]:
                self.reward(store.owners.at[variable])
            if variable < self.count:
                self.pivots[variable] = ~lit.above if lit.view & 1 else lit.above
                self.reward(variable)
        self.increment /= _DECAY
        if self.increment > 1e100:
            for variable in range(self.count):
                self.scores[variable] *= 1e-100
            self.increment *= 1e-100

    def reward(self, variable: i32) -> cython.void:
        """Once a conflict, or an integer with many bounds in it would outweigh every Boolean."""
        if self.last_rewards[variable] != self.increment:
            self.last_rewards[variable] = self.increment
            self.scores[variable] += self.increment * self.weights[variable]
            self.failures[variable] += 1
            if self.places[variable] >= 0:
                self.sift_up(variable, self.places[variable])

    def note_progress(self, store: Store, level: i32) -> cython.void:
        """Hears of a conflict at that level."""
        length: i32 = store.levels[level - 1].events
        if length <= self.longest_trail or not self.follows_trail:
            return
        self.longest_trail = length
        for index in range(length):
            event = store.events + index
            variable: i32 = event.view >> 1
            if variable < self.count and event.view & 1:
                self.targets[variable] = min(self.targets[variable], -event.new)
            elif variable < self.count:
                self.targets[variable] = max(self.targets[variable], event.new)

    def release(self, store: Store, level: i32) -> cython.void:
        """Hears that the search is about to go back to `level`."""
        if not self.engaged or level >= store.level:
            return
        for event in range(store.levels[level].events, store.event_count):
            variable: i32 = store.events[event].view >> 1
            if variable >= self.count:
                continue
            self.phases[variable] = min(
                max(self.phases[variable], lower(store, 2 * variable)), upper(store, 2 * variable)
            )
            if self.places[variable] < 0:
                self.heap_size += 1
                self.sift_up(variable, self.heap_size - 1)

    def choose(self, store: Store) -> cython.bint:
        # While an annotation fixes everything, the heap need not be kept up.
        if not self.engaged:
            for variable in range(self.count):
                self.engaged |= not is_fixed(store, 2 * variable)
        while self.engaged and self.heap_size:
            if not is_fixed(store, 2 * self.heap[0]):
                self.choice = self.branch_on(store, self.heap[0])
                return True
            self.pop()
        return False

    def branch_on(self, store: Store, variable: i32) -> Lit:
        view: i32 = 2 * variable
        if lower(store, view) == lower(store, minus(view)) == -LARGEST:
            # Each sign has no end of values, so they take turns.
            self.phases[variable] = -self.phases[variable]
        low: i64 = lower(store, view)
        high: i64 = upper(store, view)
        target: i64 = self.best[variable] if self.follows_best else self.phases[variable]
        if self.follows_trail:
            target = self.targets[variable]
        if variable == self.objective >> 1 and store.views[minus(self.objective)].proved >= -LARGEST:
            target = low if self.objective & 1 else high
        pivot: i64 = self.pivots[variable]
        if low <= pivot < high:
            return exceeds(view, pivot) if target > pivot else negate(exceeds(view, pivot))
        if target <= low:
            return le(view, low)
        return ge(view, min(target, high))


@cython.cfunc
@cython.exceptval(check=False)
def _is_quantity(store: Store, variable: i32) -> cython.bint:
    view: i32 = 2 * variable
    width: wide = -cython.cast(wide, root_lower(store, minus(view))) - root_lower(store, view)
    is_named: cython.bint = variable < store.table_count and store.tables[variable].size > 0
    return width > (_FEW_VALUES if is_named else 1)
