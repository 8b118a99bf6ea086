"""Keeps every expression's value up to date as decisions change, and can take changes back."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import Ints, i32, i64, push_int, reserve
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.heuristics.local.expressions import Expression
from cython.cimports.fzn_multiset.heuristics.local.nodes import (
    CLASHES,
    DECISION,
    ELEMENT,
    EQUALS,
    HINGE,
    LOOKUP,
    MAGNITUDE,
    MAXIMUM,
    MISMATCH,
    OUTSIDE,
    PRODUCT,
    QUOTIENT,
    SUM,
    UNQUEUED,
    WITHIN,
    Change,
    Edge,
    Moment,
    Node,
    is_limit,
    nearest,
)
from cython.cimports.libc.stdlib import free

from fzn_multiset.heuristics.local.expressions import ANYTHING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Further than any value, and still safe to subtract one from.
_BEYOND = 2**61
# In the store's units.
_WORK_PER_NODE = 60
# Any violation costs this many usual steps more than its size.
_BASE_COST = cython.declare(cython.double, 0.3)


@cython.final
@cython.cclass
class InvariantGraph(Memory):
    """`broken` counts the violated limits and `penalty` weighs them; `violated` lists them at a commit."""

    def __init__(
        self, expressions: list[Expression], objective: i32, goals: list[int], spend: Callable[[int], None]
    ) -> None:
        Memory.__init__(self)
        self.count = len(expressions)
        self.nodes = cython.cast(cython.pointer[Node], self.allocate(self.count * cython.sizeof(Node)))
        self.objective = objective
        self.heads = self.view_array([-1] * (self.count + 1))
        self.decisions = Ints(cython.NULL, 0, 0)
        self.limits = Ints(cython.NULL, 0, 0)
        self.violated = Ints(cython.NULL, 0, 0)
        self.changes: cython.pointer[Change] = cython.NULL
        self.change_count = self.change_capacity = self.queued = self.lowest = self.broken = self.work = 0
        self.penalty = 0.0
        cells: i64 = 0
        self.twins: dict[int, int] = {}
        for number in range(self.count):
            node = self.nodes + number
            self.fill(node, expressions[number])
            spend(_WORK_PER_NODE)
            if node.kind == DECISION and node.low < node.high:
                push_int(cython.address(self.decisions), number)
            elif is_limit(node.kind):
                push_int(cython.address(self.limits), number)
            if node.kind == CLASHES:
                cells, node.high = cells + node.high - node.low + 1, cells
        self.counts = cython.cast(cython.pointer[i64], self.allocate(8 * cells))
        self.goals, self.goal_count = self.view_array(goals), len(goals)
        self.connect()
        self.start()
        self.aim_below(_BEYOND)
        self.rescale(1.0)

    def __dealloc__(self) -> None:
        free(self.decisions.at)
        free(self.limits.at)
        free(self.violated.at)
        free(self.changes)

    def fill(self, node: cython.pointer[Node], expression: Expression) -> cython.int:
        node.kind, node.next, node.place = expression.kind, UNQUEUED, -1
        node.total, node.least, node.most = expression.constant, expression.least, expression.most
        if expression.accepted is not ANYTHING:
            ranges = expression.accepted.intersection(ANYTHING).ranges or ((_BEYOND, _BEYOND),)
            node.low, node.high = ranges[0][0], ranges[len(ranges) - 1][1]
            gaps = [
                end
                for place in range(1, len(ranges))
                for end in (ranges[place - 1][1] + 1, ranges[place][0] - 1)
            ]
        else:
            node.low, node.high = ANYTHING.ranges[0]
            gaps = []
        table = expression.table or gaps
        if node.kind == MISMATCH:
            table = [max(-_BEYOND, min(cell, _BEYOND)) for cell in table]
        node.table_size = len(table)
        # Many lookups share one long table.
        twin: i32 = (
            self.twins.setdefault(id(table), expression.number) if node.kind == LOOKUP else expression.number
        )
        node.table = self.number_array(table) if twin == expression.number else self.nodes[twin].table
        node.input_count = len(expression.inputs)
        node.inputs = cython.cast(cython.pointer[Edge], self.allocate(node.input_count * cython.sizeof(Edge)))
        size: cython.double = 0
        for place in range(node.input_count):
            source: i32 = cython.cast(Expression, expression.inputs[place]).number
            node.inputs[place] = Edge(expression.weights[place], source)
            node.level = max(node.level, self.nodes[source].level + 1)
            self.nodes[source].output_count += 1
            size += abs(node.inputs[place].weight)
        node.weight = 1.0
        node.unit = node.input_count / size if size else 1.0
        return 0

    def connect(self) -> cython.int:
        number: i32
        for number in range(self.count):
            node = self.nodes + number
            node.outputs = cython.cast(
                cython.pointer[Edge], self.allocate(node.output_count * cython.sizeof(Edge))
            )
            node.output_count = 0
        tests: list[tuple[int, int]] = []
        for number in range(self.count):
            node = self.nodes + number
            if node.kind == EQUALS:
                tests.append((node.low, number))
                continue
            for place in range(node.input_count):
                source = self.nodes + node.inputs[place].node
                source.outputs[source.output_count] = Edge(node.inputs[place].weight, number)
                source.output_count += 1
        for value, number in sorted(tests):
            source = self.nodes + self.nodes[number].inputs[0].node
            source.outputs[source.output_count + source.test_count] = Edge(value, number)
            source.test_count += 1
        return 0

    def start(self) -> cython.int:
        """Each decision takes its value nearest to 0."""
        for number in range(self.count):
            node = self.nodes + number
            for place in range(node.input_count):
                value: i64 = self.nodes[node.inputs[place].node].value
                if node.kind <= OUTSIDE:
                    node.total += node.inputs[place].weight * value
                elif node.kind == CLASHES:
                    self.recount(node, value, 1)
            node.value = nearest(node, 0, 0) if node.kind == DECISION else self.evaluate(node)
            if is_limit(node.kind) and node.value:
                self.record(number, 0, 0)
                self.broken += 1
        return self.commit()

    def aim_below(self, objective: i64) -> cython.int:
        """Makes the goals ask for less than that."""
        for place in range(self.goal_count):
            self.nodes[self.goals[place]].high = min(objective - 1, -self.nodes[self.goals[place]].low)
            self.enqueue(self.goals[place])
        self.settle()
        return self.commit()

    def value(self, number: i32) -> int:
        return self.nodes[number].value

    def record(self, number: i32, value: i64, total: i64) -> cython.int:
        reserve(
            cython.address(self.changes),
            cython.address(self.change_capacity),
            self.change_count + 1,
            cython.sizeof(Change),
        )
        self.changes[self.change_count] = Change(value, total, number)
        self.change_count += 1
        return 0

    def enqueue(self, number: i32) -> cython.int:
        node = self.nodes + number
        if node.next == UNQUEUED:
            node.next, self.heads[node.level] = self.heads[node.level], number
            self.lowest = min(self.lowest, node.level)
            self.queued += 1
            self.record(number, node.value, node.total)
        return 0

    def assign(self, number: i32, value: i64) -> cython.int:
        """Changes a decision. The rest follows at `settle`."""
        node = self.nodes + number
        old: i64 = node.value
        if value != old:
            self.record(number, old, 0)
            node.value = value
            self.announce(node, old)
        return 0

    def announce(self, source: cython.pointer[Node], old: i64) -> cython.int:
        new: i64 = source.value
        self.work += 2 + source.output_count
        for place in range(source.output_count):
            edge: Edge = source.outputs[place]
            node = self.nodes + edge.node
            if node.kind <= OUTSIDE:
                self.enqueue(edge.node)
                node.total += edge.weight * (new - old)
            elif node.kind == ELEMENT:
                if edge.weight == 0 or edge.weight == node.total:
                    self.enqueue(edge.node)
            elif node.kind != MAXIMUM or edge.weight * new > node.value or edge.weight * old == node.value:
                self.enqueue(edge.node)
                if node.kind == CLASHES:
                    self.recount(node, old, -1)
                    self.recount(node, new, 1)
        if source.test_count:
            self.wake_test(source, old)
            self.wake_test(source, new)
        return 0

    def wake_test(self, source: cython.pointer[Node], value: i64) -> cython.int:
        tests = source.outputs + source.output_count
        first: i32 = 0
        end: i32 = source.test_count
        while first < end:
            middle: i32 = (first + end) >> 1
            if tests[middle].weight < value:
                first = middle + 1
            else:
                end = middle
        self.work += 2
        while first < source.test_count and tests[first].weight == value:
            self.enqueue(tests[first].node)
            first += 1
        return 0

    def recount(self, node: cython.pointer[Node], value: i64, step: i64) -> cython.int:
        cell: i32 = node.high + value - node.low
        self.record(~cell, self.counts[cell], 0)
        if self.counts[cell] + min(step, 0) > 0:
            node.total += step
        self.counts[cell] += step
        return 0

    def settle(self) -> cython.int:
        while self.queued:
            number: i32 = self.heads[self.lowest]
            if number < 0:
                self.lowest += 1
                continue
            node = self.nodes + number
            self.heads[self.lowest], node.next = node.next, UNQUEUED
            self.queued -= 1
            self.work += 1
            old: i64 = node.value
            node.value = self.evaluate(node)
            if node.value == old:
                continue
            if is_limit(node.kind):
                self.broken += (node.value > 0) - (old > 0)
                self.penalty += node.weight * (_cost(node, node.value) - _cost(node, old))
            else:
                self.announce(node, old)
        self.lowest = self.count
        return 0

    def evaluate(self, node: cython.pointer[Node]) -> i64:
        total: i64 = node.total
        if node.kind == SUM or node.kind == CLASHES:
            return total
        if node.kind == WITHIN:
            return nearest(node, total, 0) == total
        if node.kind == OUTSIDE:
            return abs(nearest(node, total, 0) - total)
        if node.kind == HINGE:
            return max(total, 0)
        if node.kind == MAGNITUDE:
            return abs(total)
        if node.kind == LOOKUP:
            return node.table[min(max(total, node.low), node.high) - node.low]
        if node.kind == MISMATCH:
            self.work += node.table_size >> 2
            return _mismatch(self.nodes, node)
        first: i64 = self.nodes[node.inputs[0].node].value
        if node.kind == EQUALS:
            return first == node.low
        if node.kind == ELEMENT:
            node.total = min(max(first, node.low), node.high) - node.low + 1
            return self.nodes[node.inputs[node.total].node].value
        if node.kind == MAXIMUM:
            first *= node.inputs[0].weight
            for place in range(1, node.input_count):
                first = max(first, node.inputs[place].weight * self.nodes[node.inputs[place].node].value)
            self.work += node.input_count >> 1
            return first
        second: i64 = self.nodes[node.inputs[1].node].value
        if node.kind == PRODUCT:
            return first * second
        return first // second if node.kind == QUOTIENT and second else 0  # C's division rounds towards 0

    def now(self) -> Moment:
        return Moment(self.penalty, self.broken, self.change_count)

    def undo(self, moment: Moment) -> cython.void:
        for place in range(self.change_count - 1, moment.changes - 1, -1):
            change = self.changes + place
            if change.node < 0:
                self.counts[~change.node] = change.value
            else:
                self.nodes[change.node].value, self.nodes[change.node].total = change.value, change.total
        self.penalty, self.broken, self.change_count = moment.penalty, moment.broken, moment.changes

    def commit(self) -> cython.int:
        violated = cython.address(self.violated)
        for place in range(self.change_count):
            number: i32 = self.changes[place].node
            if number < 0 or not is_limit(self.nodes[number].kind):
                continue
            node = self.nodes + number
            if node.value and node.place < 0:
                node.place = violated.size
                push_int(violated, number)
            elif not node.value and node.place >= 0:
                violated.size -= 1
                last: i32 = violated.at[violated.size]
                violated.at[node.place], self.nodes[last].place = last, node.place
                node.place = -1
        self.change_count = 0
        if not self.broken:
            self.penalty = 0.0
        return 0

    def reweigh(self, node: cython.pointer[Node], weight: cython.double) -> cython.void:
        self.penalty += (weight - node.weight) * _cost(node, node.value)
        node.weight = weight

    def rescale(self, factor: cython.double) -> cython.void:
        """Multiplies every weight, but lets none fade away altogether."""
        self.penalty = 0.0
        for place in range(self.limits.size):
            node = self.nodes + self.limits.at[place]
            node.weight = max(node.weight * factor, 1e-3)
            self.penalty += node.weight * _cost(node, node.value)
        self.work += self.limits.size


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _cost(node: cython.pointer[Node], violation: i64) -> cython.double:
    return _BASE_COST + violation * node.unit if violation else 0.0


@cython.cfunc
@cython.exceptval(check=False)
def _mismatch(nodes: cython.pointer[Node], node: cython.pointer[Node]) -> i64:
    fewest: i32 = node.input_count
    start: i32 = 0
    while start < node.table_size and fewest:
        differences: i32 = 0
        for place in range(node.input_count):
            differences += nodes[node.inputs[place].node].value != node.table[start + place]
            if differences >= fewest:
                break
        fewest = min(fewest, differences)
        start += node.input_count
    return fewest
