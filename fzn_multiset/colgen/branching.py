"""Chooses what to branch on: how many rows meet some conditions. Coarse ones come first.

On two kinds this is the branching of Ryan and Foster, extended to counts. The last resort, all the parts
of one pattern, makes it complete.
"""

from __future__ import annotations

from itertools import combinations
from math import floor

from fzn_multiset.colgen.conditions import ANY, KIND, MODE, PART, Conditions
from fzn_multiset.colgen.nodes import WHOLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_multiset.colgen.conditions import Condition
    from fzn_multiset.colgen.formulation.programme import Pattern
    from fzn_multiset.colgen.generation import Generation
    from fzn_multiset.colgen.nodes import Node
    from fzn_multiset.colgen.pricing.parts import RankOne

    # How many rows the master gives to each conjunction of conditions.
    Counts = dict[tuple[Condition, ...], float]

# So many candidates of each sort are taken, until there are enough.
_PER_SORT, _ENOUGH = 10, 25
# Strong branching tries so many again and so many new ones, with so many iterations of the simplex each.
_RETRIED, _TRIED, _ITERATIONS = 4, 10, 20


class Brancher:
    def __init__(self, generation: Generation) -> None:
        self._generation, self.conditions = generation, Conditions(generation.programme)
        self._programme = programme = generation.programme
        costs = {programme.amounts[part].get(programme.cost_link or 0, 0) for part in programme.modes}
        has_item_costs = any(programme.cost_link in programme.amounts[part] for part in programme.options)
        # If the goal only counts rows, to branch on their number would just blur the master's solutions.
        self._only_counts = len(costs) <= 2 and not has_item_costs
        self._pseudo_costs: dict[RankOne, tuple[float, float]] = {}
        self._in_company = {
            form.group for each in programme.families if len(each.forms) > 1 for form in each.forms
        }

    def children(self, node: Node) -> list[Node]:
        """The more promising first. None if the master's solution is whole."""
        for number, value in list(enumerate(node.shared))[self._programme.has_goal :]:
            if _is_fractional(value):
                down, up = node.split(number, floor(value))
                return [down, up] if value % 1 < 0.5 else [up, down]
        counts = self._candidates(node)
        if not counts:
            return []
        losses = self._losses(node, counts)
        least = 1e-3 * max(map(max, losses.values()))
        row = max(losses, key=lambda each: (losses[each][0] + least) * (losses[each][1] + least))
        down, up = node.split(row, floor(counts[row]))
        # Rounding up decides more, so it goes first unless it loses far more.
        return [down, up] if 2 * losses[row][0] < losses[row][1] else [up, down]

    def _losses(self, node: Node, counts: dict[RankOne, float]) -> dict[RankOne, tuple[float, float]]:
        """Of rounding down and up. Pseudo-costs say which of the rows that were tried before to try again."""
        if len(counts) == 1 or not self._programme.has_goal:
            return dict.fromkeys(counts, (0.0, 0.0))
        rates = self._pseudo_costs
        known = [row for row in counts if row in rates]
        known.sort(key=lambda row: -rates[row][0] * rates[row][1] * (counts[row] % 1) * (-counts[row] % 1))
        new = [row for row in counts if row not in rates]
        tried = {row: counts[row] for row in [*known[:_RETRIED], *new[:: 1 + len(new) // _TRIED]]}
        losses = dict(zip(tried, self._generation.losses(node, tried, _ITERATIONS), strict=True))
        for row, (down, up) in losses.items():
            rates[row] = down / (counts[row] % 1), up / (-counts[row] % 1)
        return losses

    def _candidates(self, node: Node) -> dict[RankOne, float]:
        """The most fractional of each sort, with their counts."""
        keys: list[tuple[Condition, ...]] = []
        uses = [(pattern, value) for pattern, value in node.uses if _is_fractional(value)]
        for counts in self._sorts(uses):
            ranked = sorted([(abs(x % 1 - 0.5), key) for key, x in counts.items() if _is_fractional(x)])
            keys += [key for _, key in ranked[:_PER_SORT]]
            # Which of some unlike rows are in use matters more than a few iterations can show.
            is_of_rows = any(each[0][0] == MODE and each[0][3] != ANY and len(each) == 1 for each in keys)
            if len(keys) >= _ENOUGH or is_of_rows:
                break
        if uses and not keys:
            keys = [tuple([(PART, part, 0, ANY) for part in max([pattern for pattern, _ in uses], key=len)])]
        self._generation.store.count_work(len(node.uses) * (300 + 20 * len(keys)))
        rows = map(self.conditions.row, keys)
        totals = {row: sum([value * row.entry(pattern) for pattern, value in node.uses]) for row in rows}
        return {row: count for row, count in totals.items() if _is_fractional(count)}

    def _sorts(self, uses: list[tuple[Pattern, float]]) -> Iterator[Counts]:
        programme, values = self._programme, [value for _, value in uses]
        groups = [programme.modes[pattern[0]][0].group for pattern, _ in uses]
        modes = [
            {link: x for link, x in programme.amounts[pattern[0]].items() if link < programme.first_count}
            for pattern, _ in uses
        ]
        kinds = [self.conditions.kinds_in(pattern) for pattern, _ in uses]
        if not self._only_counts:
            yield _thresholds(MODE, modes, [ANY] * len(uses), values)
        if len(programme.counts) > 1:
            yield _thresholds(MODE, modes, groups, values)
            yield {self._in_group(*key): x for key, x in _thresholds(KIND, kinds, groups, values).items()}
        yield _thresholds(KIND, kinds, [ANY] * len(uses), values)
        pairs: Counts = {}
        for own, value in zip(kinds, values, strict=True):
            for a, b in combinations(sorted(own), 2):
                key = (KIND, a, 1, ANY), (KIND, b, 1, ANY)
                pairs[key] = pairs.get(key, 0) + value
        yield pairs

    def _in_group(self, condition: Condition) -> tuple[Condition, ...]:
        """Where groups share their options, only the mode tells them apart."""
        _, link, least, group = condition
        if group in self._in_company:
            return (MODE, self._programme.first_count + group, 1, group), (KIND, link, least, ANY)
        return (condition,)


def _thresholds(sort: int, amounts: list[dict[int, int]], groups: list[int], values: list[float]) -> Counts:
    """For each amount that some pattern has, how many rows have that much or more."""
    levels: dict[tuple[int, int], dict[int, float]] = {}
    for own, group, value in zip(amounts, groups, values, strict=True):
        for link, amount in own.items():
            level = levels.setdefault((link, group), {})
            level[amount] = level.get(amount, 0) + value
    counts: Counts = {}
    for (link, group), level in levels.items():
        total = 0.0
        for amount in sorted([each for each in level if each > 0], reverse=True):
            counts[((sort, link, amount, group),)] = total = total + level[amount]
    return counts


def _is_fractional(value: float) -> bool:
    return WHOLE < value % 1 < 1 - WHOLE
