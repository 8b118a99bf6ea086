"""The Dantzig-Wolfe programme of a packing: choose a pattern for each row, so that all links hold.

It is a relaxation: for each solution of the model it has one that is as good. A pattern is a tuple of
parts: a mode, and then the options that its items take, in rising order. A group's count of rows is a link
like the others, to which each of its modes adds 1. Only where the packing's patterns are `counted` does a
pattern stand for several rows, and then the programme is no relaxation.
"""

from __future__ import annotations

from fzn_multiset.colgen.detection.packing import NoPacking
from fzn_multiset.colgen.formulation.families import gather
from fzn_multiset.colgen.formulation.forms import WORK_PER_PART, FormBuilder
from fzn_multiset.colgen.formulation.links import LARGEST, simplified_links
from fzn_multiset.colgen.formulation.reductions import Reductions
from fzn_multiset.colgen.formulation.repeats import repeated_forms
from fzn_multiset.model.variables import INFINITE, INTEGERS, IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.colgen.detection.packing import Packing
    from fzn_multiset.colgen.formulation.budget import Budget
    from fzn_multiset.colgen.formulation.families import Family, Item
    from fzn_multiset.colgen.formulation.forms import Form, Mode, Option
    from fzn_multiset.colgen.formulation.links import Ends, Link

    Pattern = tuple[int, ...]
    Sides = list[tuple[int, int]]
    # A variable's index, and its sign in what is maximised.
    Goal = tuple[int, int]


class Programme:
    """`shared` has the shared variables' weights and ends. The first is the goal, if it `has_goal`.

    To a link that is `limiting` or `covering`, patterns only add. The first has a high side, which thus
    limits each pattern. The second has only a low side, so a part that adds more than that adds just enough.
    """

    def __init__(
        self, budget: Budget, packing: Packing, ends: Ends, goal: Goal | None, *, is_certified: bool = False
    ) -> None:
        """Raises `NoPacking` or `OverBudget`. If it `is_certified`, it does only what a proof can follow."""
        self.packing, self.is_certified = packing, is_certified
        links = self.links = simplified_links(packing, ends, goal and goal[0])
        self.counts = [len(group.rows) for group in packing.groups]
        self.first_count = len(links)
        self.sides: Sides = [*[(each.low, each.high) for each in links], *[(n, n) for n in self.counts]]
        self._list_shared(links, ends, goal)
        self.families = self._find_families(budget, links, ends)
        budget.lift()
        for step in (self._classify, self._reduce):
            budget.tick()
            step()
        # For each part: what it adds to the links, its family, and its item, or its form if it is a mode.
        self.amounts: list[dict[int, int]] = []
        self.family_of: list[int] = []
        self.modes: dict[int, tuple[Form, Mode]] = {}
        self.options: dict[int, tuple[Item, Option]] = {}
        self.first_parts: list[int] = []
        self._number_parts()
        # The most that one pattern can add to each link or take from it.
        self.reaches = self._find_reaches()
        extents = [x.most - x.least for each in self.families for x in each.resources.values()]
        if max([max(self.reaches) * sum(self.counts), *extents]) >= LARGEST:
            raise NoPacking("the packing's numbers are too large to be priced exactly")
        budget.spend(150 * len(self.amounts) + 300 * sum([len(each.items) for each in self.families]))

    def row_values(self, pattern: Pattern) -> tuple[Form, Mode, list[int]]:
        """Its form, its mode, and the rank of each item's option."""
        family = self.families[self.family_of[pattern[0]]]
        return *self.modes[pattern[0]], family.ranks(map(self.options.__getitem__, pattern[1:]))

    def is_row(self, pattern: Pattern) -> bool:
        """False if the row's own constraints refute it."""
        form, mode, ranks = self.row_values(pattern)
        return form.checker is None or form.checker.accepts(form.values(mode, ranks))

    def is_empty(self, pattern: Pattern) -> bool:
        """A mode alone is not, if it stands for a given row."""
        return len(pattern) == 1 and not any(
            self.demands[link] for link in self.amounts[pattern[0]] if link < self.first_count
        )

    def goal_of(self, plan: list[tuple[Pattern, int]]) -> int:
        """INFINITE if the patterns alone do not say."""
        if (link := self.cost_link) is None:
            return INFINITE
        cost = sum([times * self.amounts[part].get(link, 0) for pattern, times in plan for part in pattern])
        return (self.sides[link][0] - cost) // self.shared[0][0][link]

    def goal_reach(self) -> int:
        """Beyond this the goal is of no use to its links."""
        reach = 0
        for link, weight in self.shared[0][0].items():
            most = max([abs(side) for side in self.sides[link] if abs(side) != INFINITE])
            most += self.reaches[link] * sum(self.counts)
            most += sum([abs(each.get(link, 0)) * max(-low, high) for each, low, high in self.shared[1:]])
            reach = max(reach, most // abs(weight))
        return reach + 1

    def with_hub(self, pattern: Pattern, hub: int) -> Pattern | None:
        """The same options at the nearest value of the hub, if they are options there."""
        form, mode, ranks = self.row_values(pattern)
        numbers = [number for number, each in enumerate(self.families) if each.forms[0].group == form.group]
        number = min(numbers, key=lambda each: abs(self.families[each].forms[0].hub - hub))
        family, first = self.families[number], self.first_parts[number]
        options = [(item, each) for item in family.items for each in item.options]
        chosen = [
            part
            for part, (item, option) in enumerate(options, first + len(family.modes))
            if item.choices[option] == (1, ranks[item.members[0]])
        ]
        if len(chosen) != len(pattern) - 1:
            return None
        return first + min(form.modes.index(mode), len(family.modes) - 1), *chosen

    def _list_shared(self, links: list[Link], ends: Ends, goal: Goal | None) -> None:
        weights: dict[int, dict[int, int]] = {}
        for number, link in enumerate(links):
            for variable, weight in link.shared.items():
                weights.setdefault(variable, {})[number] = weight
        own = {link: goal[1] * weight for link, weight in weights.pop(goal[0], {}).items()} if goal else {}
        self.has_goal = bool(own)
        self.shared = [(own, -INFINITE, INFINITE)] * self.has_goal
        self.shared += [(terms, *ends(variable)) for variable, terms in weights.items()]
        self.shared_variables = [*[goal[0] for _ in own if goal][:1], *weights]
        # The link that says what the patterns cost, if the goal follows from that alone.
        first = next(iter(own), 0)
        self.cost_link: int | None = None
        if len(own) == 1 and len(links[first].shared) == 1:
            # The best goal that a plan allows lies at this side.
            side = self.sides[first][own[first] > 0]
            if links[first].low == links[first].high or (abs(own[first]) == 1 and abs(side) != INFINITE):
                self.cost_link, self.sides[first] = first, (side, side)

    def _find_families(self, budget: Budget, links: list[Link], ends: Ends) -> list[Family]:
        features: list[dict[int, dict[int, int]]] = [{} for _ in self.counts]
        for number, link in enumerate(links):
            for (owner, place), weight in link.terms.items():
                features[owner].setdefault(place, {})[number] = weight
        builders = []
        for number, (group, weights) in enumerate(zip(self.packing.groups, features, strict=True)):
            domains = list(group.domains)
            for place, variable in group.shared.items():
                domains[place] = (domains[place] or INTEGERS).intersection(IntSet.interval(*ends(variable)))
            for case in group.cases(domains):
                own = {place: dict(each) for place, each in weights.items()}
                builders.append((number, FormBuilder(budget, group, case, own)))
        budget.expect(WORK_PER_PART * sum([each.size for _, each in builders]))
        forms = [form for number, each in builders for form in each.forms(number)]
        for form in forms:
            for mode in form.modes:
                mode.amounts[self.first_count + form.group] = 1
        self.has_hub = any(each.variant_count > 1 for _, each in builders)
        if self.packing.counted:
            forms += self._repeats_of(forms, budget, features)
        return gather(forms, may_join=not self.has_hub)

    def _repeats_of(
        self, forms: list[Form], budget: Budget, features: list[dict[int, dict[int, int]]]
    ) -> list[Form]:
        if self.has_hub:
            raise NoPacking("the rows have run lengths already")
        # No pattern is worth using more often than the largest demand.
        demand = max([low for low, _ in self.sides[: self.first_count] if low > 0], default=INFINITE)
        repeats = []
        for form in forms:
            row, most = self.packing.groups[form.group].rows[0], min(demand, self.counts[form.group])
            for place in [place for place, number in enumerate(row) if number in self.packing.counted][:1]:
                repeats += repeated_forms(budget, form, most, place, features[form.group].get(place, {}))
        return repeats

    def _classify(self) -> None:
        spoilt = {link for weights, _, _ in self.shared for link in weights}
        # For each link, the most that a row of each group adds.
        tops: list[dict[int, int]] = [{} for _ in self.sides]
        for family in self.families:
            for link, (least, top) in _extents(_choices(family)).items():
                spoilt.update([link] * (least < 0))
                tops[link] |= {x.group: max(top, tops[link].get(x.group, 0)) for x in family.forms}
        self.limiting: set[int] = set()
        self.covering: set[int] = set()
        for link, (low, high) in enumerate(self.sides):
            if link not in spoilt:
                # A high side that all rows together cannot pass is only the end of a domain.
                most = sum([self.counts[group] * top for group, top in tops[link].items()])
                is_open = link < self.first_count and low < high >= most
                self.sides[link] = low if low > 0 else -INFINITE, INFINITE if is_open else high
                (self.covering if is_open else self.limiting).add(link)

    def _reduce(self) -> None:
        cost = {} if self.cost_link is None else self.shared[0][0]
        reductions = Reductions(self.families, self.sides, self.limiting, self.covering, cost)
        reductions.trim_options()
        self.exact_demands = reductions.meet_demands_exactly()
        reductions.trim_options()
        is_demand = self.limiting | self.covering
        self.demands = [max(0, low) * (link in is_demand) for link, (low, _) in enumerate(self.sides)]
        classes = reductions.like_single_items()
        self.has_like_items = bool(classes)
        reductions.merge([] if self.is_certified else classes)
        for family in self.families:
            family.finish(self.demands)
            for part in [each for parts in _choices(family) for each in parts] if self.covering else ():
                capped = {
                    x: min(part.amounts[x], self.demands[x]) for x in self.covering.intersection(part.amounts)
                }
                part.amounts = {link: amount for link, amount in (part.amounts | capped).items() if amount}

    def _number_parts(self) -> None:
        for number, family in enumerate(self.families):
            self.first_parts.append(len(self.amounts))
            self.modes.update(enumerate(family.modes, len(self.amounts)))
            self.amounts += [mode.amounts for _, mode in family.modes]
            options = [(item, each) for item in family.items for each in item.options]
            self.options.update(enumerate(options, len(self.amounts)))
            self.amounts += [each.amounts for _, each in options]
            self.family_of += [number] * (len(self.amounts) - len(self.family_of))

    def _find_reaches(self) -> list[int]:
        reaches = [0] * len(self.sides)
        for family in self.families:
            for link, (least, most) in _extents(_choices(family)).items():
                reaches[link] = max(reaches[link], most - least)
        return reaches


def _choices(family: Family) -> list[Sequence[Mode | Option]]:
    """A pattern has at most one part from each."""
    return [[mode for _, mode in family.modes], *[item.options for item in family.items]]


def _extents(choices: list[Sequence[Mode | Option]]) -> dict[int, tuple[int, int]]:
    """The most that a pattern can take from each link, and add to it."""
    totals: dict[int, tuple[int, int]] = {}
    for parts in choices:
        found: dict[int, tuple[int, int]] = {}
        for link, amount in [pair for each in parts for pair in each.amounts.items()]:
            least, most = found.get(link, (0, 0))
            if not least <= amount <= most:
                found[link] = min(least, amount), max(most, amount)
        for link, (least, most) in found.items():
            before = totals.get(link, (0, 0))
            totals[link] = before[0] + least, before[1] + most
    return totals
