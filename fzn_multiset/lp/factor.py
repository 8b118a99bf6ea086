"""The inverse of a simplex basis, as a product of elementary matrices: L, U, then one for each pivot."""

import cython
from cython.cimports.fzn_multiset.engine.base import Ints, i32, pad_ints, push_int
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.lp.sparse import (
    Entries,
    Entry,
    Etas,
    new_ints,
    new_reals,
    push_entry,
    push_eta,
)
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdlib import free

_NEGLIGIBLE = cython.declare(cython.double, 1e-13)
_SMALLEST_PIVOT = cython.declare(cython.double, 1e-9)
_STABLE_SHARE = cython.declare(cython.double, 0.1)
_OPEN = cython.declare(i32, -1)


@cython.final
@cython.cclass
class Factor(Memory):
    """The kernel is the basis without its slacks, which are unit columns. `steps` counts the work."""

    def __init__(self, most_rows: i32) -> None:
        Memory.__init__(self)
        self.etas = Etas(cython.NULL, 0, 0)
        self.upper_etas = Etas(cython.NULL, 0, 0)
        self.entries = Entries(cython.NULL, 0, 0)
        self.fresh_etas = self.fresh_entries = self.first_fill = self.steps = 0
        self.starts: cython.pointer[i32] = cython.NULL
        self.matrix: cython.pointer[Entry] = cython.NULL
        self.basic: cython.pointer[i32] = cython.NULL
        # How many open rows each member of the kernel has, or -1 once it is used; and the reverse.
        self.column_counts = new_ints(self, most_rows)
        self.row_counts = new_ints(self, most_rows)
        self.row_starts = new_ints(self, most_rows + 1)
        self.is_listed = new_ints(self, most_rows)
        self.scratch = new_reals(self, most_rows)
        self.kernel = Ints(cython.NULL, 0, 0)
        self.row_members = Ints(cython.NULL, 0, 0)
        self.waiting = Ints(cython.NULL, 0, 0)
        self.pattern = Ints(cython.NULL, 0, 0)

    def __dealloc__(self) -> None:
        free(self.etas.at)
        free(self.upper_etas.at)
        free(self.entries.at)
        free(self.kernel.at)
        free(self.row_members.at)
        free(self.waiting.at)
        free(self.pattern.at)

    def factorise(
        self,
        column_count: i32,
        row_count: i32,
        starts: cython.pointer[i32],
        matrix: cython.pointer[Entry],
        basic: cython.pointer[i32],
    ) -> cython.int:
        """Moves each of `basic` to its pivot's row. Slacks replace dependent columns and gaps (-1)."""
        self.starts, self.matrix, self.basic = starts, matrix, basic
        self.etas.size = self.upper_etas.size = self.entries.size = self.kernel.size = self.waiting.size = 0
        for row in range(row_count):
            if basic[row] >= column_count:
                push_int(cython.address(self.waiting), basic[row])
            elif basic[row] >= 0:
                push_int(cython.address(self.kernel), basic[row])
            basic[row] = _OPEN
        for index in range(self.waiting.size):
            basic[self.waiting.at[index] - column_count] = self.waiting.at[index]
        self.index_kernel(row_count)
        self.first_fill = row_count
        self.take_singleton_columns()
        self.take_singleton_rows(row_count)
        self.first_fill = self.etas.size
        self.take_rest()
        for row in range(row_count):
            if basic[row] == _OPEN:
                basic[row] = column_count + row
        for index in range(self.upper_etas.size - 1, -1, -1):
            eta = self.upper_etas.at + index
            push_eta(cython.address(self.etas), eta.inverse, eta.pivot, eta.start, eta.end)
        self.fresh_etas, self.fresh_entries = self.etas.size, self.entries.size
        self.steps += 10 * (row_count + self.entries.size)
        return 0

    def index_kernel(self, row_count: i32) -> cython.int:
        for row in range(row_count):
            self.row_counts[row] = 0
        for member in range(self.kernel.size):
            column: i32 = self.kernel.at[member]
            self.column_counts[member] = 0
            for entry in range(self.starts[column], self.starts[column + 1]):
                if self.basic[self.matrix[entry].index] == _OPEN:
                    self.row_counts[self.matrix[entry].index] += 1
                    self.column_counts[member] += 1
        total: i32 = 0
        for row in range(row_count):
            total += self.row_counts[row]
            self.row_starts[row] = total
        self.row_starts[row_count] = total
        pad_ints(cython.address(self.row_members), total)
        for member in range(self.kernel.size):
            column = self.kernel.at[member]
            for entry in range(self.starts[column], self.starts[column + 1]):
                place: i32 = self.matrix[entry].index
                if self.basic[place] == _OPEN:
                    self.row_starts[place] -= 1
                    self.row_members.at[self.row_starts[place]] = member
        return 0

    def take_singleton_columns(self) -> cython.int:
        self.waiting.size = 0
        for member in range(self.kernel.size):
            if self.column_counts[member] == 1:
                push_int(cython.address(self.waiting), member)
        while self.waiting.size:
            self.waiting.size -= 1
            single: i32 = self.waiting.at[self.waiting.size]
            self.spread(single)
            pivot: i32 = self.sparsest_stable_row()
            self.eliminate(single, pivot)
            if pivot >= 0:
                for place in range(self.row_starts[pivot], self.row_starts[pivot + 1]):
                    if self.column_counts[self.row_members.at[place]] == 1:
                        push_int(cython.address(self.waiting), self.row_members.at[place])
        return 0

    def take_singleton_rows(self, row_count: i32) -> cython.int:
        for row in range(row_count):
            if self.row_counts[row] == 1:
                push_int(cython.address(self.waiting), row)
        while self.waiting.size:
            self.waiting.size -= 1
            pivot: i32 = self.waiting.at[self.waiting.size]
            if self.basic[pivot] != _OPEN or self.row_counts[pivot] != 1:
                continue
            place: i32 = self.row_starts[pivot]
            while self.column_counts[self.row_members.at[place]] < 0:
                place += 1
            member: i32 = self.row_members.at[place]
            self.spread(member)
            self.eliminate(member, pivot if fabs(self.scratch[pivot]) >= _SMALLEST_PIVOT else -1)
            for index in range(self.pattern.size):
                if self.row_counts[self.pattern.at[index]] == 1:
                    push_int(cython.address(self.waiting), self.pattern.at[index])
        return 0

    def take_rest(self) -> cython.int:
        """The column with the fewest open rows goes next, which keeps the fill low."""
        waiting = cython.address(self.waiting)
        for member in range(self.kernel.size):
            if self.column_counts[member] >= 0:
                push_int(waiting, member)
        while waiting.size:
            best: i32 = 0
            for index in range(1, waiting.size):
                if self.column_counts[waiting.at[index]] < self.column_counts[waiting.at[best]]:
                    best = index
            chosen: i32 = waiting.at[best]
            waiting.size -= 1
            waiting.at[best] = waiting.at[waiting.size]
            self.steps += waiting.size + self.etas.size - self.first_fill
            self.spread(chosen)
            self.eliminate(chosen, self.sparsest_stable_row())
        return 0

    def spread(self, member: i32) -> cython.int:
        """Writes the member's column into `scratch` and `pattern`, as the eliminations so far leave it."""
        column: i32 = self.kernel.at[member]
        self.pattern.size = 0
        for entry in range(self.starts[column], self.starts[column + 1]):
            row: i32 = self.matrix[entry].index
            self.scratch[row] = self.matrix[entry].value
            self.is_listed[row] = True
            push_int(cython.address(self.pattern), row)
        for index in range(self.first_fill, self.etas.size):
            eta = self.etas.at + index
            multiple: cython.double = self.scratch[eta.pivot]
            if fabs(multiple) > _NEGLIGIBLE:
                self.steps += 2 * (eta.end - eta.start)
                for entry in range(eta.start, eta.end):
                    row = self.entries.at[entry].index
                    self.scratch[row] -= multiple * self.entries.at[entry].value
                    if not self.is_listed[row]:
                        self.is_listed[row] = True
                        push_int(cython.address(self.pattern), row)
        return 0

    def sparsest_stable_row(self) -> i32:
        largest: cython.double = 0
        for index in range(self.pattern.size):
            if self.basic[self.pattern.at[index]] == _OPEN:
                largest = max(largest, fabs(self.scratch[self.pattern.at[index]]))
        enough: cython.double = max(_STABLE_SHARE * largest, _SMALLEST_PIVOT)
        best: i32 = -1
        for index in range(self.pattern.size):
            row: i32 = self.pattern.at[index]
            is_stable: cython.bint = self.basic[row] == _OPEN and fabs(self.scratch[row]) >= enough
            if is_stable and (best < 0 or self.row_counts[row] < self.row_counts[best]):
                best = row
        return best

    def eliminate(self, member: i32, pivot: i32) -> cython.int:
        """Uses up the column that `spread` wrote. Without a pivot, it leaves the basis."""
        column: i32 = self.kernel.at[member]
        if self.column_counts[member] >= 0:
            for entry in range(self.starts[column], self.starts[column + 1]):
                self.row_counts[self.matrix[entry].index] -= 1
        self.column_counts[member] = -1
        if pivot >= 0:
            inverse: cython.double = 1 / self.scratch[pivot]
            self.scratch[pivot] = 0
            for is_open in range(2):
                start: i32 = self.entries.size
                for index in range(self.pattern.size):
                    row: i32 = self.pattern.at[index]
                    if (self.basic[row] == _OPEN) == is_open and fabs(self.scratch[row]) > _NEGLIGIBLE:
                        push_entry(
                            cython.address(self.entries), row, self.scratch[row] * (inverse if is_open else 1)
                        )
                if not is_open:
                    push_eta(cython.address(self.upper_etas), inverse, pivot, start, self.entries.size)
                elif self.entries.size > start:
                    push_eta(cython.address(self.etas), 1, pivot, start, self.entries.size)
            self.basic[pivot] = column
            for place in range(self.row_starts[pivot], self.row_starts[pivot + 1]):
                if self.column_counts[self.row_members.at[place]] > 0:
                    self.column_counts[self.row_members.at[place]] -= 1
        for index in range(self.pattern.size):
            self.scratch[self.pattern.at[index]] = 0
            self.is_listed[self.pattern.at[index]] = False
        return 0

    def update(self, pivot: i32, column: cython.pointer[cython.double], row_count: i32) -> cython.int:
        """`column` is what `solve` made of the column that enters at `pivot`."""
        start: i32 = self.entries.size
        for row in range(row_count):
            if fabs(column[row]) > _NEGLIGIBLE and row != pivot:
                push_entry(cython.address(self.entries), row, column[row])
        return push_eta(cython.address(self.etas), 1 / column[pivot], pivot, start, self.entries.size)

    def solve(self, vector: cython.pointer[cython.double]) -> cython.void:
        entries = self.entries.at
        self.steps += self.etas.size
        for index in range(self.etas.size):
            eta = self.etas.at + index
            multiple: cython.double = vector[eta.pivot]
            if fabs(multiple) > _NEGLIGIBLE:
                multiple *= eta.inverse
                vector[eta.pivot] = multiple
                self.steps += eta.end - eta.start
                for entry in range(eta.start, eta.end):
                    vector[entries[entry].index] -= multiple * entries[entry].value

    def solve_transposed(self, vector: cython.pointer[cython.double]) -> cython.void:
        entries = self.entries.at
        self.steps += 2 * self.etas.size + self.entries.size
        for index in range(self.etas.size - 1, -1, -1):
            eta = self.etas.at + index
            rest: cython.double = vector[eta.pivot]
            for entry in range(eta.start, eta.end):
                rest -= vector[entries[entry].index] * entries[entry].value
            vector[eta.pivot] = rest * eta.inverse
