"""Finds the patterns of a group that cost least at given duals, and says exactly how little any can cost."""

from __future__ import annotations

from fzn_multiset.colgen.subproblem import Subproblem
from fzn_multiset.model.variables import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.colgen.detection.packing import Group
    from fzn_multiset.colgen.subproblem_solver import SubproblemSolver

_ENGINE_WORK = 1_000_000


class Pattern:
    """One row: the `values` that it gives to places, and the `amounts` that it adds to links."""

    __slots__ = ("amounts", "group", "is_empty", "key", "values")

    def __init__(self, group: int, values: dict[int, int], amounts: dict[int, int], is_empty: bool) -> None:
        self.group, self.values, self.amounts, self.is_empty = group, values, amounts, is_empty
        self.key = group, frozenset(amounts.items())


class Duals:
    """A row pays `of[link]` a unit, for `enough[link]` at most, and may add up to `room[link]`."""

    def __init__(self, of: Sequence[int], room: dict[int, int], enough: dict[int, int]) -> None:
        self.of, self.room, self.enough = of, room, enough

    def worth(self, amounts: dict[int, int]) -> int:
        of, enough = self.of, self.enough
        return sum([of[link] * min(amount, enough.get(link, amount)) for link, amount in amounts.items()])

    def fit(self, amounts: dict[int, int]) -> bool:
        room = self.room
        return not [link for link, amount in amounts.items() if amount > room.get(link, amount)]

    def cost(self, pattern: Pattern) -> int:
        return self.worth(pattern.amounts)

    def allows(self, pattern: Pattern) -> bool:
        return self.fit(pattern.amounts)


class Pricer:
    """By our own engine, on all the constraints of one row."""

    def __init__(
        self, subproblems: SubproblemSolver, number: int, group: Group, domains: list[IntSet | None]
    ) -> None:
        self.subproblems, self.number, self.group, self.domains = subproblems, number, group, domains
        self.features = {place: dict(weights) for place, weights in group.features.items()}
        self.items = sorted(self.features)
        # The same, in the row's order and before any have merged.
        self.counts = list(self.items)
        # The places that a pattern gives values to.
        self.shown = {*self.features, *group.chosen} - group.shared.keys()
        # Each item stands for these, which are alike.
        self.members: dict[int, list[int]] = {}

    def ends(self, place: int) -> tuple[int, int]:
        domain = self.domains[place]
        return (domain.ranges[0][0], domain.ranges[-1][1]) if domain else (-(2**63), 2**63)

    def amounts(self, values: dict[int, int]) -> dict[int, int]:
        found: dict[int, int] = {}
        for place, value in values.items():
            for link, weight in self.features.get(place, {}).items() if value else ():
                found[link] = found.get(link, 0) + weight * value
        return found

    def run_length(self, pattern: Pattern) -> int | None:
        """The factor by which the pattern's counts enter the links, if they have one."""
        return None

    def with_run_length(self, pattern: Pattern, length: int) -> Pattern | None:
        return None

    def price(self, duals: Duals) -> tuple[int | None, list[Pattern]]:
        """A bound on the cost of every pattern that fits, or None if none does; and cheap patterns."""
        is_overfilled = min(duals.room.values(), default=0) < 0
        return (None, []) if is_overfilled else self._price(duals)

    def _price(self, duals: Duals) -> tuple[int | None, list[Pattern]]:
        """It ignores `enough`, which only lowers the bound, since those duals are not positive."""
        if (row := self._row(duals)) is None:
            return None, []
        subproblem, costs, reach = row
        solutions, bound = self.subproblems.minimise(
            subproblem, subproblem.add_sum(costs, -reach, reach), _ENGINE_WORK
        )
        return bound, [self._pattern_of(solution) for solution in solutions[-5:]]

    def cheap_patterns(self, duals: Duals, limit: int, most: int, work: int) -> list[Pattern] | None:
        """They include every pattern that fits and costs at most the limit. None if they are too many."""
        if (row := self._row(duals)) is None:
            return []
        subproblem, costs, reach = row
        subproblem.add_linear(costs, None, max(-reach - 1, min(limit, reach)))
        solutions = self.subproblems.list_all(subproblem, self.features, most, work)
        if solutions is None:
            return None
        return list(
            {each.key: each for each in map(self._pattern_of, solutions) if duals.allows(each)}.values()
        )

    def _row(self, duals: Duals) -> tuple[Subproblem, dict[int, int], int] | None:
        """One row's model, the cost of each place, and a limit on the magnitude of their sum."""
        domains, costs, reach = list(self.domains), {}, 0
        for place, weights in self.features.items():
            low, high = self.ends(place)
            for link, weight in weights.items():
                if link in duals.room:
                    high = min(high, duals.room[link] // weight)
            if high < self.ends(place)[1]:
                domain = domains[place]
                domains[place] = IntSet.union_of(
                    [(a, min(b, high)) for a, b in domain.ranges] if domain else [(low, high)]
                )
            if cost := sum([duals.of[link] * weight for link, weight in weights.items()]):
                costs[place] = cost
                reach += abs(cost) * max(-low, high)
        if any(domain is not None and not domain for domain in domains):
            return None
        subproblem = Subproblem(domains, self.group.booleans)
        subproblem.add_all(self.group.linears, self.group.others)
        return subproblem, costs, reach

    def _pattern_of(self, solution: list[int]) -> Pattern:
        values = {place: solution[place] for place in sorted(self.shown)}
        amounts = self.amounts(values)
        return Pattern(self.number, values, amounts, not any(amounts.values()))
