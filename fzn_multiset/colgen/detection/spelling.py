"""Spells out the constraints on multisets and sets, element by element."""

from __future__ import annotations

from itertools import combinations

from fzn_multiset.colgen.detection.pickers import read_pickers
from fzn_multiset.colgen.detection.reading import Reading
from fzn_multiset.model import multisets, sets
from fzn_multiset.model.arithmetic import Absolute, Extremum
from fzn_multiset.model.constraints import AT_MOST, Clause
from fzn_multiset.model.globals import GlobalCardinality
from fzn_multiset.model.linear import linear
from fzn_multiset.model.variables import IntSet, Variable, bounds_of, variables_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from fzn_multiset.model import Model
    from fzn_multiset.model.constraints import Constraint
    from fzn_multiset.model.variables import Operand, Operands


def read_model(model: Model, tick: Callable[[], None], counts_patterns: bool = False) -> Reading:
    """Unless it `counts_patterns`, the number of different rows is just a constraint between them."""
    reading = Reading(model)
    later = []
    for number, each in enumerate(model.constraints):
        if not number & 255:
            tick()
        if isinstance(each, multisets.MultisetConstraint | GlobalCardinality):
            later.append(each)  # to use the tests that the model has anyway
        else:
            reading.read(each)
    for number, each in enumerate(sorted(later, key=lambda each: not isinstance(each, multisets.Member))):
        if not number & 15:
            tick()
        if counts_patterns and isinstance(each, multisets.RowsVariety) and not reading.counted:
            _count_patterns(reading, each)
        else:
            _spell_out(reading, each)
    read_pickers(reading, model.constraints, tick)
    _read_unions(reading, model.constraints)
    return reading


def _spell_out(reading: Reading, constraint: Constraint) -> None:
    match constraint:
        case multisets.Cardinality(x, result):
            reading.add_sum(x, result)
        case multisets.Variety(x, result):
            reading.add_sum(list(map(reading.presence, x)), result)
        case multisets.Weight(x, weights, result):
            reading.add_linear((*weights, -1), (*x, result), 0, 0)
        case multisets.WeightedVariety(x, weights, result):
            reading.add_linear((*weights, -1), (*map(reading.presence, x), result), 0, 0)
        case multisets.VariableWeight(x, weights, result):
            reading.add_sum(list(map(reading.product, x, weights)), result)
        case multisets.Member(int() as item, x, first, truth) if 0 <= item - first < len(x):
            reading.read(linear((-1,), (x[item - first],), AT_MOST, -1, truth))
        case multisets.MultisetOf(items, first, result):
            _count(reading, items, enumerate(result, first))
        case GlobalCardinality(terms, cover, result):
            _count(reading, terms, zip(cover, result, strict=True))
        case multisets.Image(x, targets, first, result) if not variables_in(targets):
            for element, count in enumerate(result, first):
                reading.add_sum([each for each, to in zip(x, targets, strict=True) if to == element], count)
        case multisets.Equal(x, y, True) | multisets.Subset(x, y, True):
            for pair in zip(x, y, strict=True):
                reading.add_linear((1, -1), pair, 0 if isinstance(constraint, multisets.Equal) else None, 0)
        case multisets.Equal(x, y, truth) if not variables_in(x):
            reading.add_other(multisets.Equal(y, x, truth))
        case multisets.Disjoint(x, y, True):
            for pair in zip(x, y, strict=True):
                reading.read(Clause((), tuple(map(reading.presence, pair))))
        case multisets.Plus() | multisets.PlusAll() | multisets.Partition(truth=True):
            for count, *column in zip(constraint.result, *constraint.operands(), strict=True):
                reading.add_sum(column, count)
            if isinstance(constraint, multisets.Partition):
                _keep_together(reading, constraint)
        case multisets.Combination(rows, factors, result):
            for count, *column in zip(result, *rows, strict=True):
                reading.add_sum(list(map(reading.product, column, factors)), count)
        case multisets.Union() | multisets.UnionAll() | multisets.Intersection() if constraint.operands():
            sign = -1 if isinstance(constraint, multisets.Intersection) else 1
            for count, *column in zip(constraint.result, *constraint.operands(), strict=True):
                reading.read(Extremum(sign, tuple(column), count))
        case multisets.Difference(x, y, result):
            for a, b, count in zip(x, y, result, strict=True):
                reading.read(Extremum(1, (_minus(reading, a, b), 0), count))
        case multisets.Distance(x, y, result):
            gaps = [
                reading.new_integer(0, max(*bounds_of(a), *bounds_of(b))) for a, b in zip(x, y, strict=True)
            ]
            for a, b, gap in zip(x, y, gaps, strict=True):
                reading.definitions[gap.index] = size = Absolute(_minus(reading, a, b), gap)
                reading.read(size)
            reading.add_sum(gaps, result)
        case _:
            reading.add_other(constraint)


def _count_patterns(reading: Reading, variety: multisets.RowsVariety) -> None:
    flags = [reading.model.new_variable("bool") for _ in variety.rows]
    for row, flag in zip(variety.rows, flags, strict=True):
        most = sum([bounds_of(each)[1] for each in row])
        reading.add_linear([*[1] * len(row), -most], [*row, flag], None, 0)
    reading.add_sum(flags, variety.result)
    reading.counted = {each.index for each in flags}


def _minus(reading: Reading, x: Operand, y: Operand) -> Operand:
    if y == 0:
        return x
    (low, high), (least, most) = bounds_of(x), bounds_of(y)
    difference = reading.new_integer(low - most, high - least)
    reading.definitions[difference.index] = (1, -1), (x, y)
    reading.add_sum((difference, y), x)
    return difference


def _count(reading: Reading, items: Operands, counts: Iterable[tuple[int, Operand]]) -> None:
    for value, count in counts:
        reading.add_sum([reading.test(item, value) for item in items], count)


def _keep_together(reading: Reading, partition: multisets.Partition) -> None:
    """Each kind is in one row only."""
    for count, *column in zip(partition.result, *partition.rows, strict=True):
        if isinstance(count, Variable) or count > 1:
            reading.add_linear([1] * len(column), map(reading.presence, column), None, 1)


def _read_unions(reading: Reading, constraints: Sequence[Constraint]) -> None:
    """Sets that make up a given one, as `partition_set` says by a chain of unions and by each pair."""
    given: dict[sets.Set, IntSet] = {}
    for each in constraints:
        if isinstance(each, sets.Equal) and each.truth is True:
            given |= {a: b for a, b in ((each.x, each.y), (each.y, each.x)) if isinstance(b, IntSet)}
    halves = {each.result: (each.x, each.y) for each in constraints if isinstance(each, sets.Union)}
    meets = [each for each in constraints if isinstance(each, sets.Intersection)]
    apart = {frozenset((x.x, x.y)) for x in meets if given.get(x.result, x.result) == IntSet(())}
    for result in list(halves):
        if isinstance(whole := given.get(result, result), IntSet):
            waiting, leaves = [result], []
            while waiting:
                x = waiting.pop()
                waiting += (parts := halves.pop(x, ()))
                leaves += [] if parts else [x]
            _cover(reading, leaves, whole, all(frozenset(each) in apart for each in combinations(leaves, 2)))


def _cover(reading: Reading, parts: list[sets.Set], whole: IntSet, is_partition: bool) -> None:
    members = [reading.members_of(each) if isinstance(each, Variable) else {} for each in parts]
    for element in set().union(*members) if all(members) else ():
        column, wanted = [each.get(element, 0) for each in members], int(element in whole)
        reading.add_linear([1] * len(column), column, wanted, wanted if is_partition or not wanted else None)
