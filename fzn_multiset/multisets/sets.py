"""What the multiset rules say of the sizes of related sets, which are multisets with counts of 0 or 1."""

from __future__ import annotations

from fzn_multiset.multisets.multiset import Multiset
from fzn_multiset.multisets.operations import relate_to_join, relate_to_meet
from fzn_multiset.multisets.registry import Registry
from fzn_multiset.multisets.rules import operations, relations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal

    Counts = Sequence[int]


class SetSizes(Registry):
    """A set's variety is its cardinality, so only that is related."""

    def __init__(self, builder: Builder, level: str) -> None:
        super().__init__(builder, level, with_variety=False)

    def cardinality_of(self, x: Multiset, result: int | None = None) -> int:
        # A set keeps one cardinality, however it is padded to match other sets.
        zero = self.builder.constant(0)
        return super().cardinality_of(Multiset([each for each in x.counts if each != zero], self), result)

    def subset(self, x: Counts, y: Counts, condition: Literal) -> None:
        self.apply(relations.SUBSET + relations.SURPLUS, *self._sets(x, y), when=condition)

    def equal(self, x: Counts, y: Counts, condition: Literal) -> None:
        self.apply(relations.EQUAL, *self._sets(x, y), when=condition)

    def union(self, *counts: Counts) -> None:
        relate_to_join(self, *self._sets(*counts))
        self.apply(operations.UNION, *self._sets(*counts))

    def intersection(self, *counts: Counts) -> None:
        x, y, z = self._sets(*counts)
        lower, upper = self.builder.lower, self.builder.upper
        first, second, meet = x.cardinality.view, y.cardinality.view, z.cardinality.view
        for whole, other, size in ((x, y, first), (y, x, second)):
            # A mere cap on what two sets share gains too little from these rules to pay for them.
            if lower(meet) > 0 or upper(meet) >= lower(size):
                relate_to_meet(self, whole, other, z)
        self.apply(operations.MEET, x, y, z)

    def difference(self, *counts: Counts) -> None:
        x, y, z = self._sets(*counts)
        self.apply(relations.SUBSET + relations.SURPLUS, z, x)
        self.apply([operations.covered_cardinality, operations.set_difference_cardinality], x, y, z)

    def symmetric_difference(self, *counts: Counts) -> None:
        x, y, z = self._sets(*counts)
        for sets in ((x, y, z), (y, x, z), (z, x, y)):
            self.apply([operations.covered_cardinality], *sets)

    def _sets(self, *counts: Counts) -> list[Multiset]:
        return [Multiset(each, self) for each in counts]
