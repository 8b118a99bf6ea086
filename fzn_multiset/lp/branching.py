"""Reliability branching and diving on the LP's fractional columns, then branching towards its solution."""

import cython
from cython.cimports.fzn_multiset.engine.base import LARGEST, i32, i64, wide
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.lp.envelopes import Envelopes
from cython.cimports.fzn_multiset.lp.exact import (
    Branch,
    column_at_least,
    column_at_most,
    column_lower,
    column_upper,
)
from cython.cimports.fzn_multiset.lp.hints import best_value
from cython.cimports.fzn_multiset.lp.pseudo_costs import PseudoCosts
from cython.cimports.fzn_multiset.lp.sparse import Entry, larger_entry_first, new_entries
from cython.cimports.fzn_multiset.search.activity import Activity
from cython.cimports.fzn_multiset.search.brancher import Brancher, RandomGenerator
from cython.cimports.libc.math import fabs, floor
from cython.cimports.libc.stdlib import qsort

_PROVE = cython.declare(i32, 0)
_NEAREST = cython.declare(i32, 1)
_UPWARDS = cython.declare(i32, 2)
_TOWARDS_BEST = cython.declare(i32, 3)
_CHEAPEST = cython.declare(i32, 4)
# To prove, take the column that moves the bound most on both sides. A dive rounds the column that is nearest
# to an integer, to the integer above, or to the best solution; or the one that costs least against its other
# side.
PROVE = _PROVE
DIVES = (_NEAREST, _UPWARDS, _CHEAPEST, _TOWARDS_BEST)

_INTEGRAL = cython.declare(cython.double, 1e-5)

_FAVOUR_FOR_STEPS = cython.declare(cython.double, 10)
_RELIABLE = cython.declare(i32, 3)
_LOOKAHEAD = cython.declare(i32, 6)
_PROBE_ITERATIONS = cython.declare(i32, 20)
# The simplex must have worked so many times as much as strong branching; more while a plan is the aim.
_WORK_PER_PROBING = cython.declare(i32, 2)
_WORK_PER_PROBING_WITHOUT_BEST = cython.declare(i32, 6)


@cython.final
@cython.cclass
class Guide(Brancher):
    def __init__(
        self, envelopes: Envelopes, costs: PseudoCosts, activity: Activity, rng: RandomGenerator
    ) -> None:
        self.programme = programme = envelopes.programme
        count: i32 = programme.pool.column_count
        self.envelopes, self.activity, self.rng = envelopes, activity, rng
        self.costs = costs
        self.ranking = new_entries(programme, count)
        # The last decision, whose effect the next call sees if that is one level further down.
        self.last = Branch(0, 0, -1)
        self.last_level = -2
        self.probing_work = 0
        # The solve whose solution was found integral, and how far `follow_solution` has come with it.
        self.integral_solve = self.cursor = 0
        self.rule, self.has_best = _PROVE, False

    def choose(self, store: Store) -> cython.bint:
        programme = self.programme
        if not programme.is_solved:
            return False
        if store.level == self.last_level + 1:
            self.learn(self.last, programme.bound())
        self.last_level = -2
        count: i32 = 0 if self.integral_solve == programme.solves else self.rank_fractional(store)
        if count:
            side: i32 = self.probe_best(count) if self.rule == _PROVE else self.ranking[0].index
            value: cython.double = programme.solution[side >> 1]
        else:
            spatial: Entry = self.envelopes.worst_factor()
            if spatial.index < 0:
                return self.follow_solution(store)
            side, value = spatial.index, spatial.value
        record = programme.pool.columns + (side >> 1)
        below: i64 = cython.cast(i64, floor(value))
        self.choice = column_at_least(record, below + 1) if side & 1 else column_at_most(record, below)
        self.last = Branch(below + 1 - value if side & 1 else value - below, programme.bound(), side)
        self.last_level = store.level
        return True

    def learn(self, branch: Branch, objective: cython.double) -> cython.void:
        """The branch has left the LP with this objective."""
        scale: cython.double = self.programme.goal_weight * self.programme.cost_scale
        self.costs.record(branch.side, scale * (branch.objective - objective) / branch.distance)

    def rank_fractional(self, store: Store) -> i32:
        """Fills `ranking` with sides, the best first."""
        programme, simplex = self.programme, self.programme.simplex
        count: i32 = 0
        for place in range(simplex.row_count):
            column: i32 = simplex.basic[place]
            if column >= simplex.column_count or not programme.is_decided(column):
                continue
            value: cython.double = programme.solution[column]
            fraction: cython.double = value - floor(value)
            if _INTEGRAL < fraction < 1 - _INTEGRAL:
                record = programme.pool.columns + column
                if (
                    column_lower(store, record)
                    <= cython.cast(i64, floor(value))
                    < column_upper(store, record)
                ):
                    self.ranking[count] = self.rated(column, fraction)
                    count += 1
        qsort(self.ranking, count, cython.sizeof(Entry), larger_entry_first)
        store.spend(simplex.row_count // 8 + 4 * count)
        return count

    def rated(self, column: i32, fraction: cython.double) -> Entry:
        down: cython.double = self.costs.expected(2 * column) * fraction
        up: cython.double = self.costs.expected(2 * column + 1) * (1 - fraction)
        goes_up: cython.bint = fraction > 0.5 or self.rule == _UPWARDS
        if self.rule == _PROVE and not self.has_best:
            goes_up = True
        elif self.has_best and self.rule in (_PROVE, _TOWARDS_BEST):
            value: cython.double = self.programme.solution[column]
            goes_up = (
                best_value(self.activity, self.programme.pool.columns + column, floor(value + 0.5)) > value
            )
        elif self.rule == _CHEAPEST and 0.2 < fraction < 0.8:
            goes_up = up < down
        if self.rule == _PROVE:
            return Entry(self.merit(column, down, up), 2 * column + goes_up)
        score: cython.double = fraction if goes_up else 1 - fraction
        if self.rule == _CHEAPEST:
            score *= (down + 1e-6) / (up + 1e-6) if goes_up else (up + 1e-6) / (down + 1e-6)
        # A yes-or-no choice settles more than one step of a wide number.
        if self.programme.highs[column] > self.programme.lows[column] + 1:
            score *= 0.01
        return Entry(score * (1 + self.rng.below(100) / 500.0), 2 * column + goes_up)

    def merit(self, column: i32, down: cython.double, up: cython.double) -> cython.double:
        """Where the objective does not move, a part in recent conflicts decides."""
        variable: i32 = self.programme.pool.columns[column].literal.view >> 1
        heat: cython.double = (
            self.activity.scores[variable] / self.activity.increment if variable < self.activity.count else 0
        )
        return (
            self.costs.merit(down, up)
            * (1 + heat / 50)
            * (_FAVOUR_FOR_STEPS if self.programme.pool.columns[column].is_step else 1)
        )

    def probe_best(self, count: i32) -> i32:
        """Tries both sides of the columns with unreliable pseudo-costs. A side that fails goes first."""
        programme, simplex = self.programme, self.programme.simplex
        best: Entry = Entry(-1, self.ranking[0].index)
        cutoff: cython.double = programme.cutoff()
        rest: i32 = _WORK_PER_PROBING if self.has_best else _WORK_PER_PROBING_WITHOUT_BEST
        since_best: i32 = 0
        for index in range(count):
            candidate: Entry = self.ranking[index]
            column: i32 = candidate.index >> 1
            is_known: cython.bint = (
                min(self.costs.trials[2 * column], self.costs.trials[2 * column + 1]) >= _RELIABLE
            )
            if (
                not is_known
                and programme.goal_column >= 0
                and rest * self.probing_work < simplex.work + 200_000
            ):
                down: cython.double = self.probe(2 * column, cutoff)
                up: cython.double = self.probe(2 * column + 1, cutoff)
                if simplex.objective + max(down, up) > cutoff or max(down, up) > 1e200:
                    return 2 * column + (up > down)
                candidate.value = self.merit(column, down, up)
            since_best += 1
            if candidate.value > best.value:
                best, since_best = candidate, 0
            if since_best == _LOOKAHEAD:
                break
        return best.index

    def probe(self, side: i32, cutoff: cython.double) -> cython.double:
        programme, simplex = self.programme, self.programme.simplex
        column: i32 = side >> 1
        value: cython.double = programme.solution[column]
        rounded: cython.double = floor(value) + (side & 1)
        bound: cython.double = rounded / programme.scales[column]
        low: cython.double = bound if side & 1 else simplex.lower[column]
        high: cython.double = simplex.upper[column] if side & 1 else bound
        before: i64 = simplex.work
        loss: cython.double = simplex.probe(column, low, high, _PROBE_ITERATIONS, cutoff) - simplex.objective
        self.probing_work += simplex.work - before
        self.costs.record(side, loss / fabs(rounded - value))
        return max(loss, 0)

    def follow_solution(self, store: Store) -> cython.bint:
        """Columns off their lower bounds go first, since they tend to settle the others."""
        programme = self.programme
        count: i32 = programme.pool.column_count
        if self.integral_solve != programme.solves:
            self.integral_solve, self.cursor = programme.solves, 0
        while self.cursor < 2 * count:
            raising: cython.bint = self.cursor < count
            column: i32 = self.cursor if raising else self.cursor - count
            record = programme.pool.columns + column
            low: i64 = column_lower(store, record)
            high: i64 = column_upper(store, record)
            store.work_left -= self.cursor & 3 == 0
            is_sane: cython.bint = fabs(programme.solution[column]) < (
                1e11 if min(low, -high) <= -LARGEST else 1e19
            )
            if low < high and programme.is_decided(column) and is_sane:
                value: wide = min(max(cython.cast(wide, floor(programme.solution[column] + 0.5)), low), high)
                if value > low if raising else value < high:
                    self.choice = column_at_least(record, value) if raising else column_at_most(record, value)
                    return True
            self.cursor += 1
        return False
