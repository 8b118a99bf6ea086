"""Branch, cut and price. It takes the node of the best bound, and among equals the latest."""

from __future__ import annotations

from heapq import heappop, heappush

from fzn_multiset.colgen.cuts import item_cuts, subset_row_cuts
from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.colgen.branching import Brancher
    from fzn_multiset.colgen.generation import Generation
    from fzn_multiset.colgen.nodes import Node, Steps
    from fzn_multiset.colgen.pricing.parts import RankOne

# A node's column generation stops within this part of what the node may still lose.
_PRECISION = 0.02
# Cutting ends after so many rounds that together close less than this part of the gap.
_IDLE_ROUNDS, _LEAST_GAIN = 3, 0.005


class Tree:
    """Only its bound closes a node. One whose whole plan the engine would not take stays, as `_unsettled`.

    `root` and `latest` are solved nodes, from which dives can start.
    """

    def __init__(self, generation: Generation, brancher: Brancher, root: Node, most_rounds: int) -> None:
        """The root is solved, and gets so many rounds of cuts."""
        self._generation, self._brancher, self._most_rounds = generation, brancher, most_rounds
        self.root = self.latest = root
        self._current: Node | None = (first := root.child())
        self.record = first.record
        self._open: list[tuple[int, int, Node]] = []
        self._cuts: set[RankOne] = set()
        self._unsettled = -INFINITE
        self.nodes = 0

    def has_nodes(self) -> bool:
        return self._current is not None and not self._generation.is_hopeless(self._current)

    def open_count(self) -> int:
        return len(self._open)

    def bound(self) -> int:
        """No solution that is still wanted has a larger goal."""
        bounds = [self._current.bound] if self._current else []
        return max([self._unsettled, *bounds, *[-each[0] for each in self._open[:1]]])

    def visit(self) -> Steps:
        """Solves a node, and moves on to the next."""
        generation, node = self._generation, self._current
        assert node is not None
        self.nodes += 1
        yield from generation.solve(node, _PRECISION)
        if self.nodes == 1:
            yield from self._cut(node)
        if not generation.is_hopeless(node) and (plan := node.whole_plan()):
            yield plan
            yield from generation.solve(node, 0)
        if not generation.is_hopeless(node):
            self.root, self.latest = node if self.nodes == 1 else self.root, node
            children = self._brancher.children(node) if node.is_feasible else []
            for number, child in enumerate(children):
                heappush(self._open, (-child.bound, number - 2 * self.nodes, child))
            if node.record:
                node.record.children = [child.record for child in children if child.record]
            if not children:
                self._unsettled = max(self._unsettled, node.bound)
        self._current = heappop(self._open)[2] if self._open else None

    def _cut(self, node: Node) -> Steps:
        generation, conditions, values = self._generation, self._brancher.conditions, [node.value]
        while len(values) <= self._most_rounds and node.is_feasible and not generation.is_hopeless(node):
            cuts = [*item_cuts(conditions, node), *subset_row_cuts(conditions, node)]
            generation.store.count_work(2000 * len(node.uses))
            if not cuts:
                return
            assert node.basis is not None
            node.rows = {
                row: x for row, x in node.rows.items() if row not in self._cuts or row in node.basis[2]
            }
            self._cuts.update([row for row, _ in cuts])
            node.rows |= {row: (-INFINITE, high) for row, high in cuts}
            yield from generation.solve(node, _PRECISION)
            values.append(node.value)
            if len(values) > _IDLE_ROUNDS:
                gain = values[-1 - _IDLE_ROUNDS] - node.value
                if gain < _LEAST_GAIN * generation.leeway(node):
                    return
