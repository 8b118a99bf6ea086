"""Column generation at one node. Floating point suggests duals; the bound is then computed in integers.

At any duals, the rows' sides are worth at least what the shared variables add, plus the cheapest pattern for
each row of the packing. That is the Lagrangian bound. The duals are smoothed in the manner of Wentges:
pricing first tries a point between the master's duals and those of the best bound so far, the centre.
"""

from __future__ import annotations

from math import inf

from fzn_multiset.colgen.formulation.attainable import Attainable
from fzn_multiset.colgen.master import Master
from fzn_multiset.colgen.nodes import WHOLE
from fzn_multiset.colgen.pricing.parts import Parts
from fzn_multiset.colgen.pricing.search import Pricer
from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
    from typing import TypeVar

    from fzn_multiset.colgen.formulation.programme import Pattern, Programme, Sides
    from fzn_multiset.colgen.master import Basis, Column
    from fzn_multiset.colgen.nodes import Node
    from fzn_multiset.colgen.pricing.parts import RankOne
    from fzn_multiset.engine.store import Store

    Number = TypeVar("Number", int, float)

# At the duals, no pattern is worth more than this, which leaves room for all sums in 64 bits.
WORTH = 2**56
# In units of the dearest part. It rises by the factor while artificial columns stay in use.
_FIRST_PENALTY, _PENALTY_FACTOR, _LAST_PENALTY = 10.0, 30.0, 1e6
# The weight of the centre. Many patterns a round steady the duals too, so more does not pay.
_SMOOTHING = 0.3
# A pattern enters if it gains so much, in the LP's units. It is just above the simplex's tolerance.
_LEAST_GAIN = 2e-9
# Pricing gets so many steps for a family, and ever more while it finds nothing and does not finish.
_FIRST_STEPS, _STEP_FACTOR = 10_000, 4
# The last steps to an exact bound are the dearest. At a node that stays open, they end with a round of this
# much work, or of this part of the run. In a dive, any bound will do.
_LONGEST_ROUND, _PART_FOR_A_ROUND = 2_000_000, 25


class Generation:
    """`wanted` gives the least goal that is still of use."""

    def __init__(
        self, store: Store, programme: Programme, most_cells: int, wanted: Callable[[], int]
    ) -> None:
        self.store, self.programme, self.wanted = store, programme, wanted
        self.parts = Parts(store, programme)
        self.pricers = [
            Pricer(self.parts, family, first, most_cells, None if family.is_exact() else programme.is_row)
            for family, first in zip(programme.families, programme.first_parts, strict=True)
        ]
        self.master = Master(self.parts, sum(programme.counts) + 1.0)
        self.attainable = Attainable(programme)
        # A proof knows only the wanted goal.
        is_floored = programme.cost_link is not None and not programme.is_certified
        self._least_goal = -programme.goal_reach() if is_floored else -INFINITE
        # For each family, the links that count the rows of its groups.
        self._counts = [{programme.first_count + x.group for x in each.forms} for each in programme.families]
        # Of the node that was entered last: its rows of the master, and the ends of its shared variables.
        self._keys: list[Hashable] = []
        self._sides: Sides = []
        self._reaches: list[int] = []
        self._ends: Sides = []
        self._bans: list[RankOne] = []

    def is_hopeless(self, node: Node) -> bool:
        return node.bound < self.wanted() or node.bound == -INFINITE

    def leeway(self, node: Node) -> float:
        """How much the node's master may still lose. Before there is a good solution, a tenth will do."""
        return min(node.value - self.wanted(), abs(node.value) / 10 + self.master.unit)

    def enter(self, node: Node) -> None:
        """Gives the parts the node's rows and limits."""
        programme = self.programme
        self._keys = [*range(len(node.links)), *node.rows]
        self._sides, self._ends = [*node.links, *node.rows.values()], node.ends
        self._reaches = [*programme.reaches, *[each.reach for each in node.rows]]
        rooms = {link: node.links[link][1] for link in programme.limiting}
        self._bans = []
        for number, (row, (_, high)) in enumerate(node.rows.items(), len(node.links)):
            if high == 0 and row.only_adds:
                rooms[number] = 0
                self._bans.append(row)
        self.parts.set_rows(list(node.rows))
        self.parts.set_limits(rooms, {link: max(0, node.links[link][0]) for link in programme.covering})
        self.store.count_work(20 * len(self._sides) + 500)

    def solve(self, node: Node, precision: float) -> Iterator[None]:
        """Yields after each round. It may stop once bound and master differ by that part of the leeway."""
        self.enter(node)
        master, penalty, steps = self.master, _FIRST_PENALTY, _FIRST_STEPS
        self._load(node.basis, penalty)
        centre = [node.centre.get(key, 0.0) for key in self._keys] if node.centre else []
        # Without a row that it had, the centre's bound no longer holds.
        best = self._estimate(centre) if centre and node.centre.keys() <= {*self._keys} else inf
        while True:
            start = self.store.work()
            is_solved, added, is_exact = master.solve(), 0, False
            node.shared, node.is_feasible = master.shared_values(), master.shortfall() < WHOLE
            node.value = node.shared[0] if self.programme.has_goal else 0.0
            multipliers = master.multipliers()
            for weight in (_SMOOTHING, 0) if centre else (0,):
                if added or self._is_done(node, best, precision):
                    break
                point = [
                    y + weight * (x - y) for x, y in zip(centre or multipliers, multipliers, strict=True)
                ]
                point, patterns, is_exact = self.price(node, point, steps, self._tolerance(node, precision))
                best, centre = min((best, centre or point), (self._estimate(point), point))
                added = master.add(patterns)
            work = self.store.work() - start
            yield
            if self._is_done(node, best, precision):
                break
            if added or not is_solved:
                continue
            if not is_exact:
                steps *= _STEP_FACTOR
                is_open = precision and node.is_feasible and self.leeway(node) > 0
                if is_open and (
                    node.fixed or work > max(_LONGEST_ROUND, self.store.work() // _PART_FOR_A_ROUND)
                ):
                    break
            elif node.is_feasible or penalty >= _LAST_PENALTY:
                break
            else:
                penalty *= _PENALTY_FACTOR
                self._load(master.basis(), penalty)
        node.uses, node.basis = master.uses(), master.basis()
        node.centre = {key: x for key, x in zip(self._keys, centre, strict=False) if x}

    def price(
        self, node: Node, multipliers: Sequence[float], steps: int, tolerance: float
    ) -> tuple[list[float], list[Pattern], bool]:
        """Lowers the bound of the node that was entered. Any multipliers give a true one.

        Gives them moved to where no pattern pays; patterns that pay more than the tolerance; and whether the
        steps sufficed to find the best.
        """
        duals, unit = self._integer_duals(multipliers)
        self.parts.set_duals(duals)
        leasts: dict[int, int] = {}
        patterns, is_exact = [], True
        quota = max(3, (20 + len(duals) // 3) // max(1, len(self.pricers)))
        for pricer, counts in zip(self.pricers, self._counts, strict=True):
            if any(self._sides[link][1] for link in counts):
                least, found, is_complete = pricer.price(steps, quota, -min(WORTH, int(tolerance * unit)))
                patterns += [pattern for cost, pattern in found if cost < -_LEAST_GAIN * unit]
                leasts |= {link: min(least, leasts.get(link, 0)) for link in counts}
                is_exact &= is_complete
        for link, least in leasts.items():
            duals[link] -= least
        slack, weight = self._inequality(duals)
        if weight > 0:
            node.bound = min(node.bound, self.attainable.at_most(slack // weight))
        if (weight == 0 and slack < 0) or node.bound < self._least_goal:
            node.bound = -INFINITE
        if node.record:
            node.record.note(node.bound, self._keys, duals, self._bans)
        self.store.count_work(50 * len(duals) + 100 * len(self.pricers) + 1000)
        return [dual / unit for dual in duals], patterns, is_exact

    def losses(self, node: Node, counts: dict[RankOne, float], iterations: int) -> list[tuple[float, float]]:
        """Strong branching: what it costs the master of a solved node to round each count down, and up."""
        trial = node.child()
        trial.rows = dict.fromkeys(counts, (-INFINITE, INFINITE)) | node.rows
        self.enter(trial)
        self._load(node.basis, _FIRST_PENALTY)
        self.master.solve()
        numbers = {key: number for number, key in enumerate(self._keys)}
        most = max(0, self.leeway(node)) + 1
        return [
            (
                self.master.loss(numbers[row], -inf, count // 1, iterations, most),
                self.master.loss(numbers[row], count // 1 + 1, inf, iterations, most),
            )
            for row, count in counts.items()
        ]

    def reduced_costs(self, node: Node, patterns: Iterable[Pattern]) -> dict[Pattern, float]:
        """At the node's centre."""
        self.enter(node)
        duals = [node.centre.get(key, 0.0) for key in self._keys]
        return {
            each: max(0, sum([duals[row] * entry for row, entry in self.parts.entries(each).items()]))
            for each in patterns
        }

    def _is_done(self, node: Node, best: float, precision: float) -> bool:
        if self.is_hopeless(node) or not node.is_feasible or not self.programme.has_goal:
            return self.is_hopeless(node) or node.is_feasible
        return 0 <= (leeway := self.leeway(node)) and best - node.value <= precision * leeway  # noqa: SIM300

    def _tolerance(self, node: Node, precision: float) -> float:
        """Pricing may pass over patterns that gain so little, since the bound can spare that much a row."""
        if not node.is_feasible or not self.programme.has_goal:
            return 0
        rows = sum([high for _, high in node.links[self.programme.first_count :]])
        return precision * abs(self.leeway(node)) / 2 / max(1, rows) / self.master.unit

    def _load(self, basis: Basis | None, penalty: float) -> None:
        rows = [
            (key, float(low), float(high), float(reach))
            for key, (low, high), reach in zip(self._keys, self._sides, self._reaches, strict=True)
        ]
        shared: list[Column] = [
            (weights, float(low), float(high), 0.0)
            for (weights, _, _), (low, high) in zip(self.programme.shared, self._ends, strict=True)
        ]
        if self.programme.has_goal:
            reach = 2.0 * self.programme.goal_reach()
            shared[0] = shared[0][0], -reach, reach, -1.0
        self.master.load(rows, shared, basis, penalty)

    def _integer_duals(self, multipliers: Sequence[float]) -> tuple[list[int], float]:
        """And the integer that a multiplier of 1 became. A dual is 0 where its side is missing."""
        usable = [
            x if 1e-30 < abs(x) < 1e30 and abs(sides[x > 0]) != INFINITE else 0.0
            for x, sides in zip(multipliers, self._sides, strict=True)
        ]
        unit = WORTH / (1e-30 + sum([abs(x) * (r or 1) for x, r in zip(usable, self._reaches, strict=True)]))
        return [int(x * unit) for x in usable], unit

    def _inequality(self, duals: Sequence[Number]) -> tuple[Number, Number]:
        """If no pattern costs less than nothing, the second times the goal is at most the first."""
        slack = sum([dual * sides[dual > 0] for dual, sides in zip(duals, self._sides, strict=True) if dual])
        weights = [sum([duals[link] * x for link, x in each.items()]) for each, _, _ in self.programme.shared]
        for weight, ends in list(zip(weights, self._ends, strict=True))[self.programme.has_goal :]:
            slack -= weight * ends[weight < 0]
        return slack, weights[0] if self.programme.has_goal else 0

    def _estimate(self, centre: Sequence[float]) -> float:
        """Its bound before any rounding. Without a goal, how far it is from showing that nothing fits."""
        slack, weight = self._inequality(centre)
        return slack / weight if weight > 0 else inf if self.programme.has_goal else slack
