"""The literals that compare a sum with numbers. Equal comparisons share one, and the others are related.

Bounds alone never see that x < y rules out y < x, or that one of them holds where x and y differ.
"""

from __future__ import annotations

import cython

from fzn_multiset.engine.views import FALSE, is_negated, minus, negated

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from fzn_multiset.engine.views import Literal, Term

    # Terms by rising view, the first of which is not negated.
    Shape = tuple[Term, ...]

_DISTINCTNESS = "all_different in comparisons"


class Comparisons:
    def __init__(self) -> None:
        # For each shape, by number: the literals "sum <= number", and "sum = number".
        self._at_most: dict[Shape, dict[int, Literal]] = {}
        self._equal: dict[Shape, dict[int, Literal]] = {}
        # For each view of an all_different, the numbers of those that it is in.
        self._groups: dict[int, set[int]] = {}
        self._group_count = 0

    def at_most(self, terms: list[Term], limit: int, literal: Literal | None = None) -> Literal | None:
        """The literal that says terms <= limit, if there is one; `literal` is to be it otherwise."""
        shape, is_flipped = _shape_of(terms)
        if is_flipped:
            found = _shared(self._at_most, shape, -limit - 1, literal and negated(literal))
            return found and negated(found)
        return _shared(self._at_most, shape, limit, literal)

    def equal(self, terms: list[Term], value: int, literal: Literal | None = None) -> Literal | None:
        shape, is_flipped = _shape_of(terms)
        return _shared(self._equal, shape, -value if is_flipped else value, literal)

    def is_in_use(self) -> bool:
        return bool(self._at_most or self._equal)

    def note_distinct(self, views: Sequence[int]) -> None:
        self._group_count += 1
        for view in views:
            self._groups.setdefault(view, set()).add(self._group_count)

    def compared_views(self) -> list[int]:
        """Those of the short sums that are compared with a condition."""
        return [view for shape in self._at_most if len(shape) <= 3 for _, view in shape]

    def clauses(self, may_use: Callable[[str], bool]) -> Iterator[list[Literal]]:
        for shape, limits in self._at_most.items():
            values = self._equal.get(shape, {})
            if self._are_distinct(shape) and may_use(_DISTINCTNESS):
                values = values | {0: FALSE}
            if len(limits) + len(values) > 1:
                yield from _relations(limits, values)
        for shape, values in self._equal.items():
            if 0 in values and self._are_distinct(shape) and may_use(_DISTINCTNESS):
                yield [negated(values[0])]

    def _are_distinct(self, shape: Shape) -> cython.bint:
        if len(shape) != 2 or shape[0][0] != shape[1][0] or shape[0][1] not in self._groups:
            return False
        return not self._groups[shape[0][1]].isdisjoint(self._groups.get(minus(shape[1][1]), ()))


def _relations(limits: dict[int, Literal], values: dict[int, Literal]) -> Iterator[list[Literal]]:
    """Walks up the numbers. `below` and `equals` are the latest limit, and the values passed since."""
    below, equals = FALSE, []
    for number in sorted(limits.keys() | values.keys()):
        if number in values:
            equals.append(values[number])
            yield [negated(values[number]), negated(below)]
        if number in limits:
            for each in (below, *equals):
                yield [negated(each), limits[number]]
            if number in values and number - 1 in limits:
                yield [negated(limits[number]), below, values[number]]
            below, equals = limits[number], []


@cython.cfunc
def _shape_of(terms: list[Term]) -> tuple[Shape, bool]:
    """With whether it is the negation of the terms."""
    by_view = [(view, weight) for weight, view in terms]
    by_view.sort()
    if is_negated(by_view[0][0]):
        return tuple([(weight, minus(view)) for view, weight in by_view]), True
    return tuple([(weight, view) for view, weight in by_view]), False


@cython.cfunc
def _shared(
    known: dict[Shape, dict[int, Literal]], shape: Shape, number: int, literal: Literal | None
) -> Literal | None:
    literals = known.get(shape)
    found = None if literals is None else literals.get(number)
    if found is None and literal is not None:
        known.setdefault(shape, {})[number] = literal
    return found
