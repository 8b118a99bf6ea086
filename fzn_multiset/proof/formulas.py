"""Shorthands for terms. A truth is a term that is 0 or 1. Each relies only on bounds that hold for good."""

from __future__ import annotations

from math import gcd

from fzn_multiset.model.variables import INFINITE, IntSet
from fzn_multiset.proof.graph import Graph, is_constant, plain
from fzn_multiset.proof.terms import Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    Weighted = Iterable[tuple[int, Term]]


class Formulas(Graph):
    def added(self, terms: Iterable[Term], constant: int = 0) -> Term:
        return self.total([(1, each) for each in terms], constant)

    def difference(self, x: Term, y: Term) -> Term:
        return self.total([(1, x), (-1, y)])

    def product(self, x: Term, y: Term) -> Term:
        return self.make("product", (x, y))

    def greatest(self, terms: Iterable[Term]) -> Term:
        return self.make("max", list(terms))

    def smallest(self, terms: Iterable[Term]) -> Term:
        return self.make("max", [each.minus for each in terms]).minus

    def magnitude(self, x: Term) -> Term:
        return x if x.span[0] >= 0 else x.minus if x.span[1] <= 0 else self.greatest((x, x.minus))

    def at_least(self, x: Term, bound: int) -> Term:
        x, bound = plain(x, bound)
        if not x.span[0] < bound <= x.span[1]:
            return self.constant(int(bound <= x.span[0]))
        return x if x.span == (0, 1) else self.make("step", (x,), (bound,))

    def at_most(self, x: Term, bound: int) -> Term:
        return self.at_least(x.minus, -bound)

    def opposite(self, truth: Term) -> Term:
        return self.at_most(truth, 0)

    def equals(self, x: Term, value: int) -> Term:
        if value <= x.span[0] or value >= x.span[1]:
            return self.all_of([self.at_least(x, value), self.at_most(x, value)])
        return self.make("member", (x,), (value, value))

    def lowest_terms(self, weighted: Weighted) -> tuple[int, Term, int]:
        """The sum as factor * term + constant, where the term's weights have no common divisor."""
        pairs = list(weighted)
        constant = sum([weight * x.lower() for weight, x in pairs if is_constant(x)])
        pairs = [pair for pair in pairs if not is_constant(pair[1])]
        factor = gcd(*[weight for weight, _ in pairs]) or 1
        return factor, self.total([(weight // factor, x) for weight, x in pairs]), constant

    def sum_at_most(self, weighted: Weighted, limit: int) -> Term:
        factor, term, constant = self.lowest_terms(weighted)
        return self.at_most(term, (limit - constant) // factor)

    def sum_equals(self, weighted: Weighted, value: int) -> Term:
        factor, term, constant = self.lowest_terms(weighted)
        quotient, rest = divmod(value - constant, factor)
        return self.constant(0) if rest else self.equals(term, quotient)

    def within(self, x: Term, values: IntSet) -> Term:
        ranges, rays = list(values.ranges), []
        if ranges and ranges[-1][1] >= INFINITE:
            low = ranges.pop()[0]
            rays.append(self.at_least(x, low) if low > -INFINITE else self.constant(1))
        if ranges and ranges[0][0] <= -INFINITE:
            rays.append(self.at_most(x, ranges.pop(0)[1]))
        if len(ranges) == 1 and ranges[0][0] == ranges[0][1]:
            return self.any_of([*rays, self.equals(x, ranges[0][0])])
        return self.any_of([*rays, self.make("member", (x,), [end for each in ranges for end in each])])

    def any_of(self, truths: Iterable[Term]) -> Term:
        undecided = [each for each in truths if each.span[1] > 0]
        if not undecided or any(each.span[0] > 0 for each in undecided):
            return self.constant(int(bool(undecided)))
        return self.greatest(undecided)

    def all_of(self, truths: Iterable[Term]) -> Term:
        undecided = [each for each in truths if each.span[0] < 1]
        if not undecided or any(each.span[1] < 1 for each in undecided):
            return self.constant(int(not undecided))
        return self.smallest(undecided)

    def same(self, xs: Sequence[Term], ys: Sequence[Term]) -> Term:
        return self.all_of(self.sum_equals([(1, x), (-1, y)], 0) for x, y in zip(xs, ys, strict=True))

    def no_more(self, xs: Sequence[Term], ys: Sequence[Term]) -> Term:
        return self.all_of(self.sum_at_most([(1, x), (-1, y)], 0) for x, y in zip(xs, ys, strict=True))

    def before(self, xs: Sequence[Term], ys: Sequence[Term], strictly: bool) -> Term:
        return self.at_most(self.make("compare", [*xs, *ys]), -strictly)

    def chosen(self, index: Term, first: int, options: Sequence[Term]) -> Term:
        return self.make("element", [index, *options], (first,)) if options else self.constant(0)
