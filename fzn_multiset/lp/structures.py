"""Cuts from the model's structure: subtours, cliques of conflicting literals, distinct values, products."""

from __future__ import annotations

from math import floor

from fzn_multiset.engine.views import negated, signed
from fzn_multiset.lp.pool import CUT_ROW
from fzn_multiset.lp.products import chord_of_square, hyperbola_tangents, mccormick_planes
from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from fzn_multiset.engine.description import Step
    from fzn_multiset.engine.views import Literal, Term
    from fzn_multiset.lp.columns import Affine
    from fzn_multiset.lp.lineariser import Lineariser
    from fzn_multiset.lp.pool import Pool

    # terms + steps <= limit; and for a proof, the kind of cut with what it was made of.
    Cut = tuple[Sequence[Term], Sequence[Step], int, tuple[object, ...]]

_TINY = 1e-6
_LEAST_VIOLATION = 1e-3
_MOST_CLIQUES = 100


class StructureSeparator:
    def __init__(self, lineariser: Lineariser, pool: Pool, count_work: Callable[[int], None]) -> None:
        self._lineariser, self._pool, self._count_work = lineariser, pool, count_work
        self._columns = columns = lineariser.columns
        self._groups = [views for views in lineariser.distinct_groups if all(map(columns.has_view, views))]
        self._products = [views for views in lineariser.products if all(map(columns.has_view, views))]
        self._values: list[float] = []
        self._rivals = lineariser.conflicts.rivals

    def separate(self, values: list[float]) -> int:
        """Puts cuts that these values of the columns violate into the pool, and says how many."""
        self._values = values
        cuts = list(self._cliques())
        for loops, arcs in self._lineariser.circuits:
            cuts += self._subtours(loops, arcs)
        for views in self._groups:
            for sign in (1, -1):
                cuts += self._crowded([signed(sign, view) for view in views])
        for product in self._products:
            cuts += self._envelope(*product)
        for cut in cuts:
            terms, limit = self._columns.restate(*cut[:3])
            if self._pool.add(tuple(terms), None, limit, CUT_ROW) >= 0 and self._pool.scribe is not None:
                self._pool.scribe.see_cut(*cut)
        return len(cuts)

    def _truth(self, literal: Literal) -> float:
        return self._evaluate(self._columns.of_literal(literal))

    def value(self, view: int) -> float:
        """In the solution that it last separated."""
        return self._evaluate(self._columns.of_view(view))

    def _evaluate(self, affine: Affine) -> float:
        constant, weight, column = affine
        return constant + (weight and weight * self._values[column])

    def _envelope(self, x: int, y: int, z: int) -> Iterator[Cut]:
        columns, value = self._columns, self.value
        self._count_work(50)
        if abs(value(x) * value(y) - value(z)) < _LEAST_VIOLATION:
            return
        self._count_work(700)
        planes = [*mccormick_planes(columns, x, y, z)]
        if x == y:
            planes.append(chord_of_square(x, z, floor(value(x))))
        else:
            planes += hyperbola_tangents(columns, x, y, z, value)
        for terms, limit in planes:
            excess = sum([weight * value(view) for weight, view in terms]) - limit
            if excess > _LEAST_VIOLATION * max([abs(weight) for weight, _ in terms]):
                yield terms, (), limit, ("product", x, y, z)

    def _cliques(self) -> Iterator[Cut]:
        """Of literals that pairwise conflict, at most one holds."""
        truths = {literal: self._truth(literal) for literal in self._rivals}
        self._count_work(15 * len(truths))
        covered: set[Literal] = set()
        found = 0
        for first in sorted(
            (each for each in truths if _TINY < truths[each] < 1 - _TINY), key=lambda each: -truths[each]
        ):
            if first in covered or found == _MOST_CLIQUES:
                continue
            clique, candidates = [first], self._rivals[first]
            self._count_work(15 * len(candidates) + 50)
            for other in sorted(candidates, key=lambda each: (-truths[each], each)):
                if other in candidates:
                    clique.append(other)
                    candidates = candidates & self._rivals[other]
            if sum([truths[each] for each in clique]) > 1 + _LEAST_VIOLATION:
                covered.update(clique)
                found += 1
                yield (), [(1, each) for each in clique], 1, ("clique",)

    def _subtours(self, loops: Sequence[Literal], arcs: Sequence[dict[int, Literal]]) -> Iterator[Cut]:
        """If the cycle has a node within a set and one outside, it leaves the set.

        The sets tried are those that form as nodes are joined along the heaviest links first.
        """
        used = [
            {head: truth for head, arc in leaving.items() if (truth := self._truth(arc)) > _TINY}
            for leaving in arcs
        ]
        presences = [1 - self._truth(loop) for loop in loops]
        self._count_work(15 * sum(map(len, arcs)))
        links = [
            (truth + used[head].get(tail, 0), tail, head)
            for tail, heads in enumerate(used)
            for head, truth in heads.items()
        ]
        groups = [{node} for node in range(len(arcs))]
        for _, tail, head in sorted(links, reverse=True):
            if groups[tail] is groups[head]:
                continue
            inside = groups[tail] | groups[head]
            outside = [node for node in range(len(arcs)) if node not in inside]
            for node in inside:
                groups[node] = inside
            self._count_work(10 * len(arcs))
            if not outside:
                return
            ends = [max(nodes, key=presences.__getitem__) for nodes in (sorted(inside), outside)]
            leaving = sum(
                [truth for node in inside for other, truth in used[node].items() if other not in inside]
            )
            if leaving < sum([presences[node] for node in ends]) - 1 - _LEAST_VIOLATION:
                # The same by the degree equations, with fewer terms: the arcs within the smaller side.
                nodes = inside if len(inside) <= len(outside) else set(outside)
                within = [
                    (1, arc) for node in sorted(nodes) for other, arc in arcs[node].items() if other in nodes
                ]
                visits = [(-1, negated(loops[node])) for node in sorted(nodes)]
                steps = [*within, *visits, *[(1, negated(loops[node])) for node in ends]]
                yield (), steps, 1, ("subtour", loops, arcs, nodes, ends)

    def _crowded(self, views: list[int]) -> Iterator[Cut]:
        """Distinct views add up to at least as many consecutive values from their least bound."""
        self._count_work(40 * len(views))
        measured = sorted([(self.value(view), view) for view in views])
        total, lowest = 0.0, INFINITE
        worst = (_LEAST_VIOLATION, 0, 0)
        for size, (value, view) in enumerate(measured, 1):
            total, lowest = total + value, min(lowest, self._columns.lower(view))
            least = size * lowest + size * (size - 1) // 2
            worst = max(worst, ((least - total) / size**0.5, size, least))
        if worst[1] > 1:
            yield [(-1, view) for _, view in measured[: worst[1]]], (), -worst[2], ("crowded", views)
