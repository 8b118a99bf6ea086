"""The relaxation as a propagator.

The simplex suggests a multiplier for each row. Rounded to integers, they add the rows up to one exact
inequality, which is propagated and explained like any other sum. Bad multipliers only make it weak.
"""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import exceeds, reserve
from cython.cimports.fzn_multiset.engine.kit import (
    Lit,
    Propagator,
    Store,
    cite,
    floor_div,
    i32,
    i64,
    le,
    lower,
    negate,
    never,
    prune,
    root_lower,
    wide,
)
from cython.cimports.fzn_multiset.lp.envelopes import Envelopes
from cython.cimports.fzn_multiset.lp.exact import (
    Share,
    bits_of,
    column_lower,
    column_upper,
    magnitude,
)
from cython.cimports.fzn_multiset.lp.outcomes import CUT_OFF, INFEASIBLE
from cython.cimports.fzn_multiset.lp.pool import Combination
from cython.cimports.fzn_multiset.lp.programme import Programme
from cython.cimports.fzn_multiset.lp.sparse import Entries, push_entry
from cython.cimports.libc.math import fabs, ilogb, ldexp
from cython.cimports.libc.stdlib import free, qsort

_MOST_SHARES = cython.declare(i64, 1 << 19)
# The rise of a local row's premise: beyond any excess.
_ALWAYS_CITED = cython.declare(wide, cython.cast(wide, 1) << 126)
_CALLS_PER_CONFLICT = cython.declare(i64, 8)
_ROUNDS_OF_LAZY_ROWS = cython.declare(i32, 3)


@cython.cclass
class LpPropagator(Propagator):
    """`shares` is a stack, which backtracking shortens. Each inequality that pruned has there:

    - a head, whose weight is the slack, whose link counts the next group, and whose `is_step` says that it is
      sorted;
    - the terms whose bounds a reason may have to cite, and the premises of its local rows;
    - one record for each pruning, linked to the head. Its place is the pruning's detail.
    """

    programme: Programme
    envelopes: Envelopes
    total: Combination
    multipliers: Entries
    # For a proof: the rows in `total`, each with its multiple.
    multiples: list[tuple[int, int]]
    shares: cython.pointer[Share]
    share_capacity: i32
    top: i64
    derived_for: i64
    earned: i64
    # The most work for one call.
    patience: i64
    # It passes over nodes while its work, less what its conflicts have earned, exceeds this share of all
    # work.
    share = cython.declare(cython.double, visibility="public")
    work = cython.declare(i64, visibility="readonly")
    calls = cython.declare(i64, visibility="readonly")
    conflicts = cython.declare(i64, visibility="readonly")
    # About how many conflicts it had a part in.
    explained = cython.declare(i64, visibility="readonly")
    explained_at: i64

    def __init__(self, store: Store, envelopes: Envelopes, patience: i64) -> None:
        self.envelopes = envelopes
        self.programme = programme = envelopes.programme
        self.total = Combination(programme.pool)
        self.patience = patience
        self.share = 1
        store.enlist_unwoken(self, programme.pool.column_count)

    def __dealloc__(self) -> None:
        free(self.multipliers.at)
        free(self.shares)

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        before: i64 = store.work()
        if self.work - self.earned > self.share * before and store.level:
            return True
        consistent: cython.bint = self.examine(store)
        self.work += store.work() - before
        if not consistent:
            self.conflicts += 1
            self.earned += _CALLS_PER_CONFLICT * self.work // self.calls
        return consistent

    @cython.cfunc
    @cython.exceptval(-1)
    def examine(self, store: Store) -> cython.bint:
        programme, simplex = self.programme, self.programme.simplex
        wanted: i64 = 0
        if programme.goal_column >= 0:
            wanted = column_lower(store, programme.pool.columns + programme.goal_column)
        self.envelopes.follow_bounds()
        if programme.follow_bounds() and not self.is_cut_off() and wanted == self.derived_for:
            return True
        self.calls += 1
        self.derived_for = wanted
        outcome: i32 = programme.solve(self.patience, True)
        for _ in range(_ROUNDS_OF_LAZY_ROWS if store.level else 0):
            if not (programme.is_solved and (programme.add_violated(100, False) or self.is_cut_off())):
                break
            outcome = programme.solve(self.patience, True)
        if outcome == CUT_OFF:
            if not self.derive(store, False):
                return False
            outcome = programme.solve(self.patience, False)
        if outcome == INFEASIBLE:
            simplex.is_stale = True
            if not self.derive(store, True):
                return False
            simplex.is_stale = False
            return True
        return programme.goal_column < 0 or self.derive(store, False)

    @cython.cfunc
    @cython.exceptval(-1)
    def is_cut_off(self) -> cython.bint:
        """Whether the solution has given way to tighter envelopes."""
        if self.envelopes.cut_off():
            self.programme.add_violated(100, False)
        return not self.programme.is_solved

    @cython.cfunc
    @cython.exceptval(-1)
    def derive(self, store: Store, from_ray: cython.bint) -> cython.bint:
        programme, simplex = self.programme, self.programme.simplex
        self.multipliers.size = 0
        factor: cython.double = 1
        if not from_ray:
            simplex.find_duals(programme.costs)
            if programme.goal_row >= 0:
                # Rounding leaves a power of two as it is, however much larger the other multipliers are.
                self.suggest(programme.goal_row, 1)
                factor = 1 / programme.cost_scale
        for place in range(simplex.row_count):
            if fabs(simplex.ray[place]) > 1e-12:
                self.suggest(
                    programme.members[place], factor * simplex.ray[place] * programme.row_scales[place]
                )
        self.add_up(store)
        return self.enforce(store)

    @cython.ccall
    @cython.exceptval(-1)
    def suggest(self, number: i32, multiplier: cython.double) -> cython.int:
        """The only way in for floating point. Whatever comes, the sum of the rows is exact and true."""
        row = self.programme.pool.rows + number
        if 0 < fabs(multiplier) < 1e200 and (row.has_high if multiplier > 0 else row.has_low):
            push_entry(cython.address(self.multipliers), number, multiplier)
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def add_up(self, store: Store) -> cython.int:
        """Scales the multipliers up as far as keeps every sum over the result under 2^124."""
        rows, suggested = self.programme.pool.rows, self.multipliers.at
        room: i32 = 124 - bits_of(self.multipliers.size)
        exponent: i32 = 2000
        for index in range(self.multipliers.size):
            exponent = min(
                exponent,
                min(room - rows[suggested[index].index].bits, 62) - ilogb(suggested[index].value) - 1,
            )
        self.total.clear()
        scribe = self.programme.pool.scribe
        if scribe is not None:
            self.multiples = []
        work: i64 = 0
        for index in range(self.multipliers.size):
            row = rows + suggested[index].index
            multiple: i64 = cython.cast(i64, ldexp(suggested[index].value, exponent))
            side_exists: cython.bint = row.has_high if multiple > 0 else row.has_low
            if multiple and side_exists and room > row.bits and magnitude(multiple) >> (room - row.bits) == 0:
                if scribe is not None:
                    if suggested[index].index in scribe.lost:
                        continue
                    self.multiples.append((suggested[index].index, multiple))
                self.total.add_row(row, multiple, row.high if multiple > 0 else row.low)
                work += row.size + 8
        return store.spend(work // 4 + self.total.count // 2)

    @cython.cfunc
    @cython.exceptval(-1)
    def enforce(self, store: Store) -> cython.bint:
        total, columns = self.total, self.programme.pool.columns
        slack: wide = self.slack(store)
        reach: wide = 0
        for index in range(total.count):
            column: i32 = total.listed[index]
            if self.may_prune(store, column):
                low: wide = column_lower(store, columns + column)
                reach = max(
                    reach, magnitude(total.weights[column]) * (column_upper(store, columns + column) - low)
                )
        if store.level == 0 and store.event_count == 0:
            self.top = 0
        if slack >= reach or (slack >= 0 and self.top > _MOST_SHARES):
            return True
        head: i32 = cython.cast(i32, self.top)
        scribe = self.programme.pool.scribe
        if scribe is not None and not scribe.accepts(head, self.multiples):
            return True
        reserve(
            cython.address(self.shares),
            cython.address(self.share_capacity),
            head + 2 * (total.count + min(self.multipliers.size, self.envelopes.count)) + 2,
            cython.sizeof(Share),
        )
        end: i32 = head + 1
        for index in range(total.count):
            self.shares[end] = self.share_of(store, total.listed[index])
            end += self.shares[end].rise > 0 or (store.has_limits and self.shares[end].weight > 0)
        for index in range(self.multipliers.size if self.envelopes.count else 0):
            number: i32 = self.multipliers.at[index].index
            if number < self.envelopes.count:
                plane = self.envelopes.planes + number
                self.shares[end] = Share(1, _ALWAYS_CITED, plane.u_premise, -2, 0, True)
                self.shares[end + 1] = Share(1, _ALWAYS_CITED, plane.v_premise, -2, 0, True)
                end += 2
        self.shares[head] = Share(slack, 0, never(), -1, end - head - 1, False)
        first: i32 = end
        if slack < 0:
            self.shares[end] = Share(0, 0, never(), -1, head, True)
            store.assign(cython.address(self.top), end + 1)
            return prune(store, never(), self, end)
        for index in range(total.count):
            column = total.listed[index]
            room: wide = cython.cast(wide, column_upper(store, columns + column)) - column_lower(
                store, columns + column
            )
            if magnitude(total.weights[column]) * room > slack and self.may_prune(store, column):
                self.shares[end] = self.share_of(store, column)
                self.shares[end].link = head
                end += 1
        store.assign(cython.address(self.top), end)
        for place in range(first, end):
            share = self.shares + place
            lit: Lit = negate(share.literal)
            if not share.is_step:
                lit = le(share.literal.view, share.literal.above + 1 + floor_div(slack, share.weight))
            if not prune(store, lit, self, place):
                return False
        return True

    def case(self, detail: i32) -> int:
        """The head of the inequality that made this pruning."""
        return self.shares[detail].link

    def limit(self, store: Store, known: i64) -> int:
        """What the last sum of rows leaves of this upper bound on the objective, at the present node."""
        goal: i32 = self.programme.goal_column
        if goal < 0 or self.total.weights[goal] <= 0:
            return known
        least: wide = column_lower(store, self.programme.pool.columns + goal)
        most: wide = least + floor_div(self.slack(store), self.total.weights[goal])
        return cython.cast(i64, min(max(most, least), known))

    @cython.cfunc
    @cython.exceptval(check=False)
    def slack(self, store: Store) -> wide:
        total, columns = self.total, self.programme.pool.columns
        slack: wide = total.limit
        for index in range(total.count):
            column: i32 = total.listed[index]
            weight: wide = total.weights[column]
            slack -= weight * (
                column_lower(store, columns + column) if weight > 0 else column_upper(store, columns + column)
            )
        return slack

    @cython.cfunc
    @cython.exceptval(check=False)
    def may_prune(self, store: Store, column: i32) -> cython.bint:
        """Below the root, a bound on the objective would only lengthen the trail."""
        if column == self.programme.goal_column:
            return store.level == 0
        return not self.programme.pool.columns[column].is_continuous

    @cython.cfunc
    @cython.exceptval(check=False)
    def share_of(self, store: Store, number: i32) -> Share:
        """For a view, the literal is its lower bound now."""
        column = self.programme.pool.columns + number
        weight: wide = self.total.weights[number]
        lit: Lit = column.literal if weight > 0 else negate(column.literal)
        rise: wide = 0
        if column.is_step:
            rise = root_lower(store, lit.view) <= lit.above < lower(store, lit.view)
        else:
            lit = exceeds(lit.view, lower(store, lit.view) - 1)
            rise = cython.cast(wide, lower(store, lit.view)) - root_lower(store, lit.view)
        if column.is_step and store.has_limits and lower(store, lit.view) <= lit.above:
            return Share(magnitude(weight), -1, lit, number, 0, True)
        return Share(magnitude(weight), rise * magnitude(weight), lit, number, 0, column.is_step)

    @cython.cfunc
    @cython.exceptval(-1)
    def explain(self, store: Store, detail: i32, lit: Lit) -> cython.int:
        if not store.is_auditing:
            self.explained += self.explained_at != store.propagations
            self.explained_at = store.propagations
        pruned = self.shares + detail
        head = self.shares + pruned.link
        if not head.is_step:
            head.is_step = True
            qsort(head + 1, head.link, cython.sizeof(Share), _smaller_rise_first)
        # How far the bounds pass the limit, with the pruned term at its least excluded value.
        beyond: wide = 1 if pruned.is_step else -cython.cast(wide, lit.above) - pruned.literal.above - 1
        excess: wide = pruned.weight * beyond - head.weight - 1
        for place in range(1, head.link + 1):
            share = head + place
            if share.column == pruned.column or share.rise < 0:
                continue
            if share.rise <= excess and not store.has_limits:
                excess -= share.rise
            elif share.is_step or excess < share.weight:
                cite(store, share.literal)
            else:
                step: wide = floor_div(min(excess, share.rise), share.weight)
                excess -= step * share.weight
                cite(store, exceeds(share.literal.view, cython.cast(i64, share.literal.above - step)))
        return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _smaller_rise_first(first: cython.p_const_void, second: cython.p_const_void) -> cython.int:
    a = cython.cast(cython.pointer[Share], first)
    b = cython.cast(cython.pointer[Share], second)
    return (a.rise > b.rise) - (a.rise < b.rise) or a.column - b.column
