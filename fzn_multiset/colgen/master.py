"""The linear programme over patterns, on our own simplex: it is small, and is solved hundreds of times."""

import cython
from cython.cimports.fzn_multiset.engine.base import Ints, i32, i64, push_int
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.lp.outcomes import OPTIMAL
from cython.cimports.fzn_multiset.lp.simplex import Simplex
from cython.cimports.fzn_multiset.lp.sparse import Entries, Entry, new_reals, push_entry
from cython.cimports.libc.stdlib import free

_WORK_PER_SOLVE = cython.declare(i64, 20_000_000)


@cython.final
@cython.cclass
class Master:
    """Minimises the columns' costs. Each column and each row's sum lies between two bounds."""

    store: Store
    simplex: Simplex
    row_count: i32
    entries: Entries
    starts: Ints
    # For each column, its bounds and its cost; and for each row, its range and its scale.
    columns: list[tuple[float, float, float]]
    sides: list[tuple[float, float]]
    scales: list[float]

    def __init__(self, store: Store, sides: list[tuple[float, float]]) -> None:
        self.store, self.sides, self.row_count = store, sides, len(sides)
        self.columns, self.scales = [], []
        self.simplex = Simplex(store, 0, 1)
        push_int(cython.address(self.starts), 0)

    def __dealloc__(self) -> None:
        free(self.entries.at)
        free(self.starts.at)

    def add(self, entries: list[tuple[int, int]], low: float, high: float, cost: float) -> None:
        """`entries` are (row, weight) pairs."""
        for row, weight in entries:
            assert 0 <= row < self.row_count
            push_entry(cython.address(self.entries), row, weight)
        push_int(cython.address(self.starts), self.entries.size)
        self.columns.append((low, high, cost))

    def add_pattern(
        self, amounts: dict[int, int], room: dict[int, int], enough: dict[int, int], row: i32, most: float
    ) -> bool:
        """Unless it needs more than the room. It counts once in the given row."""
        start: i32 = self.entries.size
        for link, amount in amounts.items():
            assert 0 <= link < self.row_count
            if link in room and amount > room[link]:
                self.entries.size = start
                return False
            push_entry(cython.address(self.entries), link, min(amount, enough.get(link, amount)))
        # Tiny, uneven costs keep the simplex from stalling among ties.
        self.add([(row, 1)], 0.0, most, 1e-7 * (1 + len(self.columns) * 37 % 97 / 97.0) / self.row_count)
        return True

    def basis(self) -> list[int]:
        """Columns by their numbers, and the slack of row i as -1 - i."""
        simplex = self.simplex
        basic = [simplex.basic[place] for place in range(simplex.row_count)]
        return [each if each < simplex.column_count else simplex.column_count - 1 - each for each in basic]

    def solve(self, basis: list[int]) -> bool:
        count: i32 = len(self.columns)
        simplex = self.simplex = Simplex(self.store, count, self.row_count + 1)
        for column in range(count):
            simplex.lower[column], simplex.upper[column], simplex.costs[column] = self.columns[column]
            simplex.values[column] = simplex.lower[column]
        self.transpose()
        for row in range(self.row_count):
            simplex.basic[row] = -1
        for place, chosen in enumerate(basis[: self.row_count]):
            assert -self.row_count <= chosen < count
            simplex.basic[place] = chosen if chosen >= 0 else count - 1 - chosen
        simplex.index_columns()
        self.store.spend(4 * count + 300)
        return simplex.solve(_WORK_PER_SOLVE, 1e299) == OPTIMAL

    @cython.cfunc
    @cython.exceptval(-1)
    def transpose(self) -> cython.int:
        simplex = self.simplex
        ends = simplex.view_array([0] * (self.row_count + 1))
        reaches = new_reals(simplex, self.row_count)
        for entry in range(self.entries.size):
            ends[self.entries.at[entry].index + 1] += 1
            push_entry(cython.address(simplex.by_row), 0, 0)
        for row in range(self.row_count):
            ends[row + 1] += ends[row]
        for column in range(simplex.column_count):
            for entry in range(self.starts.at[column], self.starts.at[column + 1]):
                item: Entry = self.entries.at[entry]
                simplex.by_row.at[ends[item.index]] = Entry(item.value, column)
                ends[item.index] += 1
                reaches[item.index] += abs(item.value) * max(-simplex.lower[column], simplex.upper[column])
        self.scales = []
        for row in range(self.row_count):
            simplex.by_row.size = ends[row]
            self.scales.append(simplex.close_row(self.sides[row][0], self.sides[row][1], reaches[row] + 1))
        return 0

    def objective(self) -> float:
        return self.simplex.objective

    def values(self) -> list[float]:
        return [self.simplex.values[column] for column in range(self.simplex.column_count)]

    def multipliers(self) -> list[float]:
        """Positive where a row's high side binds."""
        self.simplex.find_duals(self.simplex.costs)
        return [self.simplex.ray[row] * self.scales[row] for row in range(self.row_count)]
