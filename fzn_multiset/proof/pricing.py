"""Redoes the pricing: shows that no pattern is worth more than 0, by branch and bound over its items."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import gcd, inf

from fzn_multiset.proof.rows import Amounts, Mode, combined
from fzn_multiset.proof.terms import Term, undo
from fzn_multiset.proof.totals import FUNCTIONS, Count, Total, most_of, written_out

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# So many limits get a table. One that would have too many cells counts in coarser units, and bounds less
# tightly. So the search starts again with more cells, whenever it has taken as long as filling those will.
_MOST_TABLES, _CELLS, _CELLS_PER_STEP = 3, (15_000, 240_000, 4_000_000), 4
# The search calls back after so many nodes. Testing a pattern counts as one for each term.
_STEPS_PER_TICK = 4000


def is_out_of_reach(weighted: Sequence[tuple[int, Term]], tick: Callable[[], None] = lambda: None) -> bool:
    """Whether the terms, with their positive weights, cannot all reach their lower bounds."""
    totals, others, constant = written_out(weighted)
    if most_of([*others, *[(-weight, term) for weight, term in weighted]]) >= -constant:
        return False
    groups = dict.fromkeys([group for each in totals for group in each.groups])
    return not any(_Search(mode, totals).finds_a_gain(tick) for group in groups for mode in group.modes)


class _Search:
    """A count on several items has a running share. Until that is known, the best is hoped for."""

    def __init__(self, mode: Mode, totals: dict[Total, int]) -> None:
        self._mode = mode
        separate: list[tuple[int, Amounts]] = []
        self._counts: list[tuple[int, Count, Amounts]] = []
        for total, weight in totals.items():
            if mode.group not in total.groups:
                continue
            if (amounts := total.amounts_in(mode)) is not None:
                separate.append((weight, amounts))
            elif isinstance(total, Count):
                start, by_item = total.share_in(mode)
                if total.function == "floor":  # the tables then know of the whole parts
                    divisor = total.numbers[0]
                    separate.append((weight, (0, {x: [a // divisor for a in by_item[x]] for x in by_item})))
                    by_item = {x: [a % divisor for a in by_item[x]] for x in by_item}
                self._counts.append((weight, total, (start, by_item)))
        self._hope, gains = combined(separate)
        self._shares = []
        for weight, count, (start, by_item) in self._counts:
            self._shares.append(start + sum(map(max if weight > 0 else min, by_item.values())))
            self._hope += weight * FUNCTIONS[count.function](self._shares[-1], count.numbers[0])
        self._gains = {item: gains.get(item) or [0] * len(values) for item, values in mode.options.items()}
        # First the limits on the most items, and among those the tightest.
        widest = max([len(uses) for uses, _ in mode.limits], default=0)
        self._limits = sorted(
            mode.limits or [({}, 0)],
            key=lambda x: (2 * len(x[0]) < widest, 1000 * x[1] // (1 + sum(map(max, x[0].values())))),
        )
        # The variables settle the other items. First come those on which a hope rests, then the largest.
        hoped = {item for weight, _, (_, by_item) in self._counts if weight > 0 for item in by_item}
        sizes = {item: min(filter(None, uses), default=0) for item, uses in self._limits[0][0].items()}
        self._items = sorted(
            mode.options, key=lambda item: (bool(item.args), item not in hoped, -sizes.get(item, 0))
        )

    def finds_a_gain(self, tick: Callable[[], None]) -> bool:
        for cells in _CELLS:
            tables = []
            for number, (uses, room) in enumerate(self._limits[:_MOST_TABLES]):
                tick()
                tables.append((number, *self._table(uses, room, cells)))
                if self._hope + tables[-1][2][0][-1] <= 0:
                    return False
            found = self._descend(tables, inf if cells == _CELLS[-1] else cells // _CELLS_PER_STEP, tick)
            if found is not None:
                break
        return bool(found)

    def _descend(self, tables: list[Any], steps_left: Any, tick: Callable[[], None]) -> bool | None:
        """Depth first. None if the steps run out."""
        options, variables = self._options(), sum([not item.args for item in self._items])
        waiting: list[Any] = [(0, self._hope, [room for _, room in self._limits], self._shares, None)]
        steps = 0
        while waiting:
            place, gain, rooms, shares, path = waiting.pop()
            if (steps := steps + 1) > _STEPS_PER_TICK:
                tick()
                if (steps_left := steps_left - steps) < 0:
                    return None
                steps = 0
            if place >= variables:
                steps += len(self._mode.group.terms)
                if not self._is_a_row(path):
                    continue
                if place == len(options):
                    return True
            for choice, worth, takes, changes in options[place]:
                left, reached = rooms.copy() if takes else rooms, gain + worth
                for number, use in takes:
                    left[number] -= use
                    if left[number] < 0:
                        break
                else:
                    changed = shares.copy() if changes else shares
                    for number, change, weight, function, argument in changes:
                        changed[number] += change
                        reached += weight * (
                            function(changed[number], argument) - function(shares[number], argument)
                        )
                    for number, unit, table in tables:
                        if reached + table[place + 1][left[number] // unit] <= 0:
                            break
                    else:
                        waiting.append((place + 1, reached, left, changed, (choice, path)))
        return False

    def _options(self) -> list[list[Any]]:
        """For each option of each item: its value, its gain, its uses of limits, its changes to shares."""
        options: dict[Term, list[Any]] = {
            item: [
                ((item, value), gain, [], []) for value, gain in zip(values, self._gains[item], strict=True)
            ]
            for item, values in self._mode.options.items()
        }
        for number, (by_item, _) in enumerate(self._limits):
            for item, uses in by_item.items():
                for option, use in zip(options[item], uses, strict=True):
                    option[2].extend([(number, use)] if use else ())
        for number, (weight, count, (_, by_item)) in enumerate(self._counts):
            effect = weight, FUNCTIONS[count.function], count.numbers[0]
            for item, amounts in by_item.items():
                hope = max(amounts) if weight > 0 else min(amounts)
                for option, amount in zip(options[item], amounts, strict=True):
                    option[3].extend([(number, amount - hope, *effect)] if amount != hope else ())
        return [options[item] for item in self._items]

    def _table(self, by_item: dict[Term, list[int]], room: int, cells: int) -> tuple[int, list[list[int]]]:
        """A unit, and for each place and room in units, the most that the items from there on can gain."""
        unit = gcd(*[use for uses in by_item.values() for use in uses]) or room + 1
        unit *= 1 + room // unit * len(self._items) // cells
        table = [[0] * (room // unit + 1)]
        for item in reversed(self._items):
            gains, after = self._gains[item], table[-1]
            sizes = [use // unit for use in by_item.get(item) or [0] * len(gains)]
            # The first takes no room. Of the others, only those matter that gain more than all smaller ones.
            (_, best), *others = sorted(zip(sizes, gains, strict=True), key=lambda each: (each[0], -each[1]))
            row = [each + best for each in after] if best else after
            for size, gain in others:
                if gain > best and size < len(row):
                    pairs = zip(row[size:], after, strict=False)
                    row, best = row[:size] + [a if a > (b := rest + gain) else b for a, rest in pairs], gain
            table.append(row)
        return unit, table[::-1]

    def _is_a_row(self, path: Any) -> bool:
        """As far as the terms tell that the knapsack leaves out."""
        group, values = self._mode.group, list(self._mode.fixed)
        while path:
            choice, path = path
            values.append(choice)
        trail: list[Any] = []
        is_admitted = not group.is_exact or group.admits(values, trail)
        undo(trail, 0)
        return is_admitted
