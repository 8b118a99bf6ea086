"""The set variable: a multiset whose counts are 0 or 1, one for each element of its universe."""

from __future__ import annotations

from fzn_multiset.errors import InputError
from fzn_multiset.model.variables import INFINITE, IntSet, Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Sequence
    from typing import Any

    from fzn_multiset.translate.context import Context, Values

SetOperand = Variable | IntSet

LARGEST_UNIVERSE = 1_000_000


def declare_sets(context: Context) -> None:
    universes = _Universes(context)
    for variable in context.model.variables:
        if variable.kind != "set":
            continue
        leader = context.leaders[variable.index]
        if leader not in context.members:
            context.members[leader] = {each: context.flag()[0] for each in universes.listed(variable)}
        members = context.members[leader]
        context.derived[variable.index] = _reader(members)
        if isinstance(variable.value, IntSet):
            for count, wanted in zip(*aligned(context, (variable, variable.value)), strict=True):
                context.equate((count, 1), (wanted, 1))


def members_of(context: Context, variable: Variable) -> dict[int, int]:
    """The count of each element of the universe, in rising order."""
    return context.members[context.leaders[variable.index]]


def aligned(context: Context, sets: Sequence[SetOperand]) -> list[list[int]]:
    """The counts of each set over the same elements, in rising order.

    A run of elements that no variable can hold, and in which no fixed set changes, is listed as one
    element. That keeps every relation between the sets, and a fixed set may then be of any size.
    """
    elements: set[int] = set()
    fixed = [each for each in sets if isinstance(each, IntSet)]
    for each in sets:
        if isinstance(each, Variable):
            elements.update(members_of(context, each))
    if fixed:
        starts = {element + 1 for element in elements}
        starts.update([end for each in fixed for low, high in each.ranges for end in (low, high + 1)])
        elements.update([start for start in starts if any(start in each for each in fixed)])
    order = sorted(elements)
    zero, one = context.constant(0), context.constant(1)
    rows = []
    for each in sets:
        if isinstance(each, IntSet):
            rows.append([one if element in each else zero for element in order])
        else:
            members = members_of(context, each)
            rows.append([members.get(element, zero) for element in order])
    return rows


def _reader(members: dict[int, int]) -> Callable[[Values], frozenset[int]]:
    return lambda values: frozenset([element for element, count in members.items() if values.of_view(count)])


class _Universes:
    """What each set may hold. Constraints are consulted only if a declaration leaves too much open."""

    def __init__(self, context: Context) -> None:
        self._leaders = context.leaders
        self._source = context.model.source
        self._known: dict[int, IntSet] = {}
        variables = [each for each in context.model.variables if each.kind == "set"]
        for variable in variables:
            self._narrow(variable, variable.domain)
            if isinstance(variable.value, IntSet):
                self._narrow(variable, variable.value)
        narrowing = True
        while narrowing and not all(map(self._is_listable, variables)):
            narrowing = False
            for constraint in context.model.constraints:
                for part, whole in self._inclusions(constraint.name, constraint.args):
                    if isinstance(part, Variable) and not self._is_listable(part):
                        narrowing |= self._narrow(part, whole)

    def listed(self, variable: Variable) -> IntSet:
        universe = self._of(variable)
        if universe is not None and universe.size <= LARGEST_UNIVERSE:
            return universe
        size = INFINITE if universe is None else universe.size
        fault = f"may hold {size} different elements" if size < INFINITE // 2 else "has no universe"
        raise InputError(
            f"the set variable {variable.name} {fault}; "
            f"declare it over a set of at most {LARGEST_UNIVERSE} integers",
            self._source,
            variable.line,
            variable.column,
        )

    def _of(self, operand: SetOperand) -> IntSet | None:
        return operand if isinstance(operand, IntSet) else self._known.get(self._leaders[operand.index])

    def _is_listable(self, variable: Variable) -> bool:
        universe = self._of(variable)
        return universe is not None and universe.size <= LARGEST_UNIVERSE

    def _narrow(self, variable: Variable, bound: IntSet | None) -> bool:
        if bound is None:
            return False
        before = self._of(variable)
        after = self._known[self._leaders[variable.index]] = (
            bound if before is None else _intersection(before, bound)
        )
        return after != before

    def _union(self, operands: Iterable[SetOperand]) -> IntSet | None:
        ranges: list[tuple[int, int]] = []
        for universe in map(self._of, operands):
            if universe is None:
                return None
            ranges += universe.ranges
        return IntSet.union_of(ranges)

    def _inclusions(self, name: str, args: tuple[Any, ...]) -> Iterator[tuple[SetOperand, IntSet | None]]:
        """Each set that the constraint keeps within another."""
        match name, args:
            case ("set_subset", (x, y)) | ("set_superset", (y, x)):
                yield x, self._of(y)
            case ("set_eq", (x, y)):
                yield from ((x, self._of(y)), (y, self._of(x)))
            case ("set_union", (x, y, z)):
                yield from ((z, self._union((x, y))), (x, self._of(z)), (y, self._of(z)))
            case ("set_intersect", (x, y, z)):
                yield from ((z, self._of(x)), (z, self._of(y)))
            case ("set_diff", (x, y, z)):
                yield from ((z, self._of(x)), (x, self._union((y, z))))
            case ("set_symdiff", (x, y, z)):
                yield from ((z, self._union((x, y))), (x, self._union((y, z))), (y, self._union((x, z))))
            case ("array_set_element" | "array_var_set_element", (_, options, z)):
                yield z, self._union(options)


def _intersection(first: IntSet, second: IntSet) -> IntSet:
    common = []
    i = j = 0
    while i < len(first.ranges) and j < len(second.ranges):
        (low, high), (other_low, other_high) = first.ranges[i], second.ranges[j]
        common.append((max(low, other_low), min(high, other_high)))
        i, j = (i + 1, j) if high < other_high else (i, j + 1)
    return IntSet.union_of(common)
