"""Any two rows share at most `limit` items. What each pair surely shares is kept up to date."""

import cython
from cython.cimports.fzn_multiset.engine.kit import (
    Lit,
    Store,
    cite,
    ge,
    i32,
    i64,
    le,
    lower,
    lower_then,
    never,
    prune,
    wide,
)
from cython.cimports.fzn_multiset.propagators.incremental import Incremental
from cython.cimports.fzn_multiset.propagators.pending import take_pending


@cython.final
@cython.cclass
class Overlap(Incremental):
    """A pruning's detail is row * row_count + other, where `row` is the one pruned."""

    cells: cython.pointer[i32]
    row_count: i32
    width: i32
    limit: i64
    # Each cell's lower bound as far as `shared` accounts for it, stored by column. The others are pending.
    counted: cython.pointer[i64]
    shared: cython.pointer[i64]

    def __init__(self, store: Store, cells: list[int], row_count: i32, limit: i64) -> None:
        if row_count > 46340:
            raise MemoryError
        self.cells = store.view_array(cells)
        self.row_count = row_count
        self.width = len(cells) // row_count
        self.limit = limit
        self.counted = cython.cast(cython.pointer[i64], store.allocate(8 * len(cells)))
        self.shared = cython.cast(
            cython.pointer[i64], store.allocate(8 * cython.cast(i64, row_count) * row_count)
        )
        Incremental.__init__(self, store, len(cells))
        store.enlist(self, 0, row_count, False)
        for cell in range(len(cells)):
            store.on_lower(self, self.cells[cell], cell)

    def statement(self) -> tuple[object, ...]:
        return [self.cells[cell] for cell in range(self.row_count * self.width)], self.row_count, self.limit

    def case(self, detail: i32) -> int:
        """The pair of rows."""
        return detail if detail >= 0 else -1 - detail

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        while self.pending.count:
            cell: i32 = take_pending(cython.address(self.pending))
            if not self.count_rise(store, cell // self.width, cell % self.width):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def count_rise(self, store: Store, row: i32, element: i32) -> cython.bint:
        column = self.counted + element * self.row_count
        old: i64 = column[row]
        new: i64 = lower(store, self.cells[row * self.width + element])
        if new == old:
            return True
        store.assign(column + row, new)
        store.spend(self.row_count)
        for other in range(self.row_count):
            if other == row:
                continue
            shared = self.shared + min(row, other) * self.row_count + max(row, other)
            gain: i64 = min(new, column[other]) - old
            slack: i64 = self.limit - shared[0]
            if gain > slack:
                return prune(store, never(), self, -1 - (row * self.row_count + other))
            if gain > 0:
                store.assign(shared, shared[0] + gain)
                for each in range(self.width):
                    if not (
                        self.cap(store, row, other, each, slack - gain)
                        and self.cap(store, other, row, each, slack - gain)
                    ):
                        return False
            elif not self.cap(store, other, row, element, slack):
                return False
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1)
    def cap(self, store: Store, row: i32, other: i32, element: i32, slack: i64) -> cython.bint:
        """Where the other row is ahead by more than the slack, this row can gain only the slack."""
        column = self.counted + element * self.row_count
        if column[other] - column[row] <= slack:
            return True
        cell: i32 = self.cells[row * self.width + element]
        return prune(store, le(cell, column[row] + slack), self, row * self.row_count + other)

    @cython.cfunc
    @cython.exceptval(-1)
    def explain(self, store: Store, detail: i32, lit: Lit) -> cython.int:
        pair: i32 = detail if detail >= 0 else -1 - detail
        mine = self.cells + pair // self.row_count * self.width
        theirs = self.cells + pair % self.row_count * self.width
        pruned: i32 = lit.view ^ 1 if detail >= 0 else -1
        uncited: wide = cython.cast(wide, self.limit) + 1
        # The pruned cell goes first, since its supposed count needs no citing.
        for element in range(self.width):
            if mine[element] == pruned:
                items: wide = min(uncited, -lit.above, lower_then(store, theirs[element]))
                cite(store, ge(theirs[element], items))
                uncited -= items
        for element in range(self.width):
            if mine[element] != pruned:
                items = min(uncited, lower_then(store, mine[element]))
                if items:
                    items = min(items, lower_then(store, theirs[element]))
                if items:
                    cite(store, ge(mine[element], items))
                    cite(store, ge(theirs[element], items))
                    uncited -= items
        return 0
