"""What the constraints so far have said of how multisets are related, for rules that need to see them all."""

from __future__ import annotations

from fzn_multiset.multisets.rules import weights as rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from fzn_multiset.multisets.facts import Rule
    from fzn_multiset.multisets.multiset import Multiset

    Weights = tuple[int, ...]

# Of the weightings that most rows of a sum share, so many are carried over to its result.
_MOST_WEIGHTS = 8


class Ties:
    def __init__(self) -> None:
        # (part, whole)
        self.subsets: list[tuple[Multiset, Multiset]] = []
        # (rows, a multiset with no element but theirs)
        self.covers: list[tuple[Sequence[Multiset], Multiset]] = []
        # (x, y, their intersection)
        self.meets: list[tuple[Multiset, Multiset, Multiset]] = []
        # (rows, their factors if they have any, their sum)
        self.sums: list[tuple[Sequence[Multiset], Multiset | None, Multiset]] = []
        self._weights: dict[frozenset[int], list[tuple[Multiset, Weights]]] = {}

    def note_weight(self, x: Multiset, weights: Sequence[int]) -> None:
        self._weights.setdefault(frozenset(x.counts), []).append((x, tuple(weights)))

    def weight_rules(self) -> Iterator[tuple[Rule, tuple[object, ...]]]:
        """Each rule with its arguments. A weight goes to a sum if the model takes it of most of the rows."""
        for rows, factors, z in self.sums if self._weights else ():
            takers: dict[Weights, int] = {}
            for row in rows:
                for weights in self._weights_of(row):
                    takers[weights] = takers.get(weights, 0) + 1
            for weights in [each for each in takers if 2 * takers[each] > len(rows)][:_MOST_WEIGHTS]:
                if _are_modest([*rows, z], weights, factors):
                    self.note_weight(z, weights)
                    yield (
                        (rules.weights_add_up, (rows, z, weights))
                        if factors is None
                        else (rules.weights_combine, (rows, factors, z, weights))
                    )
        for x, y in self.subsets if self._weights else ():
            for weights in self._weights_of(x):
                if (
                    weights
                    and min(weights) >= 0
                    and weights in self._weights_of(y)
                    and _are_modest([x, y], weights, None)
                ):
                    yield rules.subset_weight, (x, y, weights)

    def _weights_of(self, x: Multiset) -> dict[Weights, None]:
        """In the order of x's counts."""
        found: dict[Weights, None] = {}
        for named, weights in self._weights.get(frozenset(x.counts), ()):
            if list(named.counts) != list(x.counts):
                weights = tuple(map(dict(zip(named.counts, weights, strict=True)).__getitem__, x.counts))
            found[weights] = None
        return found


def _are_modest(multisets: Sequence[Multiset], weights: Weights, factors: Multiset | None) -> bool:
    builder = multisets[0].measures.builder
    most = max([1, *map(builder.upper, factors.counts if factors else ())])
    return builder.is_modest(
        [(most * abs(weight), count) for x in multisets for weight, count in x.weighted(weights).terms]
    )
