"""Prices a multiset with weights and a variety by dynamic programming, with one table for many modes."""

from __future__ import annotations

from operator import ne

from fzn_multiset.colgen.knapsack import Knapsack
from fzn_multiset.colgen.measures import Measured
from fzn_multiset.colgen.pricing import Pattern, Pricer
from fzn_multiset.engine.probe import can_take

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable

    from fzn_multiset.colgen.detection.packing import Group
    from fzn_multiset.colgen.measures import Mode
    from fzn_multiset.colgen.pricing import Duals
    from fzn_multiset.colgen.subproblem_solver import SubproblemSolver
    from fzn_multiset.model.variables import IntSet

_MOST_STEPS = 100_000_000
_MOST_FAMILIES = 12
_MOST_CAPPED_FACTORS = 150
_MOST_PATTERNS = 12
_FIRST_CHECKS, _CHECK_EVERY = 30, 8


def new_pricer(
    subproblems: SubproblemSolver, number: int, group: Group, domains: list[IntSet | None]
) -> Pricer:
    measured = Measured(subproblems, group, domains)
    if measured.modes:
        pricer = TablePricer(subproblems, number, group, domains, measured)
        if pricer.fits():
            return pricer
    return Pricer(subproblems, number, group, domains)


class TablePricer(Pricer):
    """Its bounds always hold. Its patterns are spot-checked; if one is no row, the engine takes over."""

    def __init__(
        self,
        subproblems: SubproblemSolver,
        number: int,
        group: Group,
        domains: list[IntSet | None],
        measured: Measured,
    ) -> None:
        super().__init__(subproblems, number, group, domains)
        assert measured.modes
        self._measured, self._modes = measured, measured.modes
        self._most = dict(
            zip(measured.items, map(max, zip(*[mode.most for mode in self._modes], strict=True)), strict=True)
        )
        self._kinds = (
            measured.kinds
            if len(set(measured.kinds.values()))
            > min([mode.most_kinds for mode in self._modes if any(mode.most)], default=0)
            else {}
        )
        self.items = sorted(measured.items, key=lambda item: (self._kinds.get(item, -1), item))
        self.counts = measured.items
        self.shown |= {*measured.items, *measured.variables}
        self._dimensions = self._choose_dimensions()
        self.members = {item: [item] for item in self.items}
        self._knapsack: Knapsack | None = None
        self._families: dict[tuple[int, tuple[int, ...]], list[tuple[Mode, dict[int, int]]]] = {}
        self._made = 0
        self.is_exact = True

    def _choose_dimensions(self) -> list[int]:
        """The two measures that cut off most. One that only says "not empty" needs no dimension."""
        items, measures = self._measured.items, self._measured.measures
        tightness: dict[int, float] = {}
        for number, weights in enumerate(measures):
            for mode in self._modes:
                ranges, reach = (
                    mode.ranges[number],
                    sum([weights.get(x, 0) * most for x, most in zip(items, mode.most, strict=True)]),
                )
                if ranges and (
                    len(ranges) > 1 or ranges[0][0] > min(weights.values()) or ranges[-1][1] < reach
                ):
                    tightness[number] = min(tightness.get(number, 1.0), (ranges[-1][1] + 1) / (reach + 1))
        chosen = sorted(tightness, key=tightness.__getitem__)[:2]
        if len(chosen) == 2 and all(self._is_implied(chosen[0], chosen[1], mode) for mode in self._modes):
            chosen.pop()
        return sorted(chosen, key=lambda number: -self._limit(number))

    def _is_implied(self, first: int, second: int, mode: Mode) -> bool:
        weights, others = self._measured.measures[first], self._measured.measures[second]
        (low, high), *more = mode.ranges[second]
        room = mode.ranges[first][-1][1]
        return (
            not more
            and low <= min(others.values())
            and all(x in weights and room * others[x] // weights[x] <= high for x in others)
        )

    def _limit(self, number: int) -> int:
        return max([mode.ranges[number][-1][1] for mode in self._modes])

    def _limits(self) -> tuple[int, int, int]:
        first, second, *_ = [*map(self._limit, self._dimensions), 0, 0]
        return (
            first,
            second,
            min(max([mode.most_kinds for mode in self._modes]), len(set(self._kinds.values()))),
        )

    def weights_of(self, item: int) -> tuple[int, int]:
        first, second, *_ = [
            *[self._measured.measures[number].get(item, 0) for number in self._dimensions],
            0,
            0,
        ]
        return first, second

    def fits(self) -> bool:
        first, second, kinds = self._limits()
        states = (first + 1) * (second + 1) * (kinds + 1)
        return (
            states * len(self.items) <= self.subproblems.pricing_cells
            and states * sum(self._most.values()) <= _MOST_STEPS
        )

    def likeness(self, item: int) -> Hashable:
        """Equal for items that can change places, as those that are alone of their kinds can."""
        kind = self._kinds.get(item)
        is_alone = kind is not None and list(self._kinds.values()).count(kind) == 1
        weights = tuple([each.get(item, 0) for each in self._measured.measures])
        return weights, self._measured.least[item], self._most[item], "alone" if is_alone else kind

    def feature_of(self, item: int) -> int:
        return self._measured.scaled.get(item, item)

    def can_merge(self, item: int) -> bool:
        alone = item in self._kinds and list(self._kinds.values()).count(self._kinds[item]) == 1
        return self._measured.least[item] == 0 and not alone and item not in self._measured.scaled

    def merge(self, item: int, other: int) -> None:
        """From now on the first counts both. Call before pricing."""
        self.members[item] += self.members.pop(other)
        self.items.remove(other)
        self.features.pop(other, None)

    def ends(self, place: int) -> tuple[int, int]:
        low, high = self._measured.store.bounds(self._measured.views[place])
        return low, high * len(self.members.get(place, [place]))

    def _prepare(self) -> Knapsack:
        kinds = [self._kinds.get(item) for item in self.items]
        openings = [
            -1 if kind is None else int(kind != before)
            for before, kind in zip([None, *kinds], kinds, strict=False)
        ]
        items = [
            (*self.weights_of(item), opening) for item, opening in zip(self.items, openings, strict=True)
        ]
        measured = self._measured
        keys = [self._bounds_in(mode) for mode in self._modes]
        if len(set(keys)) > _MOST_FAMILIES:
            loosest = tuple(map(max, zip(*keys, strict=True)))
            keys = [loosest if any(key) else key for key in keys]
        for mode, key in zip(self._modes, keys, strict=True):
            values = dict(zip(measured.variables, mode.values, strict=True))
            factor = values[measured.factor] if measured.scaled else 1
            self._families.setdefault((factor, key), []).append((mode, self.amounts(values)))
        return Knapsack(self.subproblems.store, items, self._limits())

    def _bounds_in(self, mode: Mode) -> tuple[int, ...]:
        """A bound that the table's own limits imply is left out, so that more modes share a table."""
        most = dict(zip(self._measured.items, mode.most, strict=True))
        limits = [mode.ranges[number][-1][1] for number in self._dimensions]
        found = []
        for item in self.items:
            implied = min(
                [
                    self._most[item],
                    *[
                        limit // weight
                        for limit, weight in zip(limits, self.weights_of(item), strict=False)
                        if weight
                    ],
                ]
            )
            bounds = [
                self._most[each] if most[each] >= implied else most[each] for each in self.members[item]
            ]
            found.append(sum(bounds) if any(mode.most) else 0)
        return tuple(found)

    def _price(self, duals: Duals) -> tuple[int | None, list[Pattern]]:
        if not self.is_exact and all(len(each) == 1 for each in self.members.values()):
            return super()._price(duals)
        if self._knapsack is None:
            self._knapsack = self._prepare()
        least: int | None = None
        patterns: list[tuple[int, Pattern]] = []
        for cost, pattern in self._cheapest(self._knapsack, duals):
            least = cost if least is None else min(least, cost)
            patterns.append((cost, pattern))
        patterns.sort(key=lambda each: each[0])
        return least, [pattern for _, pattern in patterns[:_MOST_PATTERNS] if self._passes(pattern)]

    def _cheapest(self, knapsack: Knapsack, duals: Duals) -> list[tuple[int, Pattern]]:
        """It has the cheapest of all."""
        found: list[tuple[int, Pattern]] = []
        may_share = len(self._families) > _MOST_CAPPED_FACTORS and self._is_proportional(duals)
        filled: object = None
        for (factor, bounds), modes in self._families.items():
            modes = [each for each in modes if duals.fit(each[1])]
            if not modes:
                continue
            # The table for a run length of 1, with no caps, then stands for every longer run.
            is_shared = may_share and factor > 0
            multiple = factor if is_shared else 1
            key = (1 if is_shared else factor, bounds)
            if key != filled:
                filled, bests = key, {}
                knapsack.fill(
                    [
                        self._offer(item, most, key[0], duals, not is_shared)
                        for item, most in zip(self.items, bounds, strict=True)
                    ]
                )
            ranked = []
            for mode, amounts in modes:
                weights, seconds, *_ = [
                    *[mode.ranges[number] for number in self._dimensions],
                    [(0, 0)],
                    [(0, 0)],
                ]
                query = (*weights, seconds[0][0], seconds[-1][1], mode.most_kinds)
                if query not in bests:
                    bests[query] = knapsack.best(
                        weights, (seconds[0][0], seconds[-1][1]), mode.most_kinds if self._kinds else 0
                    )
                if best := bests[query]:
                    ranked.append((duals.worth(amounts) - multiple * best[0], best[1], mode))
            self.subproblems.store.count_work(150 * len(modes) + 60 * len(self.items) * (not is_shared))
            ranked.sort(key=lambda each: each[0])
            worst = max([cost for cost, _ in found]) if len(found) >= _MOST_PATTERNS else None
            for cost, state, mode in ranked[:_MOST_PATTERNS]:
                if worst is None or cost < worst:
                    found.append((cost, self._pattern(mode, knapsack.counts(state))))
            found = sorted(found, key=lambda each: each[0])[:_MOST_PATTERNS]
        return found

    def _is_proportional(self, duals: Duals) -> bool:
        """Whether the items' whole cost grows with the run length: no count is priced but by its product."""
        return not any(duals.of[link] for item in self.items for link in self.features.get(item, ()))

    def _offer(
        self, item: int, most: int, factor: int, duals: Duals, heeds_caps: bool
    ) -> tuple[int, int, int, int, int, int]:
        slope = price = step = cap = 0
        scaled = self._measured.scaled.get(item)
        if scaled is not None and factor:
            # The duals are scaled to the product's domain, so a larger one could overflow.
            most = min(most, self.ends(scaled)[1] // factor)
        for place, multiple in ((item, 1), (scaled, factor)):
            for link, weight in (
                self.features.get(place, {}).items() if place is not None and multiple else ()
            ):
                weight *= multiple
                if link in duals.room and heeds_caps:
                    most = min(most, duals.room[link] // weight)
                if link in duals.enough and not step and heeds_caps:
                    price, step, cap = -duals.of[link], weight, duals.enough[link]
                else:
                    slope -= duals.of[link] * weight
        return self._measured.least[item], most, slope, price, step, cap

    def _pattern(self, mode: Mode, counts: list[int]) -> Pattern:
        measured = self._measured
        values = {item: count for item, count in zip(self.items, counts, strict=True) if count}
        is_empty = not values
        values |= zip(measured.variables, mode.values, strict=True)
        products = {
            product: values.get(item, 0) * values[measured.factor]
            for item, product in measured.scaled.items()
        }
        self.subproblems.store.count_work(15 * len(self.items) + 200)
        return Pattern(
            self.number,
            values,
            self.amounts(values | products),
            is_empty or (bool(products) and not any(products.values())),
        )

    def run_length(self, pattern: Pattern) -> int | None:
        return pattern.values[self._measured.factor] if self._measured.scaled else None

    def with_run_length(self, pattern: Pattern, length: int) -> Pattern | None:
        """Or with the nearest length that the row allows."""
        measured = self._measured
        factor = measured.variables.index(measured.factor)
        values = [pattern.values.get(place) for place in measured.variables]

        def distance(mode: Mode) -> tuple[int, int]:
            return abs(mode.values[factor] - length), sum(map(ne, mode.values, values))

        self.subproblems.store.count_work(30 * len(self._modes))
        counts = [pattern.values.get(item, 0) for item in self.items]
        return self._pattern(min(self._modes, key=distance), counts)

    def _passes(self, pattern: Pattern) -> bool:
        self._made += 1
        return (self.is_exact and self._made > _FIRST_CHECKS and self._made % _CHECK_EVERY > 0) or self.check(
            pattern
        )

    def check(self, pattern: Pattern) -> bool:
        """Whether the row's own constraints accept it, as far as propagation tells."""
        store, views = self._measured.store, self._measured.views
        values = dict(pattern.values)
        for item, members in self.members.items():
            count = values.get(item, 0)
            values |= (
                {each: int(place < count) for place, each in enumerate(members)}
                if len(members) > 1
                else {item: count}
            )
        # A mode that only costs more than the counts need, as "used" does for an empty row, is no fault.
        counts = [(views[x], values[x]) for x in self._measured.items]
        modes = [(views[x], values[x]) for x in self._measured.variables if not pattern.is_empty]
        passes = can_take(store, [*counts, *modes])
        store.backtrack(0)
        self.subproblems.store.count_work(60 * len(views))
        self.is_exact &= passes
        return passes
