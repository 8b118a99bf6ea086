"""Makes the programme smaller and tighter by what the links say of single items. The best goal stays."""

from __future__ import annotations

from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable

    from fzn_multiset.colgen.formulation.families import Family, Item

    Carriers = list[tuple[Family, Item]]


class Reductions:
    """It changes the families, the sides and the two sets of links in place.

    `cost` is the link that says what the patterns cost, with the weight of the goal in it.
    """

    def __init__(
        self,
        families: list[Family],
        sides: list[tuple[int, int]],
        limiting: set[int],
        covering: set[int],
        cost: dict[int, int],
    ) -> None:
        self._families, self._sides, self._cost = families, sides, cost
        self._limiting, self._covering = limiting, covering

    def trim_options(self) -> None:
        highs = {link: self._sides[link][1] for link in self._limiting}
        for item in [each for family in self._families for each in family.items]:
            item.options = [
                each
                for each in item.options
                if all(amount <= highs.get(link, amount) for link, amount in each.amounts.items())
            ]

    def meet_demands_exactly(self) -> set[int]:
        """Where a surplus can always be taken out again, a demand is a limit too. Cuts need that."""
        demands = set()
        for link, carriers in self._carriers().items():
            low, high = self._sides[link]
            if 0 < low < high and all(
                self._is_removable(x, link) and y.can_step_down(x) for y, x in carriers
            ):
                self._sides[link] = low, low
                self._covering.discard(link)
                self._limiting.add(link)
                demands.add(link)
        return demands

    def like_single_items(self) -> list[dict[int, Carriers]]:
        """The classes of items that are wanted once, and are alike in every row. Each goes by its link."""
        classes: dict[Hashable, dict[int, Carriers]] = {}
        for link, carriers in self._carriers().items():
            likenesses = {family: family.likeness(item) for family, item in carriers}
            if self._sides[link] == (1, 1) and len(likenesses) == len(carriers) and all(likenesses.values()):
                others = [frozenset(item.options[0].amounts.items() ^ {(link, 1)}) for _, item in carriers]
                classes.setdefault((tuple(likenesses.items()), tuple(others)), {})[link] = carriers
        return [each for each in classes.values() if len(each) > 1]

    def merge(self, classes: list[dict[int, Carriers]]) -> None:
        """Each becomes one item with a count."""
        for members in classes:
            first, *rest = members
            for column in zip(*members.values(), strict=True):
                column[0][0].merge([item for _, item in column], first)
            self._sides[first] = len(members), len(members)
            for link in rest:
                self._sides[link] = -INFINITE, INFINITE
                self._limiting.discard(link)

    def _carriers(self) -> dict[int, Carriers]:
        """For each link to which only items add, and nothing else matters, those items."""
        found: dict[int, Carriers] = {}
        for family in self._families:
            for item in family.items:
                for link in set().union(*[each.amounts for each in item.options]):
                    found.setdefault(link, []).append((family, item))
        of_modes = set().union(*[mode.amounts for family in self._families for _, mode in family.modes])
        return {
            link: found[link]
            for link in sorted((found.keys() & (self._limiting | self._covering)) - of_modes)
        }

    def _is_removable(self, item: Item, demand: int) -> bool:
        """Whether each option has one more for the demand than the one before, and helps no other link."""
        before: dict[int, int] = {}
        for count, option in enumerate(item.options, 1):
            if option.amounts.get(demand) != count:
                return False
            for link in (before.keys() | option.amounts.keys()) - {demand}:
                rise = option.amounts.get(link, 0) - before.get(link, 0)
                if link in self._cost:
                    if rise * self._cost[link] < 0 or abs(self._cost[link]) != 1:
                        return False
                elif rise and abs(self._sides[link][rise < 0]) != INFINITE:
                    return False
            before = option.amounts
        return True
