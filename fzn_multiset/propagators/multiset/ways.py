"""The minimal ways in which rows, each scaled by its factor, can supply an element's demand."""

import cython
from cython.cimports.fzn_multiset.engine.kit import Store, i32, i64

_MOST_WAYS = cython.declare(i32, 12_000)


@cython.final
@cython.cclass
class Ways:
    """The user fills `factors`, `demands`, and `lows` and `highs` by element and then row.

    Prices come in two halves: for each row one on an item, then for each row one on a distinct element.
    """

    def __init__(self, store: Store, row_count: i32, width: i32) -> None:
        self.row_count = row_count
        self.width = width
        self.size = self.work = 0
        self.factors = store.number_array([0] * row_count)
        self.partial = store.number_array([0] * row_count)
        self.lows = store.number_array([0] * (row_count * width))
        self.highs = store.number_array([0] * (row_count * width))
        self.demands = store.number_array([0] * width)
        self.order = store.view_array(range(row_count))
        self.starts = store.view_array([0] * (width + 1))
        self.counts = cython.cast(cython.pointer[i64], store.allocate(8 * _MOST_WAYS * row_count))

    def order_rows(self) -> cython.void:
        """Largest factor first: the last row's count follows from the others, and it has the most choices."""
        for end in range(1, self.row_count):
            row: i32 = self.order[end]
            place: i32 = end
            while place and self.factors[self.order[place - 1]] < self.factors[row]:
                self.order[place] = self.order[place - 1]
                place -= 1
            self.order[place] = row

    def list_all(self) -> cython.bint:
        """False if there are too many ways, or some element has none."""
        self.size = 0
        for element in range(self.width):
            self.starts[element] = self.size
            if not self.extend(element, 0, self.shortfall(element)) or self.size == self.starts[element]:
                return False
        self.starts[self.width] = self.size
        return True

    def shortfall(self, element: i32) -> i64:
        missing: i64 = self.demands[element]
        for row in range(self.row_count):
            missing -= self.factors[row] * self.lows[element * self.row_count + row]
        return missing

    def extend(self, element: i32, depth: i32, missing: i64) -> cython.bint:
        self.work += 1
        if depth == self.row_count:
            if self.size == _MOST_WAYS:
                return False
            for row in range(self.row_count):
                self.counts[self.size * self.row_count + row] = self.partial[row]
            self.size += 1
            return True
        row = self.order[depth]
        factor: i64 = self.factors[row]
        low: i64 = self.lows[element * self.row_count + row]
        room: i64 = self.highs[element * self.row_count + row] - low
        enough: i64 = (missing + factor - 1) // factor if missing > 0 and factor else 0
        # What the later rows cannot supply, this one must.
        beyond_others: i64 = missing
        for later in range(depth + 1, self.row_count):
            cell: i32 = element * self.row_count + self.order[later]
            beyond_others -= self.factors[self.order[later]] * (self.highs[cell] - self.lows[cell])
        if beyond_others > factor * room:
            return True
        least: i64 = (beyond_others + factor - 1) // factor if beyond_others > 0 else 0
        for extra in range(least, min(room, enough) + 1):
            self.partial[row] = low + extra
            if not self.extend(element, depth + 1, missing - extra * factor):
                return False
        return True

    def cheapest(
        self, first: i32, end: i32, prices: cython.pointer[i64], usage: cython.pointer[cython.double]
    ) -> i64:
        """The least cost among some listed ways. What that way uses is added to `usage`, if given."""
        rows: i32 = self.row_count
        least: i64 = -1
        chosen = self.counts
        for way in range(first, end):
            counts = self.counts + way * rows
            cost: i64 = 0
            for row in range(rows):
                cost += prices[row] * counts[row] + prices[rows + row] * (counts[row] > 0)
            if least < 0 or cost < least:
                least, chosen = cost, counts
        if usage:
            for row in range(rows):
                usage[row] += chosen[row]
                usage[rows + row] += chosen[row] > 0
        self.work += end - first
        return least

    def price_element(self, element: i32, prices: cython.pointer[i64]) -> i64:
        """A cost that no way to supply the element is below. It overwrites the list."""
        self.size = 0
        if not self.extend(element, 0, self.shortfall(element)) or self.size == 0:
            return 0
        return self.cheapest(0, self.size, prices, cython.NULL)
