"""What each mode and option adds to the rows of the master, and what it costs at their duals.

After the links come rank-one rows: a pattern's entry is the sum of its parts' weights, divided and rounded
down. Cuts and branching both take that form.
"""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.colgen.pricing.records import Share
from cython.cimports.fzn_multiset.engine.base import LARGEST, i32, i64
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.engine.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.colgen.formulation.programme import Programme


class RankOne:
    """`weights` go by part. `reach` is the most that an entry's magnitude can be.

    Its `meaning` says the same without parts, for a proof: as a `Rounding` or as a `Conjunction`.
    With a divisor above 1, a row may have a low side only if its entries are 0 or 1, and no negative weight.
    """

    def __init__(self, weights: dict[int, int], divisor: int, reach: int, meaning: object = None) -> None:
        self.weights, self.divisor, self.reach, self.meaning = weights, divisor, reach, meaning
        self.only_adds = min(weights.values(), default=0) >= 0

    def entry(self, pattern: tuple[int, ...]) -> int:
        return sum([self.weights.get(part, 0) for part in pattern]) // self.divisor


@cython.final
@cython.cclass
class Parts(Memory):
    """A part's cost leaves out its remainders, or `carries`. Its hope has the rewards they may bring."""

    def __init__(self, store: Store, programme: Programme) -> None:
        Memory.__init__(self)
        self.store, self.count, self.link_count = store, len(programme.amounts), len(programme.sides)
        self.link_starts = self.start_array([len(each) for each in programme.amounts])
        self.link_shares = _new_shares(self, self.link_starts[self.count])
        entry: i32 = 0
        for amounts in programme.amounts:
            for link, amount in amounts.items():
                self.link_shares[entry] = Share(amount, link, 0, False)
                entry += 1
        self.families = self.view_array(programme.family_of)
        self.last_items = self.view_array([0] * len(programme.families))
        # A family's modes count as its item 0.
        numbers = {item: number for each in programme.families for number, item in enumerate(each.items, 1)}
        self.items = self.view_array([0] * self.count)
        for part, (item, _) in programme.options.items():
            self.items[part] = numbers[item]
        self.costs, self.hopes = self.number_array([0] * self.count), self.number_array([0] * self.count)
        self.is_barred = self.view_array([0] * self.count)
        self.row_starts = self.view_array([0] * (self.count + 2))
        self.carry_starts = self.view_array([0] * (self.count + 1))
        self.set_rows([])

    def set_rows(self, rows: Sequence[RankOne]) -> None:
        memory = self.node_memory = Memory()
        self.row_count = self.link_count + len(rows)
        zeros = [0] * self.row_count
        self.duals, self.sums = memory.number_array(zeros), memory.number_array(zeros)
        self.rooms, self.caps = memory.number_array(zeros), memory.number_array(zeros)
        self.counters, self.touched = memory.view_array(zeros), memory.view_array([*zeros, 0])
        self.is_touched = memory.view_array(zeros)
        self.divisors = memory.view_array([1] * self.link_count + [each.divisor for each in rows])
        starts = self.row_starts
        part: i32
        for part in range(self.count + 2):
            starts[part] = 0
        for each in rows:
            for part in each.weights:
                starts[part + 2] += 1
        for part in range(self.count):
            starts[part + 2] += starts[part + 1]
        self.row_shares = _new_shares(memory, starts[self.count + 1])
        self.carries = _new_shares(memory, starts[self.count + 1])
        row: i32 = self.link_count
        for each in rows:
            weights = cython.declare(dict, each.weights)
            weight: i64
            for part in weights:
                self.last_items[self.families[part]] = 0
            for part in weights:
                self.last_items[self.families[part]] = max(
                    self.last_items[self.families[part]], self.items[part]
                )
            for part, weight in weights.items():
                is_last: cython.bint = self.items[part] == self.last_items[self.families[part]]
                divisor: i32 = self.divisors[row]
                self.row_shares[starts[part + 1]] = Share(weight // divisor, row, weight % divisor, is_last)
                starts[part + 1] += 1
            row += 1
        self.store.spend(self.count // 8 + 4 * starts[self.count] + 5 * self.row_count)

    def set_limits(self, rooms: dict[int, int], caps: dict[int, int]) -> None:
        """No part may add more to a row than its room, and none counts for more than its cap."""
        for row in range(self.row_count):
            self.rooms[row], self.caps[row] = rooms.get(row, LARGEST), caps.get(row, LARGEST)
        for part in range(self.count):
            self.is_barred[part] = False
            for entry in range(self.link_starts[part], self.link_starts[part + 1]):
                self.is_barred[part] |= (
                    self.link_shares[entry].amount > self.rooms[self.link_shares[entry].row]
                )
            for entry in range(self.row_starts[part], self.row_starts[part + 1]):
                self.is_barred[part] |= self.row_shares[entry].amount > self.rooms[self.row_shares[entry].row]
        self.store.spend(self.count // 4 + 5 * self.row_count)

    def set_duals(self, duals: list[int]) -> None:
        """The caller sees to it that no pattern's cost passes 2^58 on its way."""
        for row in range(self.row_count):
            self.duals[row] = duals[row]
        carried: i32 = 0
        for part in range(self.count):
            cost: i64 = 0
            reward: i64 = 0
            for entry in range(self.link_starts[part], self.link_starts[part + 1]):
                share = self.link_shares + entry
                cost += self.duals[share.row] * min(share.amount, self.caps[share.row])
            for entry in range(self.row_starts[part], self.row_starts[part + 1]):
                share = self.row_shares + entry
                cost += self.duals[share.row] * share.amount
                if share.rest and (self.duals[share.row] or self.rooms[share.row] == 0):
                    self.carries[carried] = share[0]
                    carried += 1
                    reward += min(0, self.duals[share.row]) * share.is_last
            self.costs[part], self.hopes[part], self.carry_starts[part + 1] = cost, cost + reward, carried
        self.store.spend((self.link_starts[self.count] + self.row_starts[self.count]) // 6 + self.row_count)

    def entries(self, pattern: tuple[int, ...]) -> dict[int, int]:
        """Without the caps."""
        found = {}
        for index in range(self.spread(pattern, False)):
            found[self.touched[index]] = self.collect(self.touched[index])
        return found

    def spread(self, pattern: tuple, is_capped: cython.bint) -> i32:  # type: ignore[type-arg]
        """Lists the pattern's rows in `touched`, and says how many they are. Each must then be collected."""
        count: i32 = 0
        part: i32
        for part in pattern:
            links: i32 = self.link_starts[part + 1] - self.link_starts[part]
            for index in range(links + self.row_starts[part + 1] - self.row_starts[part]):
                share = self.link_shares + self.link_starts[part] + index
                if index >= links:
                    share = self.row_shares + self.row_starts[part] + (index - links)
                self.sums[share.row] += min(share.amount, self.caps[share.row]) if is_capped else share.amount
                self.counters[share.row] += share.rest
                self.touched[count] = share.row
                count += not self.is_touched[share.row]
                self.is_touched[share.row] = True
        return count

    def collect(self, row: i32) -> i64:
        entry: i64 = self.sums[row] + self.counters[row] // self.divisors[row]
        self.sums[row] = self.counters[row] = self.is_touched[row] = 0
        return entry

    def allows(self, pattern: tuple) -> cython.bint:  # type: ignore[type-arg]
        """Whether pricing could give it."""
        part: i32
        for part in pattern:
            if self.is_barred[part]:
                return False
        is_allowed: cython.bint = True
        for index in range(self.spread(pattern, False) if self.row_count > self.link_count else 0):
            row: i32 = self.touched[index]
            is_allowed &= not (self.collect(row) > 0 and self.rooms[row] == 0)
        return is_allowed


@cython.cfunc
def _new_shares(memory: Memory, count: i64) -> cython.pointer[Share]:
    return cython.cast(cython.pointer[Share], memory.allocate(count * cython.sizeof(Share)))
