"""Justifies each order on two rows or columns by the symmetry that exchanges them."""

from __future__ import annotations

from fzn_multiset.model.variables import Variable
from fzn_multiset.proof import BadStep
from fzn_multiset.proof.symmetry import leading_pairs
from fzn_multiset.proof.terms import Term
from fzn_multiset.structure.symmetry.detection import Detector
from fzn_multiset.structure.symmetry.graph import Graph
from fzn_multiset.structure.symmetry.orders import Order

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any


class Symmetries:
    def __init__(self, notary: Any, orders: Sequence[Order]) -> None:
        self._notary, self._reading = notary, notary.prover.reading
        context = notary.context
        registry = context.multisets()
        self._key: list[Term] = []
        # For a matrix, the nodes of the key as far as its end.
        self._held: dict[int, list[int]] = {}
        self._detection: tuple[Graph, Detector, dict[int, list[Term]]] | None = None
        # For each count of the key: the model's operand, and the number of its matrix.
        self._cells: dict[Term, tuple[Any, int]] = {}
        for number, order in enumerate(orders):
            for row in [
                order.rows[each] for each in order.row_ranking if order.row_classes or order.column_classes
            ]:
                x = registry.multiset(context.views(row))
                counts = notary.terms(x.counts)
                self._key += [notary.term(x.variety.view), *counts] if registry.relates_variety else counts
                for count, operand in zip(counts, row, strict=True):
                    self._cells.setdefault(count, (operand, number))
        notary.writer.line("key", notary.writer.text(self._key))

    def justify(self, views: Sequence[tuple[int, int]]) -> bool:
        """Whether the proof now knows that the first views of the pairs are lexicographically no larger."""
        writer, graph = self._notary.writer, self._notary.graph
        pairs = [(self._notary.term(earlier), self._notary.term(later)) for later, earlier in views]
        for moves in self._permutations(pairs):
            try:
                if leading_pairs(self._reading, self._key, moves)[: len(pairs)] != pairs:
                    continue
            except BadStep:
                continue
            writer.line("symmetry", len(pairs), writer.text(moves), ":", writer.text(moves.values()))
            later, earlier = [pair[1] for pair in pairs], [pair[0] for pair in pairs]
            writer.establish(graph.make("compare", [*later, *earlier]).minus, 0)
            return True
        return False

    def _permutations(self, pairs: list[tuple[Term, Term]]) -> Iterator[dict[Term, Term]]:
        """That of the two lines alone comes first, until some lines have had to take others along."""
        alone = {x: y for pair in pairs for x, y in (pair, pair[::-1]) if x.op == "variable"}
        if is_first := self._detection is None:
            yield alone
        graph, detector, variables = self._detection = self._detection or self._detect()
        cells = [[self._cells[x] for x in pair] for pair in pairs if all(x in self._cells for x in pair)]
        lines = tuple([[graph.node(pair[side][0]) for pair in cells] for side in (0, 1)])
        last = max([matrix for pair in cells for _, matrix in pair], default=-1)
        if last not in self._held:
            self._held[last] = [graph.node(x) for x, matrix in self._cells.values() if matrix <= last]
        held, in_lines = self._held[last], {*lines[0], *lines[1]}
        ends = [place for place, node in enumerate(held) if node in in_lines][-1:]
        for kept in (held, *[held[: end + 1] for end in ends]):
            for image in detector.exchanges([lines], kept):  # type: ignore[list-item]
                moved = [
                    (x, variables.get(image[node])) for node, x in variables.items() if image[node] != node
                ]
                yield {a: b for x, y in moved for a, b in zip(x, y or (), strict=False)}
        if not is_first:
            yield alone

    def _detect(self) -> tuple[Graph, Detector, dict[int, list[Term]]]:
        """With the terms of each node that is a variable in the proof too."""
        model, reading = self._notary.context.model, self._reading
        graph, variables = Graph(model), {}
        mentioned = {x for each in model.constraints for x in each.variables()}
        x: Variable
        for x in model.distinct_variables():
            if x in mentioned:
                terms = list(reading.members(x).values()) if x.kind == "set" else [reading.term(x)]
                if all(each.op == "variable" and each.numbers[0] == x.index for each in terms):
                    variables[graph.node(x)] = terms
        return graph, Detector(graph, self._notary.store.tick, is_thrifty=False), variables
