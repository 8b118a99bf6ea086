"""Chvatal-Gomory cuts of rank one, from the links of one kind or of three. Each comes with its high side."""

from __future__ import annotations

from itertools import combinations

from fzn_multiset.colgen.nodes import WHOLE
from fzn_multiset.colgen.pricing.parts import RankOne
from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.colgen.conditions import Conditions
    from fzn_multiset.colgen.nodes import Node

    Cut = tuple[RankOne, int]
    # A divisor, and the multiplier of each link.
    Rounding = tuple[int, dict[int, int]]

_LEAST_VIOLATION = 0.05
# Larger amounts could make a cut's weights overflow.
_LARGEST = 2**20
# A round adds so many subset-row cuts, and so many of either sort for one kind.
_MOST_CUTS, _MOST_PER_KIND = 30, 2


def item_cuts(conditions: Conditions, node: Node) -> list[Cut]:
    """A kind's counts must add up to its demand in whole rows, and perhaps in few of them.

    So 19 pallets take two trucks if none has them all. These are linear in the options, which pricing likes.
    """
    used: dict[int, dict[int, float]] = {}
    for pattern, value in node.uses:
        for part in pattern[1:]:
            for link in conditions.links_of(part):
                used.setdefault(link, {})[part] = used.get(link, {}).get(part, 0) + value
    cuts = []
    for link, values in used.items():
        amounts = conditions.kinds[link]
        if not 1 < max(amounts.values()) < _LARGEST or all(
            abs(each - round(each)) < WHOLE for each in values.values()
        ):
            continue
        twin = conditions.twins.get(link)
        others, limit = ({}, 0) if twin is None else (conditions.kinds[twin], node.links[twin][1])
        if max(others.values(), default=0) >= _LARGEST:
            continue
        support = [(amounts[part], others.get(part, 0), value) for part, value in values.items()]
        found = []
        for sign, side in zip((-1, 1), node.links[link], strict=True):
            # The second link is added so often that one of the counts in use cancels.
            for times in (
                {0, *[a for a, _, _ in support if others and sign < 0]} if abs(side) < INFINITE else ()
            ):
                terms, total = [(sign * a + times * b, x) for a, b, x in support], sign * side + times * limit
                for divisor in {abs(total + 1), *[abs(weight) for weight, _ in terms]} - {0, 1}:
                    excess = sum([weight // divisor * x for weight, x in terms]) - total // divisor
                    found += [(excess, sign, times, divisor, total)] * (excess > _LEAST_VIOLATION)
        for _, sign, times, divisor, total in sorted(found)[-_MOST_PER_KIND:]:
            weights = {
                part: (sign * a + times * others.get(part, 0)) // divisor for part, a in amounts.items()
            }
            meaning: Rounding = divisor, {link: sign} | ({twin: times} if twin is not None and times else {})
            reach = max([1, *map(abs, weights.values())])
            row = RankOne({part: x for part, x in weights.items() if x}, 1, reach, meaning)
            cuts.append((row, total // divisor))
    return cuts


def subset_row_cuts(conditions: Conditions, node: Node) -> list[Cut]:
    """Of three kinds whose limits add up to an odd number, the rows hold fewer pairs than half of that."""
    highs = {link: node.links[link][1] for link in conditions.limited}
    cuts: list[Cut] = []
    taken = dict.fromkeys(highs, 0)
    for links in _violated_triples(conditions, node, highs):
        if len(cuts) < _MOST_CUTS and max(map(taken.__getitem__, links)) < _MOST_PER_KIND:
            weights: dict[int, int] = {}
            for link in links:
                taken[link] += 1
                for part, amount in conditions.kinds[link].items():
                    weights[part] = weights.get(part, 0) + amount
            reach = sum([max(conditions.kinds[link].values()) for link in links]) // 2
            cuts.append(
                (
                    RankOne(weights, 2, reach, (2, dict.fromkeys(links, 1))),
                    sum(map(highs.__getitem__, links)) // 2,
                )
            )
    return cuts


def _violated_triples(conditions: Conditions, node: Node, highs: dict[int, int]) -> list[tuple[int, ...]]:
    """The worst first: those whose unused limits, and rows with an odd number, come to less than 1."""
    unused = {link: float(high) for link, high in highs.items()}
    # For each kind, the patterns with an odd number of it; and for two kinds, how many rows are odd in both.
    odd: dict[int, dict[int, float]] = {link: {} for link in highs}
    both: dict[int, dict[int, float]] = {link: {} for link in highs}
    for number, (pattern, value) in enumerate(node.uses):
        amounts = {link: x for link, x in conditions.kinds_in(pattern).items() if link in highs}
        for link, amount in amounts.items():
            unused[link] -= amount * value
            if amount % 2:
                odd[link][number] = value
        for a, b in combinations([link for link, amount in amounts.items() if amount % 2], 2):
            both[a][b] = both[b][a] = both[a].get(b, 0) + value
    alone = {link: sum(each.values()) + unused[link] for link, each in odd.items()}
    found: dict[tuple[int, ...], float] = {}
    for a, partners in both.items():
        # The pair that shares the most rows shares at least this many.
        for b in [x for x, rows in partners.items() if a < x and 6 * rows > alone[a] + alone[x] - 1]:
            for c in (partners.keys() | both[b].keys()) - {a, b}:
                rest = (
                    alone[a]
                    + alone[b]
                    + alone[c]
                    - 2 * (partners[b] + partners.get(c, 0) + both[b].get(c, 0))
                )
                if rest < 1 and (highs[a] + highs[b] + highs[c]) % 2:
                    thrice = sum([x for number, x in odd[a].items() if number in odd[b] and number in odd[c]])
                    found[tuple(sorted((a, b, c)))] = rest + 4 * thrice
    return sorted([each for each in found if found[each] < 1 - 2 * _LEAST_VIOLATION], key=found.__getitem__)
