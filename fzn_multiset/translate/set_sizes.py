"""What the multiset rules say of the sizes of related sets."""

from __future__ import annotations

from fzn_multiset.flatzinc.meanings import group_of
from fzn_multiset.flatzinc.model import Variable
from fzn_multiset.propagators.multiset.tally import Tally
from fzn_multiset.translate.context import variables_in
from fzn_multiset.translate.multisets.registry import Registry
from fzn_multiset.translate.multisets.relations import relate_measures

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.translate.builder import Literal
    from fzn_multiset.translate.context import Context
    from fzn_multiset.translate.multisets.registry import Counts
    from fzn_multiset.translate.set_variables import SetOperand


class SetSizes(Registry):
    """A set's variety is its cardinality, so only that is related."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.relates_variety = False
        self._sized = _sized_sets(context)

    def matter(self, *sets: SetOperand) -> bool:
        leaders = self.context.leaders
        return not self.context.store.inconsistent and any(
            isinstance(each, Variable) and leaders[each.index] in self._sized for each in sets
        )

    def cardinality(self, counts: Counts, result: int | None = None) -> int:
        # A set keeps one cardinality, however it is padded to match other sets.
        zero = self.context.constant(0)
        return super().cardinality([count for count in counts if count != zero], result)

    def subset(self, x: Counts, y: Counts, condition: Literal) -> None:
        relate_measures(self, x, y, condition)

    def equal(self, x: Counts, y: Counts, condition: Literal) -> None:
        if not self.context.is_false(condition):
            self.context.sum_equals([(1, self.cardinality(x)), (-1, self.cardinality(y))], 0, condition)

    def union(self, x: Counts, y: Counts, z: Counts) -> None:
        relate_measures(self, x, z, surplus=(y, x))
        relate_measures(self, y, z, surplus=(x, y))
        # |x| + |y| - |z| is the size of the intersection.
        first, second, join = map(self.cardinality, (x, y, z))
        Tally(self.context.store, [first, second, join ^ 1], "greatest", _room(x, y))
        Tally(self.context.store, [first ^ 1, second ^ 1, join], "least", list(zip(x, y, strict=True)))

    def intersection(self, x: Counts, y: Counts, z: Counts) -> None:
        first, second, meet = map(self.cardinality, (x, y, z))
        lower, upper = self.context.lower, self.context.upper
        for whole, other, size in ((x, y, first), (y, x, second)):
            # A mere cap on what two sets share gains too little from this rule to pay for it.
            if lower(meet) > 0 or upper(meet) >= lower(size):
                relate_measures(self, z, whole, surplus=(whole, other))
        # |x| + |y| - |z| is the size of the union.
        Tally(self.context.store, [first, second, meet ^ 1], "least", _room(x, y))

    def difference(self, x: Counts, y: Counts, z: Counts) -> None:
        relate_measures(self, z, x)
        whole, removed, rest = map(self.cardinality, (x, y, z))
        self.context.sum_at_most([(1, whole), (-1, removed), (-1, rest)], 0)
        # |y| + |z| is the size of the union of x and y.
        Tally(self.context.store, [removed, rest], "least", _room(x, y))

    def symmetric_difference(self, x: Counts, y: Counts, z: Counts) -> None:
        """Each of the three sets lies within the union of the other two."""
        sizes = [self.cardinality(each) for each in (x, y, z)]
        for place in range(3):
            self.context.sum_at_most([(1 if i == place else -1, size) for i, size in enumerate(sizes)], 0)


def _room(x: Counts, y: Counts) -> list[tuple[int, int]]:
    return [(a ^ 1, b ^ 1) for a, b in zip(x, y, strict=True)]


def _sized_sets(context: Context) -> set[int]:
    """The sets whose size the model takes, and all that constraints tie to them."""
    waiting: list[list[int]] = []
    ties: dict[int, list[list[int]]] = {}
    for constraint in context.model.constraints:
        if group_of(constraint.name) == "sets":
            sets = [context.leaders[x.index] for x in variables_in(constraint.args) if x.kind == "set"]
            if constraint.name == "set_card":
                waiting.append(sets)
            for each in sets:
                ties.setdefault(each, []).append(sets)
    sized: set[int] = set()
    while waiting:
        tie = waiting.pop()
        while tie:
            each = tie.pop()
            sized.add(each)
            waiting += ties.pop(each, [])
    return sized
