"""Rules within one multiset: section 3.3 of the paper."""

from __future__ import annotations

from fzn_multiset.multisets.facts import AllOf, Fact, cardinality_rule, value, variety_rule
from fzn_multiset.multisets.multiset import kinds_present, repeats
from fzn_multiset.propagators.multiset.capacity import Capacity

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal, Term
    from fzn_multiset.multisets.multiset import Multiset


def cardinality(x: Multiset) -> list[Term]:
    """Rule 1 of the paper is bounds reasoning on this sum, which defines the cardinality at every level."""
    return [(1, count) for count in x.counts]


@cardinality_rule(paper="rule 2")  # it defines a variety, so no model that has one goes without it
def presence(x: Multiset, variety: int) -> Fact:
    return AllOf([kinds_present(x) <= value(variety), value(variety) <= kinds_present(x)])


@variety_rule(paper="rules 3 and 4")
def least_cardinality(x: Multiset) -> Fact:
    return x.variety + repeats(x) <= x.cardinality


@variety_rule(paper="rule 4")
def most_cardinality(x: Multiset) -> Fact:
    return _WithinCapacity(x)


@variety_rule(paper="rule 4")
def no_repeats(x: Multiset) -> Fact:
    return AllOf([value(count) <= 1 for count in x.counts], given=x.cardinality <= x.variety)


class _WithinCapacity(Fact):
    """The cardinality is at most the upper bounds of as many elements as the variety allows."""

    def __init__(self, x: Multiset) -> None:
        self._arguments = list(x.counts), x.cardinality.view, x.variety.view

    def post(self, builder: Builder, condition: Literal) -> None:
        Capacity(builder.store, *self._arguments, prunes_counts=True)

    def post_on_measures(self, builder: Builder, condition: Literal) -> None:
        Capacity(builder.store, *self._arguments, prunes_counts=False)
