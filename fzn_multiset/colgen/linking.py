"""A packing's linking constraints, or links, as the engine now knows them, and a pricer for each group."""

from __future__ import annotations

from math import isfinite

from fzn_multiset.colgen.subproblem_solver import NO_BOUND
from fzn_multiset.colgen.tables import TablePricer, new_pricer
from fzn_multiset.engine.views import minus, plain
from fzn_multiset.model.variables import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Sequence

    from fzn_multiset.colgen.detection.packing import Group, Packing
    from fzn_multiset.colgen.subproblem_solver import SubproblemSolver
    from fzn_multiset.encode.builder import Builder

    Sides = list[tuple[int | None, int | None]]

# At the duals, no link is worth more than this, which leaves room for all sums in 64 bits.
_WORTH = 2**54
_LARGEST = 2**44


class LinkingConstraints:
    """`shared` lists (view, its weight in each link), the objective first. The others that matter are in
    several.

    To a link that is `limiting` or `covering`, rows only add. The first has a high side, which thus limits
    each row. The second has only a low side and one term a row, so a row that adds more than that adds just
    enough.
    """

    def __init__(
        self,
        packing: Packing,
        subproblems: SubproblemSolver,
        builder: Builder,
        view_of: Callable[[int], int],
        objective: int | None,
        supposed: int | None = None,
    ) -> None:
        """With `supposed`, only solutions whose objective view is at least that count."""
        self.packing, self.builder, self.store, self.view_of = packing, builder, builder.store, view_of
        self._goal, self._supposed = objective, supposed
        self.pricers = [
            new_pricer(subproblems, number, group, self._domains(group))
            for number, group in enumerate(packing.groups)
        ]
        self.sides: Sides = [(link.low, link.high) for link in packing.links]
        weights: dict[int, dict[int, int]] = {}
        for link, linear in enumerate(packing.links):
            for number, weight in linear.terms.items():
                view = view_of(number)
                view, weight = (view, weight) if objective != minus(view) else (objective, -weight)
                terms = weights.setdefault(view, {})
                terms[link] = terms.get(link, 0) + weight
        self._absorb_lone_variables(weights)
        self.objective = objective if objective in weights and self._reaches_rows(weights) else None
        self.shared = sorted(weights.items(), key=lambda each: each[0] != objective)
        self.span = (0, 0) if self.objective is None else self.store.bounds(self.objective)
        # LinkingConstraints whose items can change places, and which of them have merged.
        self.alike: list[list[int]] = []
        self.merged: dict[int, list[int]] = {}
        self._merge_equal_items()
        self.reaches = [0] * len(self.sides)
        self.limiting: set[int] = set()
        self.covering: set[int] = set()
        self._classify()

    def is_usable(self) -> bool:
        return max([*self.reaches, *map(abs, self.span), 0]) < _LARGEST

    def wanted(self) -> int:
        """The least objective view that is still of use."""
        if self.objective is None:
            return 0
        return max(
            self.store.bounds(self.objective)[0], -_LARGEST if self._supposed is None else self._supposed
        )

    def ends(self, view: int) -> tuple[int, int]:
        low, high = self.builder.lower(view), self.builder.upper(view)
        if self._supposed is not None and self._goal is not None and plain(view) == plain(self._goal):
            return (
                (max(low, self._supposed), high) if view == self._goal else (low, min(high, -self._supposed))
            )
        return low, high

    def _domains(self, group: Group) -> list[IntSet | None]:
        domains = list(group.domains)
        for place, number in group.shared.items():
            low, high = self.ends(self.view_of(number))
            if max(-low, high) < _LARGEST:
                domains[place] = IntSet.interval(low, max(low, high))
        return domains

    def _absorb_lone_variables(self, weights: dict[int, dict[int, int]]) -> None:
        """A link on one variable only repeats its bounds. A variable in one link just widens its sides."""
        with_rows = {link for pricer in self.pricers for each in pricer.features.values() for link in each}
        for link, linear in enumerate(self.packing.links):
            if link not in with_rows and len(linear.terms) == 1:
                self.sides[link] = None, None
                for terms in weights.values():
                    terms.pop(link, None)
        for view, terms in list(weights.items()):
            low, high = self.ends(view)
            if view != self._goal and (len(terms) <= 1 or low == high):
                for link, weight in weights.pop(view).items():
                    least, most = sorted((weight * low, weight * high))
                    old_low, old_high = self.sides[link]
                    self.sides[link] = (
                        None if old_low is None or abs(most) > _LARGEST else old_low - most,
                        None if old_high is None or abs(least) > _LARGEST else old_high - least,
                    )

    def _reaches_rows(self, weights: dict[int, dict[int, int]]) -> bool:
        """Whether a chain of links leads from the objective to the rows."""
        reached = set(weights[self._goal or 0])
        for _ in range(4):
            reached.update(*[terms for terms in weights.values() if not reached.isdisjoint(terms)])
        return any(
            not reached.isdisjoint(each) for pricer in self.pricers for each in pricer.features.values()
        )

    def _merge_equal_items(self) -> None:
        """Single items that are alike in every row become one item with a count."""
        pricers = [each for each in self.pricers if isinstance(each, TablePricer)]
        if len(pricers) < len(self.pricers):
            return
        items: dict[int, list[tuple[TablePricer, int]]] = {}
        spoilt = {link for _, terms in self.shared for link in terms}
        for pricer in pricers:
            own = {pricer.feature_of(item): item for item in pricer.items}
            for place, weights in pricer.features.items():
                if place in own and list(weights.values()) == [1]:
                    items.setdefault(next(iter(weights)), []).append((pricer, own[place]))
                else:
                    spoilt.update(weights)
        classes: dict[Hashable, list[int]] = {}
        for link, owners in sorted(items.items()):
            if link not in spoilt and len({pricer.number for pricer, _ in owners}) == len(owners):
                key = (
                    self.sides[link],
                    tuple([(pricer.number, pricer.likeness(item)) for pricer, item in owners]),
                )
                classes.setdefault(key, []).append(link)
        self.alike = [links for links in classes.values() if len(links) > 1]
        for first, *rest in self.alike:
            is_single = self.sides[first] == (1, 1) and all(
                pricer.ends(item)[1] <= 1 for pricer, item in items[first]
            )
            if is_single and all(pricer.can_merge(item) for pricer, item in items[first]):
                self.merged[first] = rest
                self.sides[first] = 1 + len(rest), 1 + len(rest)
                for link in rest:
                    self.sides[link] = None, None
                    for (pricer, item), (_, other) in zip(items[first], items[link], strict=True):
                        pricer.merge(item, other)

    def _classify(self) -> None:
        only_added = [True] * len(self.sides)
        one_term = [True] * len(self.sides)
        most = [0] * len(self.sides)
        for view, weights in self.shared:
            for link, weight in weights.items():
                only_added[link] = False
                self.reaches[link] += abs(weight) * max(map(abs, self.ends(view)))
        for pricer in self.pricers:
            seen: set[int] = set()
            for place, weights in pricer.features.items():
                low, high = pricer.ends(place)
                for link, weight in weights.items():
                    only_added[link] &= weight > 0 and low >= 0
                    one_term[link] &= link not in seen
                    seen.add(link)
                    most[link] += len(pricer.group.rows) * weight * high
                    self.reaches[link] += len(pricer.group.rows) * abs(weight) * max(-low, high, 1)
        for link, (floor, ceiling) in enumerate(self.sides):
            # A high side far above a demand is seldom more than the end of a domain, so it is relaxed.
            is_far = (
                floor is not None and ceiling is not None and 0 < 10 * floor <= ceiling >= most[link] // 4
            )
            if (
                only_added[link]
                and ceiling is not None
                and (is_far or ceiling >= most[link])
                and floor != ceiling
            ):
                self.sides[link] = floor, ceiling = floor, None
            if only_added[link] and ceiling is not None:
                self.limiting.add(link)
            elif only_added[link] and one_term[link] and floor is not None:
                self.covering.add(link)
            self.reaches[link] += max(abs(floor or 0), abs(ceiling or 0))

    def integer_duals(self, multipliers: Sequence[float]) -> tuple[list[int], float]:
        """And the integer that a multiplier of 1 became. A dual is 0 where its side is missing."""
        usable = [
            each if isfinite(each) and 1e-12 < abs(each) < 1e100 and sides[each > 0] is not None else 0.0
            for each, sides in zip(multipliers, self.sides, strict=False)
        ]
        unit = _WORTH / (
            1 + sum([abs(each) * reach for each, reach in zip(usable, self.reaches, strict=True)])
        )
        duals = [round(each * unit) for each in usable]
        if sum([abs(dual) * reach for dual, reach in zip(duals, self.reaches, strict=True)]) > 8 * _WORTH:
            return [0] * len(duals), unit
        return duals, unit

    def inequality(self, duals: Sequence[int], sides: Sides) -> tuple[list[tuple[int, int]], int]:
        """The terms of the shared variables, and a limit on them and all rows' costs together."""
        terms = [
            (sum([duals[link] * weight for link, weight in weights.items()]), view)
            for view, weights in self.shared
        ]
        limit = 0
        for dual, pair in zip(duals, sides, strict=True):
            if dual:
                side = pair[dual > 0]
                assert side is not None
                limit += dual * side
        return terms, limit

    def bound(self, duals: Sequence[int], sides: Sides, costs: Sequence[int | None]) -> int | None:
        """On the objective view, given the least that each group costs. None if there can be no solution."""
        terms, slack = self.inequality(duals, sides)
        if None in costs:
            return None
        slack -= sum(filter(None, costs))
        for weight, view in terms[self.objective is not None and terms[0][0] > 0 :]:
            slack -= weight * self.ends(view)[weight < 0]
        if self.objective is not None and terms[0][0] > 0:
            return slack // terms[0][0]
        return None if slack < 0 else NO_BOUND
