"""The order of things: greedy plans, the root, and then the tree, dives and repairs by turns."""

from __future__ import annotations

from fzn_multiset.colgen.branching import Brancher
from fzn_multiset.colgen.diving import Diver
from fzn_multiset.colgen.greedy import build_greedily
from fzn_multiset.colgen.nodes import Node
from fzn_multiset.colgen.tree import Tree
from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.colgen.generation import Generation
    from fzn_multiset.colgen.nodes import Plan, Steps
    from fzn_multiset.colgen.record import Record
    from fzn_multiset.search.brancher import RandomGenerator

# The first dive starts once the root's bound is within this part of the gap.
_FIRST_PRECISION = 0.05
_ROUNDS_OF_CUTS, _ROUNDS_IN_A_REPAIR = 30, 2
# A repair frees at first this part of a plan's rows, then more or fewer, so that it ends in so many nodes.
_FIRST_FREED, _GROWTH, _NODES_IN_A_REPAIR = 0.3, 1.12, 6
# Nor may it make the run longer than by this factor.
_LONGEST_REPAIR = 1.15
# Shares are 1, but more for whichever found the best plan, and for a tree with so few nodes left.
_LUCKY_SHARE, _ENDING_SHARE, _FEW_NODES = 2, 4, 6
# Of one pattern, so many copies may be freed.
_MOST_COPIES = 3


class BranchAndPrice:
    """Its caller keeps `best` up to date: the last plan that the engine took."""

    def __init__(self, generation: Generation, rng: RandomGenerator) -> None:
        self._generation, self._rng = generation, rng
        self._root = Node(generation.programme)
        self._tree: Tree | None = None
        self._brancher = Brancher(generation)
        self._freed = _FIRST_FREED
        self.best: Plan = []
        self.has_tried_first_fit = self.has_dived = False

    def bound(self) -> int:
        return self._tree.bound() if self._tree else self._root.bound

    def keep_records(self, root: Record) -> None:
        self._root.record = root

    def record(self) -> Record:
        """Of the root, with those of all the nodes below it."""
        found = self._tree.record if self._tree else self._root.record
        assert found is not None
        return found

    def nodes(self) -> int:
        return self._tree.nodes if self._tree else 0

    def patterns(self) -> int:
        return int(self._generation.master.generated)

    def adopt(self, plan: Plan) -> None:
        """A plan from elsewhere, which may have a surplus that the programme has done away with."""
        programme = self._generation.programme
        for pattern, _ in plan:
            self._generation.master.remember(pattern)
        left = self._root.with_fixed(plan).links
        if plan and all(left[link][1] >= 0 for link in programme.limiting):
            self.best = plan

    def steps(self) -> Steps:
        """Until no better solution is left."""
        generation, store = self._generation, self._generation.store
        for is_first_fit in (True, False):
            plan = yield from build_greedily(generation, is_first_fit=is_first_fit)
            self.has_tried_first_fit = True
            yield plan
        yield from generation.solve(self._root, _FIRST_PRECISION)
        diver = Diver(generation, self._rng)
        yield from diver.dive(self._root)
        self.has_dived = True
        tree = self._tree = Tree(generation, self._brancher, self._root, _ROUNDS_OF_CUTS)
        # The work that each has had, divided by its share.
        times = {"tree": 0.0, "dive": 1.0, "repair": 1.0}
        luckiest = ""
        while tree.bound() >= max(generation.wanted(), 1 - INFINITE):
            able = ["tree"] * tree.has_nodes() + ["dive"] + ["repair"] * bool(self.best)
            chosen, start, best = min(able, key=times.__getitem__), store.work(), self.best
            if chosen == "dive":
                steps = diver.dive(tree.latest if self._rng.below(2) else tree.root)
            else:
                steps = tree.visit() if chosen == "tree" else self._repair(tree.root)
            for plan in steps:
                paused = store.work()
                yield plan
                start += store.work() - paused
            store.count_work(1000)
            luckiest = chosen if self.best is not best else luckiest
            is_ending = chosen == "tree" and tree.open_count() <= _FEW_NODES
            share = _ENDING_SHARE if is_ending else _LUCKY_SHARE if chosen == luckiest else 1
            times[chosen] += (store.work() - start) / share
            yield None

    def _repair(self, root: Node) -> Steps:
        """Large neighbourhood search: keeps most rows of the best plan, and solves for the rest."""
        generation = self._generation
        node, end = root.with_fixed(self._kept(root)), _LONGEST_REPAIR * generation.store.work()
        yield from generation.solve(node, _FIRST_PRECISION)
        tree, diver = (
            Tree(generation, self._brancher, node, _ROUNDS_IN_A_REPAIR),
            Diver(generation, self._rng),
        )
        while tree.has_nodes() and tree.nodes < _NODES_IN_A_REPAIR and generation.store.work() < end:
            yield from tree.visit()
            yield from diver.dive(tree.latest)
        self._freed = min(0.9, self._freed * _GROWTH ** (-1 if tree.has_nodes() else 1))

    def _kept(self, root: Node) -> Plan:
        """Rows that are dear at the root's duals are likelier to be freed."""
        kept: dict[tuple[int, ...], int] = {}
        for pattern, times in self.best:
            kept[pattern] = kept.get(pattern, 0) + times * (not self._generation.programme.is_empty(pattern))
        costs = self._generation.reduced_costs(root, kept)
        rows = [pattern for pattern, times in kept.items() for _ in range(min(times, _MOST_COPIES))]
        usual = 1e-9 + sum(map(costs.__getitem__, rows)) / max(1, len(rows))
        rows.sort(key=lambda each: -self._rng.below(1000) * (1 + costs[each] / usual))
        for pattern in rows[: max(2, round(self._freed * len(rows)))]:
            kept[pattern] -= 1
        return [each for each in kept.items() if each[1]]
