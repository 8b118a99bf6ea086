"""The variable and value choices of `int_search` and `bool_search`."""

import cython
from cython.cimports.fzn_multiset.engine.base import (
    LARGEST,
    Lit,
    floor_div,
    ge,
    i32,
    i64,
    le,
    minus,
    negate,
    u64,
    wide,
)
from cython.cimports.fzn_multiset.engine.bounds import holds, is_false, is_fixed, lower, upper
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.search.activity import Activity
from cython.cimports.fzn_multiset.search.brancher import Brancher, RandomGenerator
from cython.cimports.fzn_multiset.search.choices import (
    BY_ANTI_FIRST_FAIL,
    BY_DOM_W_DEG,
    BY_FIRST_FAIL,
    BY_IMPACT,
    BY_INPUT_ORDER,
    BY_LARGEST,
    BY_MAX_REGRET,
    BY_MOST_CONSTRAINED,
    BY_OCCURRENCE,
    BY_SMALLEST,
)

from fzn_multiset.search.problem import Phase

VARIABLE_CHOICES = {
    "input_order": BY_INPUT_ORDER,
    "first_fail": BY_FIRST_FAIL,
    "anti_first_fail": BY_ANTI_FIRST_FAIL,
    "smallest": BY_SMALLEST,
    "largest": BY_LARGEST,
    "occurrence": BY_OCCURRENCE,
    "most_constrained": BY_MOST_CONSTRAINED,
    "max_regret": BY_MAX_REGRET,
    "dom_w_deg": BY_DOM_W_DEG,
    "impact": BY_IMPACT,
}

_MIN = cython.declare(i32, 0)
_MAX = cython.declare(i32, 1)
_MIDDLE = cython.declare(i32, 2)
_MEDIAN = cython.declare(i32, 3)
_RANDOM = cython.declare(i32, 4)
_SPLIT = cython.declare(i32, 5)
_RANDOM_SPLIT = cython.declare(i32, 6)
_INTERVAL = cython.declare(i32, 7)
_MOST_TO_EXCLUDE = cython.declare(i64, 1 << 16)
# Each is a way to pick a literal, and whether its negation is tried first.
VALUE_CHOICES = {
    "indomain": (_MIN, False),
    "indomain_min": (_MIN, False),
    "indomain_max": (_MAX, False),
    "indomain_middle": (_MIDDLE, False),
    "indomain_median": (_MEDIAN, False),
    "indomain_random": (_RANDOM, False),
    "indomain_split": (_SPLIT, False),
    "indomain_reverse_split": (_SPLIT, True),
    "indomain_split_random": (_RANDOM_SPLIT, False),
    "indomain_interval": (_INTERVAL, False),
    "outdomain_min": (_MIN, True),
    "outdomain_max": (_MAX, True),
    "outdomain_median": (_MEDIAN, True),
    "outdomain_random": (_RANDOM, True),
}


@cython.final
@cython.cclass
class Labelling(Brancher):
    views: cython.pointer[i32]
    degrees: cython.pointer[i32]
    impacts: cython.pointer[cython.double]
    count: i32
    first_open: i64
    last_chosen: i32
    last_level: i32
    variable_choice: i32
    value_choice: i32
    negated: cython.bint
    activity: Activity
    rng: RandomGenerator

    def __init__(self, store: Store, phase: Phase, activity: Activity, rng: RandomGenerator) -> None:
        self.views = store.view_array(phase.views)
        self.degrees = store.view_array(phase.degrees)
        self.count = len(phase.views)
        self.impacts = cython.cast(cython.pointer[cython.double], store.allocate(8 * self.count))
        self.first_open = self.last_chosen = 0
        self.last_level = -2
        self.variable_choice = VARIABLE_CHOICES[phase.variable_choice]
        self.value_choice, self.negated = VALUE_CHOICES[phase.value_choice]
        self.activity = activity
        self.rng = rng
        activity.engaged |= self.variable_choice == BY_DOM_W_DEG

    @cython.cfunc
    @cython.exceptval(-1)
    def choose(self, store: Store) -> cython.bint:
        first: i32 = self.first_open
        while first < self.count and is_fixed(store, self.views[first]):
            first += 1
        if first != self.first_open:
            store.assign(cython.address(self.first_open), first)
        if first == self.count:
            return False
        chosen: i32 = first if self.variable_choice == BY_INPUT_ORDER else self.select(store)
        self.choice = self.split(store, self.views[chosen])
        if self.negated:
            self.choice = negate(self.choice)
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def select(self, store: Store) -> i32:
        if store.level == self.last_level + 1:
            prunings: i32 = store.event_count - store.levels[self.last_level].events
            self.impacts[self.last_chosen] = (self.impacts[self.last_chosen] + prunings) / 2
        store.spend(self.count - self.first_open)
        self.last_level = store.level
        self.last_chosen = self.first_open
        least: cython.double = self.cost(store, self.first_open, 1e30)
        for index in range(self.first_open + 1, self.count):
            if not is_fixed(store, self.views[index]):
                cost: cython.double = self.cost(store, index, least)
                if cost < least:
                    least = cost
                    self.last_chosen = index
        return self.last_chosen

    @cython.cfunc
    @cython.exceptval(check=False)
    def cost(self, store: Store, index: i32, least: cython.double) -> cython.double:
        """The variable of least cost is chosen. Costs of `least` or more need not be exact."""
        view: i32 = self.views[index]
        if self.variable_choice == BY_FIRST_FAIL:
            return store.count_values(view, cython.cast(wide, least)) if least > 2 else least
        if self.variable_choice == BY_SMALLEST:
            return lower(store, view)
        if self.variable_choice == BY_LARGEST:
            return -upper(store, view)
        if self.variable_choice == BY_OCCURRENCE:
            return -self.degrees[index]
        if self.variable_choice == BY_MAX_REGRET:
            return cython.cast(wide, lower(store, view)) - store.value_from(view, lower(store, view) + 1)
        if self.variable_choice == BY_IMPACT:
            return -self.impacts[index]
        size: cython.double = store.count_values(view, LARGEST)
        if self.variable_choice == BY_ANTI_FIRST_FAIL:
            return -size
        if self.variable_choice == BY_MOST_CONSTRAINED:
            return size + 1.0 / (self.degrees[index] + 2)
        return size / (1 + self.degrees[index] + self.activity.failures[view >> 1])

    @cython.cfunc
    def split(self, store: Store, view: i32) -> Lit:
        low: i64 = lower(store, view)
        high: i64 = upper(store, view)
        if store.has_limits and low < 0 < high and self.is_unbounded(store, view):
            # The ends of the 64-bit range are no place to start.
            return ge(view, 0) if store.views[view].proved < -LARGEST else le(view, 0)
        # Excluding half at once leads to the same value as excluding each in turn, in far fewer levels.
        halves: cython.bint = self.negated and cython.cast(wide, high) - low > _MOST_TO_EXCLUDE
        if self.value_choice == _MIN and not halves:
            return le(view, low)
        if self.value_choice == _MAX and not halves:
            return ge(view, high)
        middle: i64 = cython.cast(i64, floor_div(cython.cast(wide, low) + high, 2))
        if self.value_choice == _MAX:
            return ge(view, middle + 1)
        if self.value_choice in (_SPLIT, _MIN):
            return le(view, middle)
        if self.value_choice == _RANDOM_SPLIT:
            return le(view, middle) if self.rng.below(2) else ge(view, middle + 1)
        if self.value_choice == _INTERVAL:
            run_end: i64 = store.run_end(view, low)
            return le(view, run_end if run_end < high else middle)
        if self.value_choice == _MIDDLE:
            above: i64 = store.value_from(view, middle + 1)
            below: i64 = -store.value_from(minus(view), -middle)
            nearer_above = cython.cast(wide, above) + below < cython.cast(wide, low) + high
            return _take(store, view, above if nearer_above else below)
        size: u64 = cython.cast(u64, store.count_values(view, cython.cast(wide, LARGEST) * 4))
        rank: u64 = (size - 1) // 2 if self.value_choice == _MEDIAN else self.rng.below(size)
        return _take(store, view, _value_of_rank(store, view, rank))

    @cython.cfunc
    @cython.exceptval(-1)
    def is_unbounded(self, store: Store, view: i32) -> cython.bint:
        return min(store.views[view].proved, store.views[minus(view)].proved) < -LARGEST


@cython.cfunc
def _value_of_rank(store: Store, view: i32, rank: wide) -> i64:
    start: i64 = lower(store, view)
    end: i64 = store.run_end(view, start)
    while start + rank > end:
        rank -= cython.cast(wide, end) - start + 1
        start = store.value_from(view, end + 1)
        end = store.run_end(view, start)
    return cython.cast(i64, start + rank)


@cython.cfunc
def _take(store: Store, view: i32, value: i64) -> Lit:
    """The decision "view = value", or a bound that leads there."""
    if value == lower(store, view):
        return le(view, value)
    if value < upper(store, view) and store.can_name(view, value):
        lit: Lit = store.equals(view, value)
        if not holds(store, lit) and not is_false(store, lit):
            return lit
    return ge(view, value)
