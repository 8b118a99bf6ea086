"""The most profitable multiset for each value of some weights, by dynamic programming in exact integers."""

import cython
from cython.cimports.fzn_multiset.engine.base import i32, i64, wide
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.libc.string import memcpy

_MOST_PROFIT = cython.declare(i64, 1 << 60)
# With all profits together no larger than that, a state that starts here stays far below every real one.
_UNREACHED = cython.declare(i64, -(1 << 62))
_LEAST_REAL = cython.declare(i64, -(1 << 61))


@cython.final
@cython.cclass
class Knapsack(Memory):
    """A state is (weight, cardinality, variety), each from 0 to its limit. The second may be any other
    weight.

    Items come in kinds, one after another, and the variety counts the kinds in use among those that count.
    Layer 2k holds the best profits before item k without using its kind, and layer 2k + 1 with it.
    """

    store: Store
    count: i32
    width: i64
    depth: i64
    height: i64
    size: i64
    weights: cython.pointer[i64]
    seconds: cython.pointer[i64]
    # 1 if the item opens a kind that counts, 0 if it goes on with one, and -1 if it counts in none.
    openings: cython.pointer[i64]
    layers: cython.pointer[i64]
    # For each item: the least and the most, and its profit slope * x + price * min(step * x, cap).
    offers: cython.pointer[i64]
    final: cython.pointer[i64]

    def __init__(self, store: Store, items: list[tuple[int, int, int]], limits: tuple[int, int, int]) -> None:
        Memory.__init__(self)
        self.store, self.count = store, len(items)
        self.width, self.depth, self.height = limits[0] + 1, limits[1] + 1, limits[2] + 1
        self.size = self.width * self.depth * self.height
        self.weights = self.number_array([item[0] for item in items])
        self.seconds = self.number_array([item[1] for item in items])
        self.openings = self.number_array([item[2] for item in items])
        self.layers = cython.cast(cython.pointer[i64], self.allocate(16 * self.size * (self.count + 1)))
        self.offers = self.number_array([0] * 6 * self.count)
        self.final = self.layers + 2 * self.count * self.size

    def fill(self, offers: list[tuple[int, int, int, int, int, int]]) -> None:
        for item in range(self.count):
            for part in range(6):
                self.offers[6 * item + part] = offers[item][part]
        self.check_profits()
        size: i64 = self.size
        for state in range(2 * size):
            self.layers[state] = _UNREACHED
        self.layers[0] = 0
        for item in range(self.count):
            self.add(item)
        for state in range(size):
            self.final[state] = max(self.final[state], self.final[size + state])

    @cython.cfunc
    @cython.exceptval(-1)
    def check_profits(self) -> cython.int:
        reach: wide = 0
        for item in range(self.count):
            offer = self.offers + 6 * item
            most: wide = max(offer[1], 0)
            reach += most * max(offer[2], -offer[2])
            reach += min(most * offer[4], cython.cast(wide, offer[5])) * max(offer[3], -offer[3])
            if reach > _MOST_PROFIT:
                raise OverflowError("the profits of a knapsack exceed its table's range")
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def profit(self, item: i32, amount: i64) -> i64:
        offer = self.offers + 6 * item
        return offer[2] * amount + offer[3] * min(offer[4] * amount, offer[5])

    @cython.cfunc
    @cython.exceptval(-1)
    def add(self, item: i32) -> cython.int:
        size: i64 = self.size
        without = self.layers + 2 * item * size
        within = without + size
        counts: cython.bint = self.openings[item] >= 0
        if self.openings[item] != 0 and item and self.openings[item - 1] >= 0:
            for state in range(size):
                without[state] = max(without[state], within[state])
                within[state] = _UNREACHED
        if self.offers[6 * item] == 0:
            memcpy(without + 2 * size, without, (16 if counts or item + 1 == self.count else 8) * size)
        for state in range(0 if self.offers[6 * item] else size * (1 + counts), 2 * size):
            without[2 * size + state] = _UNREACHED
        amount: i64 = max(1, self.offers[6 * item])
        while (
            amount <= self.offers[6 * item + 1]
            and amount * self.weights[item] < self.width
            and amount * self.seconds[item] < self.depth
        ):
            self.shift(item, amount, without, without + (2 + counts) * size, counts)
            if self.openings[item] == 0:
                self.shift(item, amount, within, within + 2 * size, False)
            amount += 1
            self.store.spend(size >> 4)
        return self.store.spend((size >> 3) + 5)

    @cython.cfunc
    @cython.exceptval(check=False)
    def shift(
        self, item: i32, amount: i64, source: cython.pointer[i64], target: cython.pointer[i64], kinds: i64
    ) -> cython.void:
        profit: i64 = self.profit(item, amount)
        weight: i64 = amount * self.weights[item]
        second: i64 = amount * self.seconds[item]
        for variety in range(kinds, self.height):
            for depth in range(second, self.depth):
                after = target + (variety * self.depth + depth) * self.width + weight
                before = source + ((variety - kinds) * self.depth + depth - second) * self.width
                for place in range(self.width - weight):
                    after[place] = max(after[place], before[place] + profit)

    def best(
        self, weights: list[tuple[int, int]], seconds: tuple[int, int], most_kinds: i64
    ) -> tuple[int, int] | None:
        """The greatest profit, and its state, among those within these ranges."""
        best: i64 = -1
        profit: i64 = _LEAST_REAL
        low: i64
        high: i64
        for variety in range(min(most_kinds + 1, self.height)):
            for depth in range(
                cython.cast(i64, seconds[0]), min(cython.cast(i64, seconds[1]) + 1, self.depth)
            ):
                start: i64 = (variety * self.depth + depth) * self.width
                for low, high in weights:
                    self.store.work_left -= (high - low) >> 4
                    for state in range(start + low, start + min(high + 1, self.width)):
                        if self.final[state] > profit:
                            best, profit = state, self.final[state]
        return None if best < 0 else (profit, best)

    def counts(self, state: i64) -> list[int]:
        """Of the multiset that gives a state its profit."""
        found = [0] * self.count
        size: i64 = self.size
        profit: i64 = self.final[state]
        # Whether the item's kind is in use once the item is added; -1 while either may do.
        in_use: i32 = -1
        for item in range(self.count - 1, -1, -1):
            without = self.layers + 2 * item * size
            counts: cython.bint = self.openings[item] >= 0
            amount: i64 = self.offers[6 * item]
            while True:
                assert amount <= self.offers[6 * item + 1]
                weight: i64 = amount * self.weights[item]
                second: i64 = amount * self.seconds[item]
                before: i64 = state - weight - second * self.width
                opened: i64 = before - self.width * self.depth * (counts and amount > 0)
                rest: i64 = profit - self.profit(item, amount)
                assert weight <= state % self.width and second <= state // self.width % self.depth
                if self.openings[item] == 0 and in_use != 0 and without[size + before] == rest:
                    state, in_use = before, 1
                    break
                if opened >= 0 and without[opened] == rest and (in_use < 0 or in_use == (amount > 0)):
                    state, in_use = opened, 0
                    break
                amount += 1
            found[item], profit = amount, rest
            if self.openings[item] != 0:
                in_use = -1
        return found
