"""Turns what the engine holds into the rows of a linear programme."""

from __future__ import annotations

from math import gcd

from fzn_multiset.engine.inventory import describe_propagators, model_clauses
from fzn_multiset.engine.views import TRUE, minus, negated, plain, signed
from fzn_multiset.lp.columns import Columns
from fzn_multiset.lp.conflicts import Conflicts
from fzn_multiset.lp.equations import find_aliases
from fzn_multiset.lp.pool import CORE_ROW, GOAL_ROW, LAZY_ROW, Pool
from fzn_multiset.lp.products import chord_of_square, mccormick_planes
from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.engine.description import Step
    from fzn_multiset.engine.views import Literal, Term
    from fzn_multiset.lp.columns import Affine
    from fzn_multiset.lp.equations import Equation
    from fzn_multiset.search.problem import Problem

    # (column, weight) pairs by rising column. The first weight is positive, and they have no common divisor.
    Shape = tuple[tuple[int, int], ...]

_MOST_CLAUSE_CELLS = 400_000
_LONGEST_LAZY_CLAUSE = 4
# What the store counts for a clause beside its literals.
_CELLS_PER_CLAUSE = 6
_MOST_OPTIONS_TO_TIE = 12
# From a square's least value, near which optima tend to lie. Cuts supply the other chords.
_CHORD_DISTANCES = (0, 1, 2, 3, 4, 5, 7, 9, 12, 16, 22, 30, 45, 70, 100, 200)
# Short inequalities are many and mostly slack, so they wait until they are violated.
_LONGEST_LAZY_SUM = 3
# Writing the rows anew pays only if it saves this share of the columns.
_ALIAS_PASSES, _FEWEST_ALIASES = 3, 0.05


class Lineariser:
    """A `Listener`. Rows on the same terms merge, which is how two inequalities become an equation."""

    def __init__(self, problem: Problem) -> None:
        self._store = store = problem.store
        # Of variables in the longer sums and clauses that always hold.
        self.linear_mentions = 0
        self._continuous = problem.continuous
        self._has_goal = problem.objective is not None
        self._goal = plain(problem.objective or 0)
        self.columns = Columns(store, problem.objective)
        self._lower, self._upper = self.columns.lower, self.columns.upper
        self._highs: dict[Shape, int] = {}
        self._lows: dict[Shape, int] = {}
        self._core: set[Shape] = set()
        self._maxima: dict[tuple[int, ...], int] = {}
        self._looked_up: set[frozenset[int]] = set()
        # For the result of a lookup, the steps that add up to it.
        self._tables: dict[int, list[Step]] = {}
        self.distinct_groups: list[Sequence[int]] = []
        self.products: list[tuple[int, int, int]] = []
        # The arguments and results of products and of maxima of two.
        self.curved: list[int] = []
        self.circuits: list[tuple[Sequence[Literal], Sequence[dict[int, Literal]]]] = []
        self.conflicts = Conflicts(self.columns, store)
        clauses = model_clauses(store, _MOST_CLAUSE_CELLS)
        clauses = self._merge_equivalents(clauses)
        for describe in problem.descriptions:
            describe(self)
        self._hear_propagators()
        self._add_clauses(clauses)
        for views in self.distinct_groups:
            self._one_taker_each(views)
        self._tie_lookups()
        for link in self.columns.links():
            self.implied(*link)
        self._drop_aliases({plain(view) for view in problem.decisions})

    def equations(self) -> list[Equation]:
        """Those on integers alone."""
        return [
            (shape, high)
            for shape, high in self._highs.items()
            if self._lows.get(shape) == high and self._is_whole(shape)
        ]

    def pool(self, local_rows: int = 0) -> Pool:
        pool = Pool(self._store, self.columns.listed, self._continuous)
        pool.reserve_local(local_rows)
        shapes = list(self._highs | self._lows)
        goal = self._goal_shape(shapes)
        if goal is not None:
            pool.add(goal, None, self._highs[goal], GOAL_ROW)
            if sum(shape[0][0] == 0 for shape in shapes) == 1:
                shapes.remove(goal)
        few_rows = len(self._core) <= 2 * pool.column_count
        for shape in shapes:
            low, high = self._lows.get(shape), self._highs.get(shape)
            is_core = shape is not goal and (
                low == high or (few_rows and shape in self._core and len(shape) > _LONGEST_LAZY_SUM)
            )
            pool.add(shape, low, high, CORE_ROW if is_core else LAZY_ROW)
        return pool

    def _goal_shape(self, shapes: list[Shape]) -> Shape | None:
        """A row that says what the objective, column 0, is: an equation, or its only bound."""
        bounding = [shape for shape in shapes if self._has_goal and shape[0][0] == 0 and shape in self._highs]
        equations = [shape for shape in bounding if self._lows.get(shape) == self._highs[shape]]
        return max(
            equations or bounding[: len(bounding) == 1],
            key=lambda shape: (shape in self._core, len(shape)),
            default=None,
        )

    def at_most(
        self, terms: Sequence[Term], limit: int, condition: Literal = TRUE, steps: Sequence[Step] = ()
    ) -> None:
        view, bound = condition
        if self._lower(view) >= bound:
            self.linear_mentions += len(terms) * (len(terms) > 2)
            shape = self._row(*self._with_tables(terms, steps), limit)
            if shape:
                self._core.add(shape)
        elif self._upper(view) >= bound:
            most = sum([abs(weight) * self._upper(signed(weight, each)) for weight, each in terms])
            excess = most + sum([max(weight, 0) for weight, _ in steps]) - limit
            if 0 < excess < INFINITE // 2:
                self._row(terms, [*steps, (excess, condition)], limit + excess)

    def implied(self, terms: Sequence[Term], steps: Sequence[Step], limit: int) -> None:
        self._row(terms, steps, limit)

    def maximum(self, result: int, views: Sequence[int]) -> None:
        for view in views:
            self._row([(1, view), (-1, result)], (), 0)
        floor = max(map(self._lower, views))
        rising = [view for view in views if self._upper(view) > floor]
        if len(rising) == 1:
            # The chord over the one view that can pass the floor.
            low, high = self._lower(rising[0]), self._upper(rising[0])
            self._row([(high - low, result), (floor - high, rising[0])], (), high * (floor - low))
        else:
            self._row(
                [(1, result), *[(-1, view) for view in rising]], (), floor - sum(map(self._lower, rising))
            )
        if len(views) == 2:
            self.curved += [*views, result]
            # The larger and the smaller of two add up to both.
            self._maxima[tuple(sorted(views))] = result
            opposite = self._maxima.get(tuple(sorted(map(minus, views))))
            if opposite is not None:
                self._equation([(1, result), (-1, opposite), (-1, views[0]), (-1, views[1])], ())

    def product(self, x: int, y: int, result: int) -> None:
        """Squares get chords too."""
        self.products.append((x, y, result))
        self.curved += [x, y, result]
        for terms, limit in mccormick_planes(self.columns, x, y, result):
            self._row(terms, (), limit)
        low, high = self._lower(x), self._upper(x)
        for distance in _CHORD_DISTANCES if x == y else ():
            for at in (max(low, 0) + distance, min(high, 0) - 1 - distance):
                if low <= at < high:
                    terms, limit = chord_of_square(x, result, at)
                    self._row(terms, (), limit)

    def at_least_chosen(self, result: int, selectors: Sequence[Literal], views: Sequence[int]) -> None:
        floor = self._lower(result)
        lows = [max(floor, self._lower(view)) for view in views]
        if min(lows) > -INFINITE and max(lows) > min(lows):
            least = min(lows)
            self._row(
                [(-1, result)],
                [(low - least, each) for low, each in zip(lows, selectors, strict=True)],
                -least,
            )
        if len(views) <= _MOST_OPTIONS_TO_TIE:
            for selector, view in zip(selectors, views, strict=True):
                self.at_most([(1, view), (-1, result)], 0, selector)

    def lookup(self, result: int, selectors: Sequence[Literal], values: Sequence[int]) -> None:
        steps = list(zip(values, selectors, strict=True))
        if result in self._tables or minus(result) in self._tables or plain(result) == self._goal:
            self._equation([(-1, result)], steps)
        else:
            self._tables[result] = steps
        self._equation([], [(-1, TRUE), *[(1, each) for each in selectors]])
        self._looked_up.add(self._subjects([(result, 0), *selectors]))

    def distinct(self, views: Sequence[int]) -> None:
        self.distinct_groups.append(views)

    def circuit(self, loops: Sequence[Literal], arcs: Sequence[dict[int, Literal]]) -> None:
        self.circuits.append((loops, arcs))
        for loop, leaving in zip(loops, arcs, strict=True):
            self._equation([], [(-1, TRUE), (1, loop), *[(1, each) for each in leaving.values()]])

    def _hear_propagators(self) -> None:
        describe_propagators(self._store, self)

    def _with_tables(
        self, terms: Sequence[Term], steps: Sequence[Step]
    ) -> tuple[Sequence[Term], Sequence[Step]]:
        """The objective's row takes a table's entries for its result, which then may need no column."""
        if not (self._tables and self._has_goal and any(plain(view) == self._goal for _, view in terms)):
            return terms, steps
        kept, entries = [], list(steps)
        for weight, view in terms:
            if minus(view) in self._tables:
                weight, view = -weight, minus(view)
            if view in self._tables:
                entries += [(weight * value, selector) for value, selector in self._tables[view]]
            else:
                kept.append((weight, view))
        return kept, entries

    def _tie_lookups(self) -> None:
        tables, self._tables = self._tables, {}
        for result, steps in tables.items():
            has_own_steps = not self.columns.leave_to(result, [selector for _, selector in steps])
            if has_own_steps or self.columns.has_view(result):
                self._equation([(-1, result)], steps)

    def _merge_equivalents(self, clauses: list[list[Literal]]) -> list[list[Literal]]:
        """Gives the clauses but those that only make a gap, across which two thresholds are the same."""
        pairs = dict.fromkeys((clause[0], clause[1]) for clause in clauses if len(clause) == 2)
        for first, second in pairs:
            opposite = negated(first), negated(second)
            is_mutual = first < opposite[0] and (opposite in pairs or opposite[::-1] in pairs)
            if is_mutual or (first[0] == minus(second[0]) and first[1] > opposite[1][1]):
                self.columns.equate(first, opposite[1])
        return [clause for clause in clauses if len(clause) > 2 or clause[0][0] != minus(clause[1][0])]

    def _subjects(self, literals: Sequence[Literal]) -> frozenset[int]:
        """The variables that the literals speak of."""
        return frozenset([self._store.owner_of(view) or plain(view) for view, _ in literals])

    def _add_clauses(self, clauses: list[list[Literal]]) -> None:
        """A wide variable's literal costs a column and two rows, so it gets one only where that can pay."""
        if self._looked_up:
            # A lookup's own row says all that the clauses between its index and its result do.
            clauses = [clause for clause in clauses if self._subjects(clause) not in self._looked_up]
        is_costly = self.columns.is_costly
        clauses = [
            clause
            for clause in clauses
            if not all(map(is_costly, clause)) or all(map(self._is_at_end, clause))
        ]
        mentioned = {literal for clause in clauses for literal in clause}
        for clause in clauses:
            terms: list[Term] = []
            steps: list[Step] = []
            for view, bound in clause:
                if (
                    bound == self._lower(view) + 1
                    and is_costly((view, bound))
                    and negated((view, bound)) not in mentioned
                ):
                    terms.append((-1, view))  # the view less its lower bound is at least the literal's truth
                else:
                    steps.append((-1, (view, bound)))
            limit = -1 - sum([self._lower(view) for _, view in terms])
            if len(clause) == len(steps) == 2:
                self.conflicts.add(negated(clause[0]), negated(clause[1]))
            elif (shape := self._row(terms, steps, limit)) and len(clause) > _LONGEST_LAZY_CLAUSE:
                self._core.add(shape)
                self.linear_mentions += len(clause) + _CELLS_PER_CLAUSE
        for clique in self.conflicts.cover():
            self._row((), [(1, each) for each in clique], 1)

    def _is_at_end(self, literal: Literal) -> bool:
        return literal[1] in (self._lower(literal[0]) + 1, self._upper(literal[0]))

    def _one_taker_each(self, views: Sequence[int]) -> None:
        if 2 * sum(map(self.columns.names_values, views)) < len(views):
            return
        takers: dict[int, list[Step]] = {}
        for view in views:
            for value, literal in self.columns.value_literals(view).items():
                takers.setdefault(value, []).append((1, literal))
        for steps in takers.values():
            self.at_most((), 1, TRUE, steps)

    def _equation(self, terms: Sequence[Term], steps: Sequence[Step]) -> None:
        """They add up to 0."""
        self.at_most(terms, 0, TRUE, steps)
        self.at_most(
            [(-weight, view) for weight, view in terms], 0, TRUE, [(-weight, each) for weight, each in steps]
        )

    def _row(self, terms: Sequence[Term], steps: Sequence[Step], limit: int) -> Shape | None:
        """A row that mentions a missing bound has a number beyond all others, and the pool refuses it."""
        return self._keep(*self.columns.restate(terms, steps, limit))

    def _drop_aliases(self, decisions: set[int]) -> None:
        for _ in range(_ALIAS_PASSES):
            needs = [2 if isinstance(each, tuple) else int(each in decisions) for each in self.columns.listed]
            aliases = find_aliases(self.equations(), needs)
            if len(aliases) <= _FEWEST_ALIASES * len(needs) or not self._may_drop_aliases():
                return
            self._substitute(self.columns.drop(aliases))

    def _may_drop_aliases(self) -> bool:
        return True

    def _substitute(self, moved: list[Affine]) -> None:
        highs, lows, core = self._highs, self._lows, self._core
        self._highs, self._lows, self._core = {}, {}, set()
        for shape in highs | lows:
            weights: dict[int, int] = {}
            fixed = 0
            for old, weight in shape:
                constant, factor, column = moved[old]
                fixed += weight * constant
                weights[column] = weights.get(column, 0) + weight * factor
            pairs = sorted([pair for pair in weights.items() if pair[1]])
            self._store.count_work(30 * len(shape) + 150)
            if shape in highs:
                kept = self._keep(pairs, highs[shape] - fixed)
            if shape in lows:
                kept = self._keep([(column, -weight) for column, weight in pairs], fixed - lows[shape])
            if kept and shape in core:
                self._core.add(kept)

    def _is_whole(self, pairs: Sequence[tuple[int, int]]) -> bool:
        listed = self.columns.listed
        return not (self._continuous and any(listed[column] in self._continuous for column, _ in pairs))

    def _keep(self, pairs: list[tuple[int, int]], limit: int) -> Shape | None:
        is_whole = self._is_whole(pairs)
        # The engine itself holds the bounds of an integer.
        if len(pairs) < 1 + is_whole or abs(limit) > INFINITE >> 64:
            return None
        divisor = gcd(*[weight for _, weight in pairs], 0 if is_whole else limit)
        limit //= divisor
        if pairs[0][1] > 0:
            shape = tuple(
                pairs if divisor == 1 else [(column, weight // divisor) for column, weight in pairs]
            )
            self._highs[shape] = min(limit, self._highs.get(shape, limit))
        else:
            shape = tuple([(column, weight // -divisor) for column, weight in pairs])
            self._lows[shape] = max(-limit, self._lows.get(shape, -limit))
        return shape
