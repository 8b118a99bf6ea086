"""Properties of a pattern that pricing can see, from which branching and cuts are made.

A condition is a set of parts, of which a pattern can have only one. The patterns that meet several conditions
are counted by a rank-one row, which has a weight of 1 for each and their number as its divisor.
"""

from __future__ import annotations

from fzn_multiset.colgen.pricing.parts import RankOne

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from fzn_multiset.colgen.formulation.programme import Pattern, Programme

    # A sort, a number, a least amount, and a group or ANY.
    Condition = tuple[int, int, int, int]
    # In a group or any: a "row" or its "mode" adds at least so much to a link, or it has that
    # "value" at a place. The place -1 has the number 1.
    Conjunction = list[tuple[str, int, int, int | None]]

# A pattern has so much of the kind with that link; its mode adds so much to the link; it has that part.
KIND, MODE, PART = range(3)
ANY = -1


class Conditions:
    """A kind is a link to which, in each family, only one item adds. `kinds` has its amounts, by part."""

    def __init__(self, programme: Programme) -> None:
        self._programme = programme
        self.kinds: dict[int, dict[int, int]] = {}
        owners: dict[tuple[int, int], object] = {}
        spoilt = set().union(
            *[programme.amounts[part] for part in programme.modes], *[x[0] for x in programme.shared]
        )
        for part, (item, _) in programme.options.items():
            for link, amount in programme.amounts[part].items():
                self.kinds.setdefault(link, {})[part] = amount
                if amount < 0 or owners.setdefault((link, programme.family_of[part]), item) is not item:
                    spoilt.add(link)
        self.kinds = {link: each for link, each in self.kinds.items() if link not in spoilt}
        self.limited = [link for link in self.kinds if link in programme.limiting]
        # The kinds of each part. The first is the one that the most parts have.
        self._links: dict[int, list[int]] = {}
        for link in sorted(self.kinds, key=lambda each: -len(self.kinds[each])):
            for part in self.kinds[link]:
                self._links.setdefault(part, []).append(link)
        # For a kind, a limited one with the same parts, such as the number of rows that may have it.
        self.twins = {
            link: other
            for other in self.limited
            for link in self._links[next(iter(self.kinds[other]))]
            if link != other and self.kinds[link].keys() == self.kinds[other].keys()
        }
        self._rows: dict[tuple[Condition, ...], RankOne] = {}

    def links_of(self, part: int) -> list[int]:
        return self._links.get(part, [])

    def kinds_in(self, pattern: Pattern) -> dict[int, int]:
        return {link: self.kinds[link][part] for part in pattern for link in self.links_of(part)[:1]}

    def row(self, conditions: tuple[Condition, ...]) -> RankOne:
        """The same conditions give the same row."""
        if conditions not in self._rows:
            weights: dict[int, int] = {}
            for part in [part for each in conditions for part in self._parts(each)]:
                weights[part] = weights.get(part, 0) + 1
            self._rows[conditions] = RankOne(weights, len(conditions), 1, self._meaning(conditions))
        return self._rows[conditions]

    def _meaning(self, conditions: tuple[Condition, ...]) -> Conjunction:
        if conditions[0][0] != PART:
            return [
                ("mode" if sort == MODE else "row", link, least, None if group == ANY else group)
                for sort, link, least, group in conditions
            ]
        # They are the parts of one pattern, and its first is the mode.
        form, mode, ranks = self._programme.row_values(tuple([part for _, part, _, _ in conditions]))
        options = [item[rank] for item, rank in zip(form.items, ranks, strict=True) if rank]
        values = [(-1, 1), *mode.values, *[pair for each in options for pair in each.values]]
        return [("value", place, value, form.group) for place, value in values]

    def _parts(self, condition: Condition) -> Iterable[int]:
        programme, (sort, number, least, group) = self._programme, condition
        if sort == PART:
            return [number]
        if sort == MODE:
            modes = [part for part, (form, _) in programme.modes.items() if group in (ANY, form.group)]
            return [part for part in modes if programme.amounts[part].get(number, 0) >= least]
        return [
            part
            for part, amount in self.kinds[number].items()
            if amount >= least
            and group in (ANY, programme.families[programme.family_of[part]].forms[0].group)
        ]
