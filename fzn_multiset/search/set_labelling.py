"""The variable and value choices of `set_search`. A set's domain is its undecided elements."""

import cython
from cython.cimports.fzn_multiset.engine.base import ge, i32, i64, le, wide
from cython.cimports.fzn_multiset.engine.bounds import is_fixed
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

from fzn_multiset.search.labelling import VARIABLE_CHOICES
from fzn_multiset.search.problem import SetPhase

_MIN = cython.declare(i32, 0)
_MAX = cython.declare(i32, 1)
_MEDIAN = cython.declare(i32, 2)
_RANDOM = cython.declare(i32, 3)
# By the last word of the value choice; the others take the smallest element.
_ELEMENT_CHOICES = {"max": _MAX, "middle": _MEDIAN, "median": _MEDIAN, "random": _RANDOM}


@cython.final
@cython.cclass
class SetLabelling(Brancher):
    """Set number k has the places starts[k] to starts[k + 1] - 1 in `views` and `elements`."""

    views: cython.pointer[i32]
    elements: cython.pointer[i64]
    starts: cython.pointer[i32]
    degrees: cython.pointer[i32]
    # The places of the undecided elements of the set that was last scanned.
    undecided: cython.pointer[i32]
    count: i32
    first_open: i64
    set_choice: i32
    element_choice: i32
    excludes: cython.bint
    activity: Activity
    rng: RandomGenerator

    def __init__(self, store: Store, phase: SetPhase, activity: Activity, rng: RandomGenerator) -> None:
        starts = [0]
        for members in phase.sets:
            starts.append(starts[len(starts) - 1] + len(members))
        self.views = store.view_array(phase.views)
        self.elements = store.number_array([element for members in phase.sets for element in members])
        self.starts = store.view_array(starts)
        self.degrees = store.view_array(phase.degrees)
        self.undecided = store.view_array(phase.views)
        self.count = len(phase.sets)
        self.first_open = 0
        self.set_choice = VARIABLE_CHOICES[phase.variable_choice]
        choice = phase.value_choice.replace("reverse_split", "max")
        self.element_choice = _ELEMENT_CHOICES.get(choice.rpartition("_")[2], _MIN)
        self.excludes = choice.startswith("outdomain")
        self.activity = activity
        self.rng = rng
        activity.engaged |= self.set_choice in (BY_DOM_W_DEG, BY_IMPACT)

    @cython.cfunc
    @cython.exceptval(-1)
    def choose(self, store: Store) -> cython.bint:
        chosen: i32 = self.first_open
        while chosen < self.count and self.scan(store, chosen) == 0:
            chosen += 1
        if chosen != self.first_open:
            store.assign(cython.address(self.first_open), chosen)
        if chosen == self.count:
            return False
        if self.set_choice != BY_INPUT_ORDER:
            least: cython.double = 1e30
            for number in range(self.first_open, self.count):
                cost: cython.double = self.cost(store, number)
                if cost < least:
                    least, chosen = cost, number
        size: i32 = self.scan(store, chosen)
        rank: i32 = 0
        if self.element_choice == _MAX:
            rank = size - 1
        elif self.element_choice == _MEDIAN:
            rank = (size - 1) // 2
        elif self.element_choice == _RANDOM:
            rank = cython.cast(i32, self.rng.below(size))
        view: i32 = self.views[self.undecided[rank]]
        self.choice = le(view, 0) if self.excludes else ge(view, 1)
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def scan(self, store: Store, number: i32) -> i32:
        """Fills `undecided`, and returns its length."""
        store.spend(self.starts[number + 1] - self.starts[number])
        size: i32 = 0
        for place in range(self.starts[number], self.starts[number + 1]):
            if not is_fixed(store, self.views[place]):
                self.undecided[size] = place
                size += 1
        return size

    @cython.cfunc
    def cost(self, store: Store, number: i32) -> cython.double:
        size: i32 = self.scan(store, number)
        if size == 0:
            return 1e30
        smallest: wide = self.elements[self.undecided[0]]
        if self.set_choice == BY_FIRST_FAIL:
            return size
        if self.set_choice == BY_ANTI_FIRST_FAIL:
            return -size
        if self.set_choice == BY_SMALLEST:
            return smallest
        if self.set_choice == BY_LARGEST:
            return -self.elements[self.undecided[size - 1]]
        if self.set_choice == BY_OCCURRENCE:
            return -self.degrees[number]
        if self.set_choice == BY_MOST_CONSTRAINED:
            return size + 1.0 / (self.degrees[number] + 2)
        if self.set_choice == BY_MAX_REGRET:
            return smallest - self.elements[self.undecided[min(1, size - 1)]]
        weight: cython.double = 1 + self.degrees[number]
        for place in range(self.starts[number], self.starts[number + 1]):
            weight += self.activity.failures[self.views[place] >> 1]
        return size / weight
