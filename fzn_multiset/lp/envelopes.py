"""McCormick's planes for the bounds at a node, so that a product's envelope tightens as its factors narrow.

Each plane has one of the pool's local rows. It is rewritten when backtracking takes its premises away, and
when the solution lies beyond the plane for the present bounds. At the root all these rows are blank, so no
cut is made from one.
"""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import ge, i32, i64, wide
from cython.cimports.fzn_multiset.engine.bounds import holds, lower, upper
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.lp.exact import Affine, Plane, Term, column_lower, column_upper, magnitude
from cython.cimports.fzn_multiset.lp.programme import Programme
from cython.cimports.fzn_multiset.lp.sparse import Entry
from cython.cimports.libc.math import fabs, floor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.lp.products import PlaneViews

# A plane moves only if the solution misses it by this part of the most that the factors' ranges allow.
_LEAST_MISS = cython.declare(cython.double, 0.02)
# Below this, a bound times a weight fits a term.
_LARGEST = cython.declare(i64, 1 << 30)


@cython.final
@cython.cclass
class Envelopes(Memory):
    def __init__(self, programme: Programme, planes: list[PlaneViews]) -> None:
        Memory.__init__(self)
        self.store, self.programme, self.count = programme.store, programme, len(planes)
        assert self.count == programme.pool.local_count
        self.planes = cython.cast(cython.pointer[Plane], self.allocate(self.count * cython.sizeof(Plane)))
        for number, (u, v, w) in enumerate(planes):
            plane = self.planes + number
            plane.u, plane.v, plane.w = _affine(u), _affine(v), _affine(w)
        self.moves = 0
        # Whether a row has changed in the pool, and not yet in the simplex.
        self.is_ahead = False

    def follow_bounds(self) -> cython.int:
        """Leaves no row whose premises do not hold."""
        store, rows = self.store, self.programme.pool.rows
        for number in range(self.count):
            plane = self.planes + number
            if rows[number].has_high and not (
                store.level and holds(store, plane.u_premise) and holds(store, plane.v_premise)
            ):
                self.fit(number)
        store.spend(self.count // 8)
        return self.catch_up()

    def cut_off(self) -> cython.bint:
        """Moves the planes that would cut off the solution, and says whether there are any."""
        store, moves = self.store, self.moves
        for number in range(self.count if store.level else 0):
            plane = self.planes + number
            a: cython.double = lower(store, plane.u.view)
            b: cython.double = lower(store, plane.v.view)
            u, v = self.value(cython.address(plane.u)), self.value(cython.address(plane.v))
            miss = b * u + a * v - a * b - self.value(cython.address(plane.w))
            area = (upper(store, plane.u.view) - a) * (upper(store, plane.v.view) - b)
            is_fitted: cython.bint = (
                self.programme.pool.rows[number].has_high
                and plane.u_premise.above + 1 == a
                and plane.v_premise.above + 1 == b
            )
            if miss > _LEAST_MISS * max(area, 1) + 1e-7 * fabs(a * b) and not is_fitted:
                self.fit(number)
        store.spend(self.count // 3)
        self.catch_up()
        return self.moves > moves

    def fit_all(self) -> cython.int:
        """For a sub-MIP, which reads the pool. The next `follow_bounds` undoes it."""
        for number in range(self.count):
            self.fit(number)
        return 0

    def worst_factor(self) -> Entry:
        """Spatial branching: where between two integers to divide a column, and the side to take, or -1."""
        store, programme = self.store, self.programme
        worst: Entry = Entry(0, -1)
        most: cython.double = 1e-3
        for number in range(self.count):
            plane = self.planes + number
            u, v = self.value(cython.address(plane.u)), self.value(cython.address(plane.v))
            column: i32 = plane.u.column
            low: i64 = column_lower(store, programme.pool.columns + column)
            high: i64 = column_upper(store, programme.pool.columns + column)
            miss = fabs(u * v - self.value(cython.address(plane.w))) - 1e-7 * fabs(u * v)
            is_open: cython.bint = plane.u.weight != 0 and -_LARGEST < low < high < _LARGEST
            if is_open and miss * (high - low) > most and programme.is_decided(column):
                # Halfway to the middle, or the solution might just move on by one.
                point = floor(min((programme.solution[column] + (low + high) / 2.0) / 2, high - 1))
                most = miss * (high - low)
                worst = Entry(max(point, low) + 0.5, 2 * column + (programme.solution[column] > point))
        store.work_left -= self.count // 3
        return worst

    def value(self, factor: cython.pointer[Affine]) -> cython.double:
        return factor.constant + factor.weight * self.programme.solution[factor.column]

    def fit(self, number: i32) -> cython.int:
        """b * u + a * v - w <= a * b."""
        store, pool, plane = self.store, self.programme.pool, self.planes + number
        row = pool.rows + number
        a: i64 = lower(store, plane.u.view)
        b: i64 = lower(store, plane.v.view)
        self.is_ahead |= row.place >= 0
        row.size, row.has_high = 0, store.level > 0 and max(magnitude(a), magnitude(b)) < _LARGEST
        if row.has_high:
            self.moves += 1
            plane.u_premise, plane.v_premise = ge(plane.u.view, a), ge(plane.v.view, b)
            row.high = cython.cast(wide, a) * b
            for place in range(3):
                factor: Affine = plane.u if place == 0 else plane.v if place == 1 else plane.w
                multiple: i64 = b if place == 0 else a if place == 1 else -1
                row.high -= cython.cast(wide, multiple) * factor.constant
                row.size = _add(
                    pool.terms + row.start, row.size, Term(multiple * factor.weight, factor.column)
                )
            row.has_high = pool.measure(row)
        row.size *= row.has_high
        return store.spend(3)

    def catch_up(self) -> cython.int:
        if self.is_ahead:
            self.is_ahead = False
            self.programme.reload_rows()
        return 0


@cython.cfunc
def _affine(given: tuple[int, int, int, int]) -> Affine:
    return Affine(given[0], given[1], given[2], given[3])


@cython.cfunc
@cython.exceptval(check=False)
def _add(terms: cython.pointer[Term], size: i32, term: Term) -> i32:
    """Gives the new size. No column comes twice, and no weight is 0."""
    for index in range(size):
        if terms[index].column == term.column:
            term.weight += terms[index].weight
            size -= 1
            terms[index] = terms[size]
            break
    terms[size] = term
    return size + (term.weight != 0)
