"""Proves the multiset rules that do not hold element by element. Most count something in two ways.

An argument names small parts, each at most 0 or exactly 0, that add up to the rule. Each is proved by itself,
so the cost stays polynomial.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations

from fzn_multiset.certify.summation import Summation, signed
from fzn_multiset.certify.writer import Move
from fzn_multiset.engine import views
from fzn_multiset.model.multisets import Weight
from fzn_multiset.model.variables import IntSet
from fzn_multiset.proof.collections import first_rows
from fzn_multiset.proof.terms import Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

Views = Sequence[int]


class Arguments(Summation):
    """Each method is named by `Fact.because`. It adds the parts, or gives moves that refute the excess."""

    def span(self, counts: Views, least: int, greatest: int) -> None:
        """An element that occurs is among the steps up to the greatest, but not those below the least."""
        graph, low, high, xs = self.graph, self.term(least), self.term(greatest), self.terms(counts)
        names = range(self.constraint.first, self.constraint.first + len(xs))
        self.prover.bound(gap := graph.difference(high, low), 0, self.origin)
        reached, passed = (
            [graph.at_least(high, at) for at in names],
            [graph.at_least(low, at + 1) for at in names],
        )
        for name, x, *steps in zip(names, xs, reached, passed, strict=True):
            clauses = [[(x.minus, 0), (high, name)], [(x.minus, 0), (low.minus, -name)]]
            lemmas = [(self.prover.clause(each, self.origin), each) for each in clauses]
            part = graph.total([(1, graph.at_least(x, 1)), (-1, steps[0]), (1, steps[1])])
            self.parts.append((1, self.at_most(part, 0, [x, low, high], [gap], None, lemmas)))
        for sign, end, steps, most in ((1, high, reached, 1 - names.start), (-1, low, passed, names.start)):
            part = graph.total([*[(sign, each) for each in steps], (-sign, end)])
            self.parts.append((1, self.at_most(part, most, [end], (), [end])))

    def _tests(self, targets: Sequence[Term], count: int) -> list[list[Term]]:
        """For each target, whether it is each element of the result."""
        first = self.constraint.first
        return [[self.graph.equals(x, name) for name in range(first, first + count)] for x in targets]

    def items(self, counts: Views, items: Views, counted: Views) -> None:
        graph, tests = self.graph, self._tests(self.terms(items), len(counts))
        self.parts += [(1, self.tie(view, [row[at] for row in tests])) for at, view in enumerate(counts)]
        for item, row, flag in zip(self.terms(items), tests, self.terms(counted), strict=True):
            self.parts.append((1, self.zero(graph.added([*row, flag.minus]), [item], [item])))

    def _images(self, x: Views, z: Views) -> tuple[list[Term], list[list[Term]], list[Term]]:
        """The targets; what each element of x gives to each of z; and the ties that add those up."""
        targets = self.prover.reading.terms_of(self.constraint.targets)
        pairs = zip(self._tests(targets, len(z)), self.terms(x), strict=True)
        cells = [[self.graph.product(test, count) for test in row] for row, count in pairs]
        return targets, cells, [self.tie(view, [row[at] for row in cells]) for at, view in enumerate(z)]

    def image_items(self, x: Views, z: Views, losses: dict[int, int]) -> None:
        graph, first, (targets, _, ties) = self.graph, self.constraint.first, self._images(x, z)
        self.parts += [(1, each) for each in ties]
        rows = zip(targets, self._tests(targets, len(z)), self.terms(x), strict=True)
        for element, (target, tests, count) in enumerate(rows):
            if element in losses:
                inside = graph.within(target, IntSet.interval(first, first + len(z) - 1))
                tests.append(graph.opposite(inside))
                self.parts.append((1, self.tie(losses[element], [graph.product(tests[-1], count)])))
            self.zero(graph.added(tests, -1), [target], [target])
            self.parts += self.times([(1, each) for each in tests], count, -1)

    def _by_sources(self, x: Views, z: Views, sign: int, losers: Sequence[int]) -> Iterable[Any]:
        """Each element of x that occurs gives to one of z. Yields what is known of each of those."""
        graph, (targets, cells, ties) = self.graph, self._images(x, z)
        for element, (target, row, count) in enumerate(zip(targets, cells, self.terms(x), strict=True)):
            occurs = graph.at_least(count, 1)
            part = graph.total([*[(sign, each) for each in self.present(row)], (-sign, occurs)])
            self.parts.append(
                (1, self.at_most(part, int(element in losers), [target, count], (), [target, occurs]))
            )
        for at, (count, tie) in enumerate(zip(self.terms(z), ties, strict=True)):
            yield graph.at_least(count, 1), [row[at] for row in cells], tie, [*targets, *self.terms(x)]

    def no_more_images(self, x: Views, z: Views) -> None:
        for occurs, cells, tie, given in self._by_sources(x, z, 1, ()):
            part = self.graph.total([(1, occurs), *[(-1, each) for each in self.present(cells)]])
            self.parts.append((1, self.at_most(part, 0, given, [tie])))

    def enough_images(self, x: Views, z: Views, most_merged: int, losers: Sequence[int]) -> None:
        for occurs, cells, tie, given in self._by_sources(x, z, -1, losers):
            part = self.graph.total([(-most_merged, occurs), *[(1, each) for each in self.present(cells)]])
            self.parts.append((1, self.at_most(part, 0, given, [tie])))

    def _weights(self, total: int, counts: list[Term], sign: int) -> list[Term]:
        """With the parts that write the total out."""
        weights = self.prover.reading.terms_of(self.constraint.weights)
        if isinstance(self.constraint, Weight):
            whole = self.graph.total(zip(self.constraint.weights, counts, strict=True))
        else:
            whole = self.graph.added(map(self.graph.product, weights, counts))
        self.parts.append((-sign, self.meanings.tie(total, whole, self.origin)))
        return weights

    def extreme_weight(
        self, sign: int, counts: Views, size: int, factor: int, scaled: int, total: int
    ) -> None:
        xs, extreme = self.terms(counts), self.term(factor)
        self.parts += [(sign * weight, part) for weight, part in self.scaled(scaled, factor, size, xs)]
        for x, weight in zip(xs, self._weights(total, xs, sign), strict=True):
            gap = [(sign, extreme), (-sign, weight)]
            self.prover.bound(self.graph.total(gap).minus, 0, self.origin)
            self.parts += self.times(gap, x)

    def least_weights(self, counts: Views, least: int, extras: list[int], total: views.Term) -> None:
        xs, (sign, view) = self.terms(counts), total
        for x, extra, weight in zip(xs, extras, self._weights(view, xs, sign), strict=True):
            self.prover.bound(self.graph.total([(sign, weight)], -least - extra), 0, self.origin)
            self.parts += self.times([(-sign, weight)], x, least + extra)

    def smallest_extras(
        self, counts: Views, variety: int, least: int, extras: list[int], floor: int, total: views.Term
    ) -> None:
        """With k elements, each is worth the kth smallest extra, and the smaller ones fall short of that."""
        self.least_weights(counts, least, extras, total)
        graph, xs = self.graph, self.terms(counts)
        present, kinds, lookup = self.present(xs), self.term(variety), self.term(floor)
        for x, occurs, extra in zip(xs, present, extras, strict=True):
            self.parts.append((extra, self.at_most(graph.difference(occurs, x), 0, [x])))
        paid, tie = graph.total(zip(extras, present, strict=True)), self.tie(variety, present)
        unpaid, moves = graph.difference(lookup, paid), []
        for count, price in enumerate([0, *sorted(extras)]):
            rest = [(extra - price, occurs) for extra, occurs in zip(extras, present, strict=True)]
            combined = signed([(1, unpaid), (-1, lookup), (price, kinds), (-price, tie), *rest])
            moves.append(("(", kinds, count + 1, [lookup.minus, ("[", combined)]))
        self.writer.bound([(unpaid.minus, 0)], [("(", kinds, 0, []), *moves])
        self.parts.append((1, unpaid))

    def by_rows(self, rows: Sequence[Sequence[Any]], z: Views, weights: Sequence[int]) -> None:
        """A weight of a combination. Each row has its counts, its factor, its weight, and their product."""
        scaled = []
        for counts, factor, measure, product in rows:
            xs = self.terms(counts)
            self.parts += [(-w, part) for w, part in self.scaled(product, factor, measure, xs, weights)]
            scaled.append([self.graph.product(x, self.term(factor)) for x in xs])
        for at, (view, weight) in enumerate(zip(z, weights, strict=True)):
            self.parts.append((weight, self.tie(view, [row[at] for row in scaled])))

    def one_empty(self) -> list[Move]:
        """Two empty rows would be equal."""
        sizes, excuse = (
            self.terms([view for _, view in self.excess.terms]),
            (self.given[0].minus, 1 - self.given[1]),
        )
        origin = self.origin[0], [self.prover.need(self.ties, list)]
        clauses: list[list[Move]] = [[] for _ in sizes]
        for pair in combinations(range(len(sizes)), 2):
            name = self.prover.clause([excuse, *[(sizes[at], 1) for at in pair]], origin)
            for at in pair:
                clauses[at].append(name)
        moves = [("(", size, 1, [*own, self.whole.minus]) for size, own in zip(sizes, clauses, strict=True)]
        return [*moves, self.whole.minus]

    def first_holders(
        self, cells: Sequence[Views], varieties: Views, holders: Views, different: int, widest: int, room: int
    ) -> None:
        """The first row that holds an element is the first of its kind, and has no more than the widest."""
        graph, rows, most = self.graph, list(map(self.terms, cells)), self.term(widest)
        firsts, present = first_rows(graph, rows), list(map(self.present, rows))
        self.parts += [(-weight, part) for weight, part in self.scaled(room, widest, different, firsts)]
        for first, row, variety in zip(firsts, present, varieties, strict=True):
            origin = self.origin[0], [self.prover.need([self.tie(variety, row)], list)]
            gap = [*[(1, each) for each in row], (-1, most)]
            self.prover.bound(graph.total(gap).minus, 0, origin)
            self.parts += self.times(gap, first)
        for element, view in enumerate(holders):
            column = [row[element] for row in present]
            tie, owners = self.tie(view, column), list(map(graph.product, column, firsts))
            lemmas = []
            for place, owner in enumerate(owners):
                literals = [(column[place].minus, 0), (owner, 1), *[(each, 1) for each in column[:place]]]
                lemmas.append((self.prover.clause(literals, self.origin), literals))
            part = graph.total([(1, graph.at_least(self.term(view), 1)), *[(-1, each) for each in owners]])
            self.parts.append((1, self.at_most(part, 0, [*column, *owners], [tie], None, lemmas)))
