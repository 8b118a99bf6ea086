"""Solves the small linear blocks into which one factor of the products falls once the other is fixed."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import i32, i64
from cython.cimports.fzn_multiset.heuristics.local.invariants import InvariantGraph
from cython.cimports.fzn_multiset.heuristics.local.nodes import nearest
from cython.cimports.fzn_multiset.search.brancher import RandomGenerator
from cython.cimports.libc.math import floor, sqrt

TYPE_CHECKING = False
if TYPE_CHECKING:
    # A node, and (follower's place, multiplying node or -1, weight) for its terms in one block.
    Row = tuple[int, list[tuple[int, int, int]]]
    # The followers and the rows, of which the first is the objective.
    Block = tuple[list[int], list[Row]]

MOST_FOLLOWERS, MOST_ROWS = 16, 16
_WIDTH = cython.declare(i32, MOST_FOLLOWERS + 1)
_MOST_NODES = cython.declare(i64, 2000)
_DEVIATIONS = cython.declare(cython.double, 1.5)
_FEWEST_TURNS = cython.declare(i32, 8)
_FAR = cython.declare(i64, 1 << 60)
_ENDLESS = cython.declare(cython.double, 1e300)


@cython.final
@cython.cclass
class Responder:
    """A block is solved as: weights times amounts >= needs, at least cost, with amounts in 0..rooms.

    An amount counts from the follower's cheaper end. Each row of the model gives up to two such lines.
    """

    def __init__(
        self, graph: InvariantGraph, leaders: list[int], blocks: list[Block], rng: RandomGenerator
    ) -> None:
        self.graph = graph
        self.leaders = graph.view_array(leaders)
        self.leader_count, self.block_count = len(leaders), len(blocks)
        script: list[int] = []
        starts = []
        for followers, rows in blocks:
            starts.append(len(script))
            script += [len(followers), *followers, len(rows)]
            for number, terms in rows:
                script += [number, len(terms), *[field for term in terms for field in term]]
        self.starts = graph.view_array(starts)
        self.sequence = graph.view_array(rng.shuffled(list(range(len(blocks)))))
        # Each block's part of the objective, before and after the change.
        self.parts = cython.cast(cython.pointer[cython.double], graph.allocate(8 * len(blocks)))
        self.new_parts = cython.cast(cython.pointer[cython.double], graph.allocate(8 * len(blocks)))
        self.rng = rng
        self.responses = graph.number_array([0] * graph.count)
        self.script = self.followers = graph.number_array(script)
        cells: i32 = 8 * _WIDTH * 2 * (MOST_ROWS + 1)
        self.costs = cython.cast(cython.pointer[cython.double], graph.allocate(cells))
        self.weights = cython.cast(cython.pointer[cython.double], graph.allocate(cells))
        self.needs = cython.cast(cython.pointer[cython.double], graph.allocate(cells))
        self.reaches = cython.cast(cython.pointer[cython.double], graph.allocate(cells))
        self.rates = cython.cast(cython.pointer[cython.double], graph.allocate(cells))
        self.rooms = graph.number_array(range(_WIDTH))
        self.amounts = graph.number_array(range(_WIDTH))
        self.best = graph.number_array(range(_WIDTH))
        self.signs = graph.view_array(range(_WIDTH))
        self.order = graph.view_array(range(_WIDTH))
        self.width = self.height = self.nodes_left = 0
        self.least_cost = 0.0

    def change_leaders(self) -> cython.int:
        graph, rng = self.graph, self.rng
        for _ in range(1 + (rng.below(4) == 0)):
            leader: i32 = self.leaders[rng.below(self.leader_count)]
            node = graph.nodes + leader
            span: i64 = (node.high - node.low) >> rng.below(4)
            reach: i64 = 1 + rng.below(max(3, span))
            step: i64 = reach if rng.below(2) else -reach
            if not node.low <= node.value + step <= node.high:
                step = -step
            graph.assign(leader, nearest(node, node.value + step, step))
        return graph.settle()

    def respond(self, tolerance: cython.double) -> cython.bint:
        """It gives up once the blocks so far make a loss beyond a finite tolerance likely."""
        graph = self.graph
        loss: cython.double = 0
        spread: cython.double = 0
        for turn in range(self.block_count):
            block: i32 = self.sequence[turn]
            self.read_block(self.script + self.starts[block])
            self.prepare()
            self.least_cost, self.nodes_left = _ENDLESS, _MOST_NODES
            self.search(0, 0)
            graph.work += (_MOST_NODES - self.nodes_left + 4 * self.width) * (self.height + 1)
            if self.least_cost == _ENDLESS and tolerance < _ENDLESS:
                # The next change may well fail here too.
                self.sequence[turn], self.sequence[0] = self.sequence[0], block
                return False
            self.new_parts[block] = 0
            for place in range(self.width):
                node = graph.nodes + self.followers[place]
                value: i64 = node.value
                if self.least_cost < _ENDLESS:
                    value = (
                        node.low + self.best[place] if self.signs[place] > 0 else node.high - self.best[place]
                    )
                self.responses[self.followers[place]] = nearest(node, value, 0)
                self.new_parts[block] += self.signs[place] * self.costs[place] * value
            change = self.new_parts[block] - self.parts[block]
            loss += change
            spread += change * change
            if (
                loss > tolerance * turn / self.block_count + _DEVIATIONS * sqrt(spread)
                and turn >= _FEWEST_TURNS
            ):
                return False
        for block in range(self.block_count):
            script = self.script + self.starts[block]
            for place in range(1, script[0] + 1):
                graph.assign(script[place], self.responses[script[place]])
        graph.settle()
        return True

    def keep_response(self) -> cython.void:
        self.parts, self.new_parts = self.new_parts, self.parts

    def read_block(self, script: cython.pointer[i64]) -> cython.void:
        """The first row is the objective."""
        nodes = self.graph.nodes
        self.width, self.height, self.followers = script[0], 0, script + 1
        script += self.width + 2
        for row in range(self.followers[self.width]):
            node = nodes + script[0]
            line = self.weights + _WIDTH * self.height if row else self.costs
            for place in range(self.width):
                line[place] = 0
            for term in range(script[1]):
                entry = script + 2 + 3 * term
                line[entry[0]] += cython.cast(cython.double, entry[2]) * (
                    nodes[entry[1]].value if entry[1] >= 0 else 1
                )
            script += 2 + 3 * script[1]
            base: cython.double = node.total
            for place in range(self.width):
                follower = nodes + self.followers[place]
                if not row:
                    self.signs[place] = -1 if line[place] < 0 else 1
                    self.rooms[place] = follower.high - follower.low
                base += line[place] * (
                    (follower.low if self.signs[place] > 0 else follower.high) - follower.value
                )
                line[place] *= self.signs[place]
            if row and node.low > -_FAR:
                self.needs[self.height] = node.low - base
                self.height += 1
            if row and node.high < _FAR:
                for place in range(self.width):
                    self.weights[_WIDTH * self.height + place] = -line[place]
                self.needs[self.height] = base - node.high
                self.height += 1

    def prepare(self) -> cython.void:
        """Orders the followers by falling weight in the first line, and sums up what later ones offer."""
        order = self.order
        for place in range(self.width):
            spot: i32 = place
            while spot and abs(self.weights[order[spot - 1]]) < abs(self.weights[place]):
                order[spot] = order[spot - 1]
                spot -= 1
            order[spot] = place
        for line in range(self.height):
            start: i32 = _WIDTH * line
            self.reaches[start + self.width], self.rates[start + self.width] = 0, _ENDLESS
            for depth in range(self.width - 1, -1, -1):
                weight = self.weights[start + order[depth]]
                rate = self.costs[order[depth]] / weight if weight > 0 else _ENDLESS
                self.reaches[start + depth] = (
                    self.reaches[start + depth + 1] + max(weight, 0) * self.rooms[order[depth]]
                )
                self.rates[start + depth] = min(self.rates[start + depth + 1], rate)

    def search(self, depth: i32, cost: cython.double) -> cython.void:
        self.nodes_left -= 1
        if depth == self.width:
            self.least_cost = cost
            for place in range(self.width):
                self.best[place] = self.amounts[place]
            return
        place = self.order[depth]
        low: cython.double = 0
        high: cython.double = self.rooms[place]
        if self.costs[place] > 0:
            high = min(high, floor((self.least_cost - 0.5 - cost) / self.costs[place]))
        useful: cython.double = 0
        for line in range(self.height):
            need = self.needs[line]
            weight = self.weights[_WIDTH * line + place]
            if need > 0 and cost + need * self.rates[_WIDTH * line + depth] > self.least_cost - 1 + 1e-9:
                return
            short = need - self.reaches[_WIDTH * line + depth + 1]
            if weight > 0:
                low = max(low, -floor(-short / weight))
                useful = max(useful, -floor(-need / weight))
            elif weight < 0:
                high = min(high, floor(short / weight))
            elif short > 0:
                return
        amount = min(high, max(useful, low))
        while amount >= low and self.nodes_left > 0:
            self.amounts[place] = cython.cast(i64, amount)
            for line in range(self.height):
                self.needs[line] -= self.weights[_WIDTH * line + place] * amount
            if cost + self.costs[place] * amount < self.least_cost:
                self.search(depth + 1, cost + self.costs[place] * amount)
            for line in range(self.height):
                self.needs[line] += self.weights[_WIDTH * line + place] * amount
            self.nodes_left -= 1
            amount -= 1
