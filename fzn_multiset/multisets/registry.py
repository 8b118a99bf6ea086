"""Gives each multiset one cardinality and one variety, however often it is declared, and applies rules."""

from __future__ import annotations

from fzn_multiset.engine.views import TRUE, at_most
from fzn_multiset.multisets.levels import OFF, PAPER, TABLE
from fzn_multiset.multisets.multiset import Multiset
from fzn_multiset.multisets.rules import within
from fzn_multiset.multisets.ties import Ties
from fzn_multiset.parameters import LEVELS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.description import Listener
    from fzn_multiset.engine.views import Literal
    from fzn_multiset.multisets.facts import Rule

_RELATING_MEASURES = (within.least_cardinality, within.most_cardinality, within.no_repeats)


class Registry:
    """A multiset is known by which views it holds, in whatever order."""

    def __init__(self, builder: Builder, level: str, *, with_variety: bool) -> None:
        self.builder = builder
        column = LEVELS.index(level)
        self._modes = {
            rule: modes[column]
            for rule, modes in TABLE.items()
            if modes[column] != OFF and (with_variety or not rule.on_variety)
        }
        self.relates_variety = self.runs(within.least_cardinality)
        self._varieties: dict[tuple[int, ...], int] = {}
        self._related: set[tuple[int, ...]] = set()
        self.ties = Ties()

    def multiset(self, counts: Sequence[int]) -> Multiset:
        for count in counts:
            if self.builder.lower(count) < 0:
                self.builder.require((count, 0))
        return Multiset(counts, self)

    def runs(self, rule: Rule) -> bool:
        return rule in self._modes

    def apply(self, rules: Iterable[Rule], *arguments: object, when: Literal = TRUE) -> None:
        """Posts those of the rules that this level runs, to hold where the literal does."""
        builder, modes = self.builder, self._modes
        if builder.is_false(when):
            return
        for mode, fact in [(modes[rule], rule.state(*arguments)) for rule in rules if rule in modes]:
            if mode == PAPER:
                fact.post_on_measures(builder, when)
            else:
                fact.post(builder, when)

    def relate_weights(self) -> None:
        """Call once every constraint is posted."""
        for rule, arguments in self.ties.weight_rules():
            if not self.builder.store.inconsistent:
                self.apply([rule], *arguments)

    def describe(self, listener: Listener) -> None:
        from fzn_multiset.multisets import linear

        for counts, variety in self._varieties.items():
            linear.variety(listener, counts, variety)
        if self.relates_variety:
            for pair in self.ties.subsets:
                linear.subset(listener, *pair)
            for cover in self.ties.covers:
                linear.cover(listener, *cover)
            for meet in self.ties.meets:
                linear.meet(listener, *meet)

    def cardinality_of(self, x: Multiset, result: int | None = None) -> int:
        """The view, `result` or another, that equals the cardinality."""
        return self.builder.sum_of(within.cardinality(x), result)

    def variety_of(self, x: Multiset, result: int | None = None) -> int:
        variety = self.presence_of(x, result)
        key = tuple(sorted(x.counts))
        if self.relates_variety and key not in self._related and not self.builder.store.inconsistent:
            self._related.add(key)
            self.apply(_RELATING_MEASURES, x)
        return variety

    def presence_of(self, x: Multiset, result: int | None = None) -> int:
        """The variety by rule 2 alone: no cardinality comes with it."""
        builder = self.builder
        key = tuple(sorted(x.counts))
        if key in self._varieties:
            if builder.notary is not None:
                builder.notary.see_variety(self._varieties[key], key)
            return builder.sum_of([(1, self._varieties[key])], result)
        required = sum(builder.lower(count) > 0 for count in x.counts)
        possible = sum(builder.upper(count) > 0 for count in x.counts)
        if result is None:
            result = builder.variable(required, possible)
        self._varieties[key] = result
        if builder.notary is not None:
            builder.notary.see_variety(result, key)
        builder.require((result, required))
        builder.require(at_most(result, possible))
        if required < possible:
            self.apply([within.presence], x, result)
        return result
