"""Puts expressions in an order of evaluation, without cycles, constants or sums that only feed a sum."""

from __future__ import annotations

import cython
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
    WITHIN,
    is_limit,
)

from fzn_multiset.heuristics.local.expressions import FAR, NO_SOLUTION, Unsupported, difference, outside
from fzn_multiset.heuristics.local.graph_builder import ZERO
from fzn_multiset.model.variables import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_multiset.heuristics.local.graph_builder import GraphBuilder

# Counting clashes takes a cell for each value.
_MOST_COUNTS_AN_INPUT = 200
_LONGEST_MERGED = 64
_TOO_LARGE = "the model's values may pass 2^60"
# In the store's units.
_WORK_PER_EXPRESSION, _WORK_PER_INPUT = 60, 15


def arrange(
    builder: GraphBuilder,
    objective: Expression,
    range_of: Callable[[Expression], tuple[int, int] | None],
    spend: Callable[[int], None],
) -> list[Expression]:
    """All that the limits and the objective need, numbered. `range_of` may narrow a decision."""
    # A tour stays whole, even where nothing reads a successor.
    kept = [objective, *[each for tour in builder.tours for each in tour[0]]]
    defined = [each for each in builder.variables.values() if each.inputs]
    order = _Sorter(builder, spend).order([*builder.limits, *kept, *defined])
    done: list[Expression] = []
    each: Expression
    for each in order:
        spend(_WORK_PER_EXPRESSION + _WORK_PER_INPUT * len(each.inputs))
        done.append(each)
        if each.is_free():
            _narrow(each, range_of(each))
        elif each.kind == DECISION:
            done += _pass_on(each)
        else:
            _simplify(each)
    for each in kept:
        each.number = 0
    for each in reversed(done):
        if each.number == 0 or (is_limit(each.kind) and each.most > 0):
            each.number = 0
            for source in each.inputs:
                source.number = 0
    needed = [each for each in done if each.number == 0]
    for number, each in enumerate(needed):
        each.number = number
    return needed


def source_of(each: Expression) -> Expression:
    """What an arranged expression stands for, if it merely passes a value on."""
    if each.kind == SUM and len(each.inputs) == 1 and each.weights[0] == 1 and not each.constant:
        return each.inputs[0]
    return each


class _Sorter:
    def __init__(self, builder: GraphBuilder, spend: Callable[[int], None]) -> None:
        self._builder, self._spend = builder, spend

    def order(self, roots: list[Expression]) -> list[Expression]:
        known = self._reach(roots)
        order = [each for each in known if not each.inputs]
        cut: list[Expression] = []
        stuck = place = 0
        while True:
            while place < len(order):
                reader: Expression
                for reader in order[place].readers:
                    reader.waiting -= 1
                    if reader.waiting == 0:
                        order.append(reader)
                place += 1
            while stuck < len(known) and known[stuck].waiting <= 0:
                stuck += 1
            if stuck == len(known):
                break
            freed = self._on_cycle(known[stuck])
            gap = difference(freed, freed.inputs[0])
            gap.uses, freed.uses = 1, freed.uses + 1
            cut += [gap, outside(gap, ZERO)]
            freed.inputs, freed.waiting = [], -1
            order.append(freed)
        for each in known:
            each.readers = []
        return order + cut

    def _reach(self, roots: list[Expression]) -> list[Expression]:
        known = list(dict.fromkeys(roots))
        seen = set(known)
        each: Expression
        source: Expression
        for each in known:
            self._spend(_WORK_PER_INPUT * (1 + len(each.inputs)))
            each.waiting = len(each.inputs)
            for source in each.inputs:
                source.readers.append(each)
                source.uses += 1
                if source not in seen:
                    seen.add(source)
                    known.append(source)
        return known

    def _on_cycle(self, start: Expression) -> Expression:
        """The variable that had best be a decision, on a cycle of definitions that leads to `start`."""
        path: dict[Expression, int] = {}
        while start not in path:
            self._spend(_WORK_PER_INPUT + len(start.inputs))
            path[start] = len(path)
            for source in start.inputs:
                if source.waiting > 0:
                    start = source
                    break
        cycle = [each for each in list(path)[path[start] :] if each.kind == DECISION]
        return min(cycle, key=self._builder.auxiliary.__contains__)


@cython.cfunc
def _narrow(each: Expression, bounds: tuple[int, int] | None) -> None:
    if bounds is not None:
        each.accepted = each.accepted.intersection(IntSet.interval(bounds[0], bounds[1]))
    if not each.accepted:
        raise Unsupported(NO_SOLUTION)
    ranges = each.accepted.ranges
    _set_range(each, ranges[0][0], ranges[len(ranges) - 1][1], ranges[0][0], ranges[len(ranges) - 1][1])


@cython.cfunc
def _pass_on(each: Expression) -> list[Expression]:
    """Makes a defined variable a sum of one term, and gives the limit for its domain if it needs one."""
    domain = each.accepted
    each.kind, each.weights = SUM, [1]
    _simplify(each)
    if domain.covers(each.low, each.high):
        return []
    limit = outside(each, domain)
    each.uses += 1
    _simplify(limit)
    low, high = max(each.low, domain.ranges[0][0]), min(each.high, domain.ranges[len(domain.ranges) - 1][1])
    if low <= high:
        each.low, each.high = low, high
    return [limit]


@cython.cfunc
def _simplify(each: Expression) -> None:
    if each.kind <= OUTSIDE:
        _simplify_linear(each)
        return
    each.inputs = inputs = [source_of(source) for source in each.inputs]
    low, high = _range_of(each, [(source.low, source.high) for source in inputs])
    least, most = _range_of(each, [(source.least, source.most) for source in inputs])
    _set_range(each, low, high, least, most)
    if each.kind == CLASHES and inputs:
        first, last = min([source.least for source in inputs]), max([source.most for source in inputs])
        if last - first > _MOST_COUNTS_AN_INPUT * (len(inputs) + 50):
            raise Unsupported("variables that must differ have too many values to count")
        each.accepted = IntSet.interval(first, last)


@cython.cfunc
def _simplify_linear(each: Expression) -> None:
    terms: dict[Expression, int] = {}
    low = high = each.constant
    # Merging a chain of sums to its end would take quadratic time.
    longest = FAR if len(each.inputs) == 1 else _LONGEST_MERGED
    source: Expression
    for weight, source in zip(each.weights, each.inputs, strict=True):
        low += weight * (source.low if weight > 0 else source.high)
        high += weight * (source.high if weight > 0 else source.low)
        if source.least == source.most:
            each.constant += weight * source.least
        elif source.kind == SUM and len(source.inputs) <= (longest if source.uses == 1 else 1):
            each.constant += weight * source.constant
            for inner_weight, inner in zip(source.weights, source.inputs, strict=True):
                terms[inner] = terms.get(inner, 0) + weight * inner_weight
        else:
            terms[source] = terms.get(source, 0) + weight
    each.inputs = [source for source in terms if terms[source]]
    each.weights = [weight for weight in terms.values() if weight]
    least = most = reach = each.constant
    for weight, source in zip(each.weights, each.inputs, strict=True):
        least += weight * (source.least if weight > 0 else source.most)
        most += weight * (source.most if weight > 0 else source.least)
        reach = abs(reach) + abs(weight) * max(-source.least, source.most)
    if abs(reach) >= FAR:
        raise Unsupported(_TOO_LARGE)
    low, high = _range_of(each, [(low, high)])
    least, most = _range_of(each, [(least, most)])
    # A limit that the other limits imply is left out.
    _set_range(each, low, high, least, 0 if each.kind == OUTSIDE and not high else most)
    if each.kind == WITHIN and len(each.inputs) == 1 and abs(each.weights[0]) == 1 == each.accepted.size:
        value = (each.accepted.ranges[0][0] - each.constant) * each.weights[0]
        each.kind, each.accepted = EQUALS, IntSet.interval(value, value)


@cython.cfunc
def _range_of(each: Expression, ranges: list[tuple[int, int]]) -> tuple[int, int]:
    """Of the value, given those of the total or of the inputs."""
    kind = each.kind
    if kind in (CLASHES, MISMATCH):
        return 0, len(ranges)
    low, high = ranges[0]
    if kind in (WITHIN, OUTSIDE):
        if not each.accepted and kind == OUTSIDE:
            raise Unsupported(NO_SOLUTION)
        is_certain = each.accepted.covers(low, high)
        return (0, int(not is_certain)) if kind == OUTSIDE else (int(is_certain), int(bool(each.accepted)))
    if kind == HINGE:
        return max(0, low), max(0, high)
    if kind == MAGNITUDE:
        return max(0, low, -high), max(-low, high)
    if kind == LOOKUP:
        first, last = each.accepted.ranges[0]
        reached = each.table[min(max(low, first), last) - first : min(max(high, first), last) - first + 1]
        return int(min(reached)), int(max(reached))
    if kind == PRODUCT:
        corners = [a * b for a in ranges[0] for b in ranges[1]]
        return min(corners), max(corners)
    if kind == QUOTIENT:
        return (min(low, 0), max(high, 0)) if ranges[1][0] >= 0 else (min(low, -high), max(-low, high))
    if kind == MAXIMUM:
        ranges = ranges if each.weights[0] > 0 else [(-pair[1], -pair[0]) for pair in ranges]
        return max([pair[0] for pair in ranges]), max([pair[1] for pair in ranges])
    if kind == ELEMENT:
        return min([pair[0] for pair in ranges[1:]]), max([pair[1] for pair in ranges[1:]])
    return low, high


@cython.cfunc
def _set_range(each: Expression, low: int, high: int, least: int, most: int) -> None:
    if max(-least, most) >= FAR:
        raise Unsupported(_TOO_LARGE)
    each.low, each.high, each.least, each.most = low, high, least, most
