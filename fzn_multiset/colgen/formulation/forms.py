"""States a row as a multiple-choice knapsack: one mode, and one option of each item, within limits on sums.

A mode is an assignment of the top, and an option one of an item. What does not fit that shape is left out,
which relaxes, and the row's own engine then checks each pattern.
"""

from __future__ import annotations

from fzn_multiset.colgen.detection.packing import NoPacking
from fzn_multiset.colgen.detection.reading import RangedSum
from fzn_multiset.colgen.formulation.clusters import TOP, Clusters
from fzn_multiset.colgen.formulation.extrema import Extrema, is_over_items
from fzn_multiset.colgen.formulation.links import LARGEST, add_multiple
from fzn_multiset.colgen.formulation.row_model import RowModel
from fzn_multiset.model.arithmetic import Element, Lookup
from fzn_multiset.model.constraints import AT_MOST, Linear
from fzn_multiset.model.variables import INFINITE, INTEGERS, IntSet, variables_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from fzn_multiset.colgen.detection.packing import Group
    from fzn_multiset.colgen.formulation.budget import Budget

    # Pairs of a place and its value.
    Values = tuple[tuple[int, int], ...]

# The place of the number 1 among the features.
_ONE = -1
# Modes fix a variable with so few values, and one with more only if they have to.
_NARROW, _LISTABLE = 16, 1000
# What listing a mode or an option costs, and each number in it.
WORK_PER_PART, _WORK_PER_NUMBER = 250, 25


class Option:
    """What it adds to links and to the row's sums, beyond what its item's first option does."""

    __slots__ = ("amounts", "uses", "values")

    def __init__(self, values: Values, amounts: dict[int, int], uses: dict[int, int]) -> None:
        self.values, self.amounts, self.uses = values, amounts, uses


class Mode:
    """What it and all first options add to links, and for each sum the range that it leaves to the others."""

    __slots__ = ("amounts", "limits", "values")

    def __init__(self, values: Values, amounts: dict[int, int], limits: list[tuple[int, int]]) -> None:
        self.values, self.amounts, self.limits = values, amounts, limits


class Form:
    """Of a group, at one value of the hub. `tied` are the items that the checker may tell apart."""

    def __init__(self, group: int, hub: int, items: list[list[Option]], modes: list[Mode]) -> None:
        self.group, self.hub, self.items, self.modes = group, hub, items, modes
        self.checker: RowModel | None = None
        self.tied: set[int] = set()
        # For a proof: the places that its modes fix, and the hub's. A mode adds the `base` to the links, and
        # what the `features` of those places give.
        self.branched: list[int] = []
        self.hub_place = 0
        self.base: dict[int, int] = {}
        self.features: dict[int, dict[int, int]] = {}
        # How many rows a pattern stands for.
        self.times = 1

    def values(self, mode: Mode, ranks: Iterable[int]) -> list[tuple[int, int]]:
        """`ranks` says which option each item takes."""
        options = [item[rank] for item, rank in zip(self.items, ranks, strict=True)]
        return [*mode.values, *[pair for each in options for pair in each.values]]


class FormBuilder:
    """`features` has the weight of each place in each link. Raises `NoPacking`."""

    def __init__(
        self, budget: Budget, group: Group, domains: list[IntSet | None], features: dict[int, dict[int, int]]
    ) -> None:
        self._budget, self._group, self._features = budget, group, features
        self._whole = RowModel(budget, domains, group.booleans, group.linears, group.others)
        # A failure may rest on the 64-bit limits of unbounded variables.
        if not self._whole.is_feasible and not self._whole.has_limits:
            self.variant_count = self.size = 0
            return
        ends = list(map(self._whole.proved_ends, range(len(domains))))
        if not self._whole.is_feasible or any(max(-low, high) >= LARGEST for low, high in ends):
            raise NoPacking("a row has a variable that is unbounded, or nearly so")
        self._domains = [
            (domain or INTEGERS).intersection(IntSet.interval(*pair))
            for domain, pair in zip(domains, ends, strict=True)
        ]
        self._sizes = [each.size for each in self._domains]
        self._clusters = clusters = Clusters(group, self._sizes)
        self._inner_sums = [each for each in group.linears if clusters.is_inner(each.terms)]
        self._sums = [each for each in group.linears if not clusters.is_inner(each.terms)]
        scopes = [(each, {x.index for x in each.variables()}) for each in group.others]
        self._inner_others = [(each, scope) for each, scope in scopes if clusters.is_inner(scope)]
        outer = [(each, scope) for each, scope in scopes if not clusters.is_inner(scope)]
        extrema = [each for each, _ in outer if is_over_items(each, clusters.owners)]
        self._extrema = Extrema(extrema, len(self._sums))
        self._left_out = set().union(*[scope for each, scope in outer if each not in extrema])
        self._top = [place for place, owner in enumerate(clusters.owners) if owner == TOP]
        self._substitute_totals()
        self._weights: dict[int, dict[int, int]] = {}
        for number, each in enumerate(self._sums):
            for place, weight in each.terms.items():
                self._weights.setdefault(place, {})[number] = weight
        self.variant_count = max([self._sizes[place] for place in clusters.hub], default=1)
        # Roughly, in modes and options.
        self.size = self.variant_count * (1 + sum([self._sizes[places[0]] for places in clusters.items]))

    def forms(self, number: int) -> list[Form]:
        if not self.size:
            return []
        others = [each for each, _ in self._inner_others]
        self._row = RowModel(self._budget, self._domains, self._group.booleans, self._inner_sums, others)
        branched = self._branched()
        self._loose: set[int] = set()
        forms = []
        hub = sorted(self._clusters.hub, key=lambda x: (x in self._clusters.outcomes, x))
        for _ in self._row.assignments(hub) if self._row.is_feasible else ():
            items = list(map(self._options, self._clusters.items))
            amounts, uses = _take_out_first_options(items) if all(items) else ({}, {})
            if all(items) and (modes := self._modes(branched, amounts, uses)):
                forms.append(form := Form(number, self._row.ends(hub[0])[0] if hub else 0, items, modes))
                form.branched, form.hub_place = branched, hub[0] if hub else 0
                form.base, form.features = amounts, self._features
        is_exact, tied = self._is_exact(), self._tied()
        for form in forms:
            form.checker, form.tied = None if is_exact else self._whole, tied
        return forms

    def _substitute_totals(self) -> None:
        """A total in a link or in a second sum gives way to its terms, or modes would have to fix it."""
        owners, sizes = self._clusters.owners, self._sizes
        totals = {x for each in self._sums if each.low == each.high for x in each.terms}
        for each in self._inner_sums:
            wide = [x for x in each.terms if x in self._features and x not in totals and sizes[x] > _NARROW]
            self._substitute(each, wide if all(owners[x] == TOP for x in each.terms) else [], [])
        for number in range(len(self._sums)):
            each = self._sums[number]
            others = (
                [other for other in range(len(self._sums)) if other != number]
                if each.low == each.high
                else []
            )
            self._substitute(each, [x for x in each.terms if owners[x] == TOP and sizes[x] > 2], others)

    def _substitute(self, equation: RangedSum, candidates: list[int], sums: list[int]) -> None:
        candidates = [
            x for x in candidates if abs(equation.terms[x]) == 1 and x not in self._clusters.outcomes
        ]
        if equation.low is None or equation.low != equation.high or not candidates:
            return
        total = max(candidates, key=self._sizes.__getitem__)
        sign = equation.terms[total]
        if weights := dict(self._features.get(total, {})):
            for place, weight in (*equation.terms.items(), (_ONE, -equation.low)):
                add_multiple(self._features.setdefault(place, {}), -sign * weight, weights)
        for number in sums:
            if times := sign * self._sums[number].terms.get(total, 0):
                each = self._sums[number]
                terms = dict(each.terms)
                add_multiple(terms, -times, equation.terms)
                low, high = [
                    None if side is None else side - times * equation.low for side in (each.low, each.high)
                ]
                self._sums[number] = RangedSum(terms, low, high)

    def _branched(self) -> list[int]:
        """The variables that modes fix. The others only give the sums their ranges."""
        totals = {x for each in self._sums if each.low == each.high for x in each.terms}
        indices = {
            x.index
            for each, _ in self._inner_others
            if isinstance(each, Lookup | Element)
            for x in variables_in([each.index])
        }

        def is_branched(place: int) -> bool:
            size = self._sizes[place]
            return (
                bool(self._features.get(place))
                or place in indices
                or place in self._clusters.hub
                or place in self._extrema.results
                or size <= (2 if place in totals else _NARROW)
                or (len(self._weights.get(place, ())) > 1 and size <= _LISTABLE)
            )

        return sorted(
            filter(is_branched, self._top),
            key=lambda x: (x in indices and self._sizes[x] > _NARROW, self._sizes[x]),
        )

    def _options(self, places: list[int]) -> list[Option]:
        options = []
        shown = len([x for x in places if x not in self._clusters.outcomes]) or len(places)
        for _ in self._row.assignments(places):
            values = tuple([(place, self._row.ends(place)[0]) for place in places])
            options.append(
                Option(values[:shown], _added(values, self._features), _added(values, self._weights))
            )
            self._extrema.add_uses(values, options[-1].uses)
            self._budget.spend(WORK_PER_PART + _WORK_PER_NUMBER * (len(places) + len(options[-1].amounts)))
        return options

    def _modes(self, branched: list[int], amounts: dict[int, int], uses: dict[int, int]) -> list[Mode]:
        add_multiple(amounts, 1, self._features.get(_ONE, {}))
        base = [
            (
                -INFINITE if each.low is None else each.low - uses.get(number, 0),
                INFINITE if each.high is None else each.high - uses.get(number, 0),
            )
            for number, each in enumerate(self._sums)
        ]
        base += [(-INFINITE, INFINITE)] * self._extrema.count()
        modes: list[Mode] = []
        for _ in self._row.assignments(branched):
            self._budget.spend(WORK_PER_PART + _WORK_PER_NUMBER * (len(self._top) + len(base) + len(amounts)))
            ends = {place: self._row.ends(place) for place in self._top}
            values = tuple([(place, ends[place][0]) for place in branched])
            demanded = self._extrema.demanded(ends)
            if demanded is None or (self._left_out and not self._whole.accepts(values)):
                continue
            limits = list(base)
            for number in demanded:
                limits[number] = 1 - uses.get(number, 0), INFINITE
            for place, (low, high) in ends.items():
                if low < high:
                    self._loose.add(place)
                for number, weight in self._weights.get(place, {}).items():
                    least, most = (low, high) if weight > 0 else (high, low)
                    limits[number] = limits[number][0] - weight * most, limits[number][1] - weight * least
            mode = Mode(values, _added(values, self._features), limits)
            add_multiple(mode.amounts, 1, amounts)
            if not (modes and _extend(modes[-1], mode)):
                modes.append(mode)
        return modes

    def _is_exact(self) -> bool:
        """Whether each variable that modes leave open is free to take any value in its range."""
        loose, domains = self._loose, self._domains
        for each in self._sums:
            open_weights = [weight for x, weight in each.terms.items() if x in loose]
            if None not in (each.low, each.high) and any(abs(weight) > 1 for weight in open_weights):
                return False
        return (
            not self._left_out
            and all(len(domains[x].ranges) == 1 and len(self._weights.get(x, ())) <= 1 for x in loose)
            and all(len(loose.intersection(each.terms)) <= 1 for each in self._inner_sums)
            and all(
                len(loose & scope) <= (isinstance(each, Linear) and each.relation == AT_MOST)
                for each, scope in self._inner_others
            )
        )

    def _tied(self) -> set[int]:
        owners = self._clusters.owners
        tied = {owners[place] for place in self._left_out}
        for each in self._sums:
            items = {owners[place] for place in each.terms} - {TOP}
            if len(items) == 1 and not self._loose.isdisjoint(each.terms):
                tied |= items
        return tied


def _added(values: Values, weights: dict[int, dict[int, int]]) -> dict[int, int]:
    totals: dict[int, int] = {}
    for place, value in values:
        if value and place in weights:
            add_multiple(totals, value, weights[place])
    return totals


def _take_out_first_options(items: list[list[Option]]) -> tuple[dict[int, int], dict[int, int]]:
    """Gives what they all add to the links and to the sums."""
    amounts: dict[int, int] = {}
    uses: dict[int, int] = {}
    for options in items:
        first = options[0]
        add_multiple(amounts, 1, first.amounts)
        add_multiple(uses, 1, first.uses)
        for option in options[1:] if first.amounts or first.uses else ():
            add_multiple(option.amounts, -1, first.amounts)
            add_multiple(option.uses, -1, first.uses)
        first.amounts, first.uses = {}, {}
    return amounts, uses


def _extend(mode: Mode, following: Mode) -> bool:
    """Makes one mode of two that differ only in adjoining ranges of one sum, as on a step of a tariff."""
    if mode.amounts != following.amounts:
        return False
    differing = [n for n, (a, b) in enumerate(zip(mode.limits, following.limits, strict=True)) if a != b]
    for number in differing:
        (low, high), (later_low, later_high) = sorted((mode.limits[number], following.limits[number]))
        if len(differing) > 1 or later_low > high + 1:
            return False
        mode.limits[number] = low, max(high, later_high)
    mode.values = tuple([pair for pair in mode.values if pair in following.values])
    return True
