"""Sees one row as items with a weight, a second weight such as the cardinality, and a variety; and as modes.

A mode fixes the row's other variables that matter, such as whether it is used or what size it has.
Propagation then says how far the measures and the counts may go in that mode. All else that the row demands
is relaxed.
"""

from __future__ import annotations

from math import gcd

from fzn_multiset.colgen.subproblem import Subproblem
from fzn_multiset.engine import probe
from fzn_multiset.model.variables import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.colgen.detection.packing import Group
    from fzn_multiset.colgen.detection.reading import RangedSum
    from fzn_multiset.colgen.subproblem_solver import SubproblemSolver

_MOST_MODES = 3000
_MOST_CHOICES = 8
_MOST_TO_LIST = 5000
_LARGEST = 2**40


class Mode:
    """`values` are the mode variables', `ranges` each measure's, and `most` limits each count."""

    def __init__(
        self, values: tuple[int, ...], ranges: list[list[tuple[int, int]]], most_kinds: int, most: list[int]
    ) -> None:
        self.values, self.ranges, self.most_kinds, self.most = values, ranges, most_kinds, most


class Measured:
    """`modes` is None if the row is not this simple. `scaled` maps an item to its product with `factor`."""

    def __init__(self, subproblems: SubproblemSolver, group: Group, domains: list[IntSet | None]) -> None:
        self._group, self._domains = group, domains
        self.factor, self.scaled = self._find_factor()
        self.items = self._find_items()
        self.scaled = {item: product for item, product in self.scaled.items() if item in self.items}
        self.measures: list[dict[int, int]] = []
        self._totals: list[int] = []
        self._presences: list[tuple[list[int], int]] = []
        loaded, self.views = subproblems.load(self._subproblem())
        self.store = loaded.problem.store
        self.modes: list[Mode] | None = []
        self.kinds: dict[int, int] = {}
        self._variety: int | None = None
        self.least = dict.fromkeys(self.items, 0)
        handled = {*self.items, *self.scaled.values()}
        self.variables = sorted(
            {place for place in group.features if place not in handled}
            | ({self.factor} if self.scaled else set())
        )
        if self.store.has_limits or not self.items:
            self.modes = None
        elif self.store.propagate():
            self.least = {item: self.store.bounds(self.views[item])[0] for item in self.items}
            self._find_kinds()
            self._find_modes(
                [place for place in group.chosen if place not in {*handled, *self.variables, *group.shared}]
            )
        subproblems.store.count_work(self.store.work() + 40 * len(self.items) * (len(self.modes or ()) + 10))

    def _largest(self, place: int) -> int:
        domain = self._domains[place]
        assert domain
        return domain.ranges[-1][1]

    def _is_count(self, place: int) -> bool:
        domain = self._domains[place]
        return (
            bool(domain)
            and domain is not None
            and domain.ranges[0][0] >= 0
            and domain.ranges[-1][1] < _LARGEST
        )

    def _find_factor(self) -> tuple[int, dict[int, int]]:
        by_factor: dict[int, dict[int, int]] = {}
        for product, (a, b) in self._group.products.items():
            if product in self._group.features and a != b:
                by_factor.setdefault(a, {})[b] = by_factor.setdefault(b, {})[a] = product
        factor = max(by_factor, key=lambda each: len(by_factor[each]), default=0)
        return (
            (factor, by_factor[factor])
            if len(by_factor.get(factor, ())) > 1 and self._is_count(factor)
            else (0, {})
        )

    def _find_items(self) -> list[int]:
        """The counts that links mention and that stand on the fuller side of some sum."""
        candidates = {place for place in (*self._group.features, *self.scaled) if self._is_count(place)}
        candidates -= {self.factor, *self.scaled.values()} if self.scaled else set()
        found: set[int] = set()
        opposed: set[int] = set()
        for linear in sorted(self._group.linears, key=lambda each: -len(candidates.intersection(each.terms))):
            sides = [
                [x for x, weight in linear.terms.items() if sign * weight > 0 and x in candidates]
                for sign in (1, -1)
            ]
            fuller, other = sides if len(sides[0]) >= len(sides[1]) else sides[::-1]
            if len(fuller) > 1 or not found:
                found.update(set(fuller) - opposed)
                opposed.update(set(other) - found)
        # Counts that no sum weighs are items too, unless something else speaks of them.
        mentioned = {x for linear in self._group.linears for x in linear.terms}
        return sorted(
            found
            | (
                (candidates - mentioned) & self.scaled.keys()
                if self._group.others
                else candidates - mentioned
            )
        )

    def _subproblem(self) -> Subproblem:
        """Each sum of items gets a variable, which takes its place, so that propagation bounds it."""
        subproblem, items = Subproblem(self._domains, self._group.booleans), set(self.items)
        for linear in self._group.linears:
            terms = linear.terms
            sign = 1 if 2 * sum([weight > 0 for weight in terms.values()]) >= len(terms) else -1
            steps = [
                x
                for x, weight in terms.items()
                if weight == sign and self._domains[x] == IntSet.interval(0, 1)
            ]
            part = {x: weight for x, weight in terms.items() if x in items}
            if len(steps) > 2 and not items.issuperset(steps):
                total = subproblem.add_sum(dict.fromkeys(steps, 1), 0, len(steps))
                self._presences.append((steps, total))
                terms = {x: weight for x, weight in terms.items() if x not in set(steps)} | {total: sign}
            elif part and min(part.values()) * max(part.values()) > 0 and 4 * len(part) > len(items):
                terms = self._with_measure(subproblem, linear, part)
            subproblem.add_linear(terms, linear.low, linear.high)
        subproblem.add_all((), self._group.others)
        return subproblem

    def _with_measure(
        self, subproblem: Subproblem, linear: RangedSum, part: dict[int, int]
    ) -> dict[int, int]:
        unit = gcd(*part.values()) * (1 if min(part.values()) > 0 else -1)
        weights = {x: weight // unit for x, weight in part.items()}
        most = sum([weight * self._largest(x) for x, weight in weights.items()])
        if most >= 2**60:
            return linear.terms
        if weights not in self.measures:
            self.measures.append(weights)
            self._totals.append(subproblem.add_sum(weights, 0, most))
        return {x: weight for x, weight in linear.terms.items() if x not in part} | {
            self._totals[self.measures.index(weights)]: unit
        }

    def _find_kinds(self) -> None:
        """An item's kind is a term of the variety that its presence forces to 1."""
        if not self._presences:
            return
        store, (steps, self._variety) = self.store, max(self._presences, key=lambda each: len(each[0]))
        opened = {self.views[step]: step for step in steps if store.bounds(self.views[step]) == (0, 1)}
        self._kinds_taken = sum([store.bounds(self.views[step])[0] for step in steps])
        for item in self.items:
            low, high = store.bounds(self.views[item])
            if low == 0 < high:
                probe.decide(store, (self.views[item], 1))
                if store.propagate():
                    raised = [
                        view for view, _ in store.recent_prunings(2 * len(self.views)) if view in opened
                    ]
                    self.kinds.update([(item, opened[view]) for view in raised[:1]])
                store.backtrack(0)

    def _find_modes(self, choices: list[int]) -> None:
        for place in choices:
            low, high = self.store.bounds(self.views[place])
            if 0 < high - low < _MOST_CHOICES and len(choices) < _MOST_CHOICES:
                self.variables.append(place)
        if not self._descend(()):
            self.modes = None
        self.store.backtrack(0)

    def _descend(self, values: tuple[int, ...]) -> bool:
        """False if there are too many modes."""
        store, views = self.store, self.views
        assert self.modes is not None
        if len(values) == len(self.variables):
            ranges = [self._ranges(views[total]) for total in self._totals]
            most_kinds = (
                0 if self._variety is None else store.bounds(views[self._variety])[1] - self._kinds_taken
            )
            self.modes.append(
                Mode(values, ranges, most_kinds, [store.bounds(views[item])[1] for item in self.items])
            )
            return len(self.modes) <= _MOST_MODES
        view, level = views[self.variables[len(values)]], store.level
        low, high = store.bounds(view)
        if high - low > _MOST_TO_LIST:
            return False
        for value in range(low, high + 1):
            if (
                store.allows(view, value)
                and probe.can_take(store, [(view, value)])
                and not self._descend((*values, value))
            ):
                return False
            store.backtrack(level)
        return True

    def _ranges(self, view: int) -> list[tuple[int, int]]:
        low, high = self.store.bounds(view)
        if high - low > _MOST_TO_LIST or not self.store.has_spans(view):
            return [(low, high)]
        return list(
            IntSet.of([value for value in range(low, high + 1) if self.store.allows(view, value)]).ranges
        )
