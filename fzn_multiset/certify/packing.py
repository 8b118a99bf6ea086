"""Proves the counting bounds on rows that pairwise share at most `limit` items, by counting in two ways."""

from __future__ import annotations

from itertools import combinations
from math import comb

from fzn_multiset.certify.meanings import Meanings
from fzn_multiset.certify.prover import Scope
from fzn_multiset.certify.refuter import Lemma
from fzn_multiset.certify.regions import base, refreshes
from fzn_multiset.certify.writer import Move
from fzn_multiset.proof.terms import Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class Overlaps:
    """What all the bounds of one constraint rest on: how many elements two rows have in common."""

    def __init__(self, meanings: Meanings, counts: Sequence[Sequence[int]], scope: Scope) -> None:
        self.meanings, self._graph, self._scope = meanings, meanings.graph, scope
        self._rows = [meanings.terms(row) for row in counts]
        self.present = [[self._graph.at_least(x, 1) for x in row] for row in self._rows]
        # For each pair of rows: the number of their common elements, and that of their shared items.
        self.pairs: dict[Term, Term] = {}
        self.commons: list[Term] = []
        self._premises: dict[tuple[Term, int], list[Move]] = {}

    def at_most(self, truth: Term, limit: int) -> list[Move]:
        """Moves after which no two rows have more in common, if the truth holds."""
        graph, prover = self._graph, self.meanings.prover
        if not self.commons:
            self.commons = [self._compare(*pair) for pair in combinations(range(len(self._rows)), 2)]
        if (truth, limit) not in self._premises:
            moves = self._premises[truth, limit] = []
            for common, shared in self.pairs.items():
                if common.upper() > limit:
                    lemmas = prover.implication((truth, 1), (shared.minus, -limit), (self._scope, ()))
                    combined = [(common, 1), (graph.difference(common, shared).minus, 1), (shared.minus, 1)]
                    chain = [*[name for name, _ in lemmas], ("[", combined)]
                    moves += [name for name, _ in self.imply(truth, common, limit, chain)]
        return self._premises[truth, limit]

    def imply(self, truth: Term, term: Term, most: int, moves: list[Move]) -> list[Lemma]:
        """Writes that the term is at most so much if the truth holds. Gives the clause, if that is one."""
        if truth.lower() > 0:
            self.meanings.writer.bound([(term.minus, -most)], moves)
            return []
        literals = [(truth.minus, 0), (term.minus, -most)]
        return [(self.meanings.writer.clause(literals, moves), literals)]

    def _compare(self, first: int, second: int) -> Term:
        """An element in both rows is at least one shared item."""
        graph, moves, combined = self._graph, [], []
        presences = list(zip(self.present[first], self.present[second], strict=True))
        boths = list(map(graph.smallest, presences))
        shares = list(map(graph.smallest, zip(self._rows[first], self._rows[second], strict=True)))
        common, shared = graph.added(boths), graph.added(shares)
        self.pairs[common], gap = shared, graph.difference(common, shared)
        if gap.upper() > 0:
            for both, items, parts in zip(boths, shares, presences, strict=True):
                combined.append(((excess := graph.difference(both, items)).minus, 1))
                if excess.upper() > 0:
                    unfolded = [("(", both, 1, [excess.minus]), *[("(", x, 1, [both.minus]) for x in parts]]
                    moves.append(("(", excess.minus, 0, [items, *unfolded, items, excess.minus]))
            self.meanings.writer.bound([(gap.minus, 0)], [*moves, ("[", [(gap, 1), *combined])])
        return common


class Packing:
    """Each line, a row or else a column, costs the number of the sets that it holds, if the truth does.

    `counted` are "sets" of limit + 1 elements, those of them with one given element, or "pairs" of rows.
    """

    def __init__(self, overlaps: Overlaps, truth: Term, limit: int, counted: str | int) -> None:
        self._overlaps, self._truth, self._limit, self._by_rows = overlaps, truth, limit, counted != "pairs"
        meanings, rows = overlaps.meanings, overlaps.present
        self._graph, self._writer = graph, _ = meanings.graph, meanings.writer
        self._held = [counted] if isinstance(counted, int) else []
        if self._by_rows:
            self._lines, self._size = rows, limit + 1 - len(self._held)
            self._budget = comb(len(rows[0]) - len(self._held), self._size)
        else:
            self._lines, self._size = [list(each) for each in zip(*rows, strict=True)], 2
            self._budget = limit * comb(len(rows), 2)
        self._fills = [graph.added(line) for line in self._lines]
        self._ways = [graph.ways(line, self._size, self._held) for line in self._lines]
        self.costs = [each if truth.lower() > 0 else graph.product(truth, each) for each in self._ways]
        self._whole, self._cost = graph.added(self._ways), graph.added(self.costs)
        self._counting: list[Move] = []
        self.claims = [meanings.prover.need([self._cost], self._count)]
        if not self._held:
            self.claims.append(meanings.prover.need([graph.added(self._fills)], self._bound_total))

    def _count(self) -> list[Lemma]:
        overlaps, writer, whole = self._overlaps, self._writer, self._whole
        if whole.upper() > self._budget:
            moves = list(overlaps.at_most(self._truth, self._limit))
            if self._by_rows:
                cells = [x for line in self._lines for x in line]
                zero = writer.law("bonferroni", cells, [len(self._lines[0]), self._size, *self._held])
                moves += refreshes(zero, set(map(base, [whole, *overlaps.commons, *cells])))
            else:
                laws = [writer.law("subsets", line, [2]) for line in self._lines]
                moves.append(("[", [(whole, 1), *[(each.minus, 1) for each in (*laws, *overlaps.commons)]]))
            self._counting = [name for name, _ in overlaps.imply(self._truth, whole, self._budget, moves)]
        if self._cost.upper() > self._budget:
            self._bound_cost()
        return []

    def _bound_cost(self) -> None:
        """Without the truth nothing costs anything, and no cost is ever more than its number of sets."""
        graph, writer, cost = self._graph, self._writer, self._cost
        combined = [(cost, 1), (self._whole.minus, 1)]
        for each, ways, fill in zip(self.costs, self._ways, self._fills, strict=True):
            combined.append((rest := graph.difference(ways, each), 1))
            writer.bound([(rest, 0)], [("{", [self._truth, fill], [ways, ways.minus, each.minus, rest])])
        unless = ("(", self._truth, 1, [*[each.minus for each in self.costs], cost.minus])
        writer.bound([(cost.minus, -self._budget)], [unless, *self._counting, ("[", combined)])

    def _bound_total(self) -> list[Lemma]:
        """The cost lies above each chord between neighbouring values. The best bounds the plain sum."""
        graph, size, count = self._graph, self._size, len(self._lines)
        chords = [(comb(at, size - 1), at) for at in range(size - 1, len(self._lines[0]))]
        most, slope, at = min(
            [
                ((self._budget - count * (comb(at, size) - slope * at)) // slope, slope, at)
                for slope, at in chords
            ]
        )
        if (total := graph.added(self._fills)).upper() <= most:
            return []
        weighted = [(total, slope), (self._whole.minus, 1)]
        for fill, ways in zip(self._fills, self._ways, strict=True):
            height, least = graph.total([(1, ways), (-slope, fill)]), comb(at, size) - slope * at
            weighted.append((height, 1))
            if height.lower() < least:
                self._writer.bound([(height, least)], [("{", [fill], [ways, height])])
        return self._overlaps.imply(self._truth, total, most, [*self._counting, ("[", weighted)])
