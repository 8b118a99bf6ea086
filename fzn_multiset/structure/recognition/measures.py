"""An array whose sum and whose count of non-zeros are both taken is a multiset."""

from __future__ import annotations

from fzn_multiset.model.variables import Variable
from fzn_multiset.structure.recognition.draft import bounds_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_multiset.flatzinc.model import Constraint
    from fzn_multiset.model.variables import Operand
    from fzn_multiset.structure.recognition.draft import Draft

    Array = tuple[Variable, ...]

_LINEAR = tuple(f"int_lin_{relation}{form}" for relation in ("eq", "le", "ne") for form in ("", "_reif"))
# An array may be one of this many that start with the same variable; more are not worth the search.
_MOST_CANDIDATES = 8


def recognise_measures(draft: Draft) -> None:
    counted = _nonzero_indicators(draft)
    if not counted:
        return
    linears = draft.calls(*_LINEAR)
    summed = _summed_arrays(linears, set(counted.values()))
    by_optional = _Finder({tuple(x for x in array if bounds_of(x)[0] == 0): array for array in summed})
    multisets: dict[Array, None] = {}
    measures: dict[tuple[str, Array], Operand] = {}
    for constraint, (weights, xs, *_) in linears:
        if counted.keys().isdisjoint(xs):
            continue
        places = {counted[x]: place for place, x in enumerate(xs) if isinstance(x, Variable) and x in counted}
        found = by_optional.within(weights, places)
        multisets.update({array: None for array, _ in found})
        _restate(draft, constraint, "fzn_mset_variety", found, measures)
    whole = _Finder({array: array for array in multisets})
    firsts = {array[0] for array in multisets}
    for constraint, (weights, xs, *_) in draft.calls(*_LINEAR) if multisets else ():
        if firsts.isdisjoint(xs):
            continue
        places = {x: place for place, x in enumerate(xs) if isinstance(x, Variable)}
        _restate(draft, constraint, "fzn_mset_card", whole.within(weights, places), measures)
    draft.statistics["recognisedMultisets"] = len(multisets)


def _nonzero_indicators(draft: Draft) -> dict[Variable, Variable]:
    """Maps each integer that is 1 exactly when a non-negative x is not 0 to that x."""
    tested: dict[Variable, Variable] = {}
    for constraint, args in draft.calls("int_lt_reif", "int_le_reif", "int_ne_reif", *_LINEAR[3::2]):
        match constraint.name, args:
            case (
                ("int_lt_reif" | "int_ne_reif", (0, Variable() as x, Variable() as truth))
                | ("int_ne_reif", (Variable() as x, 0, Variable() as truth))
                | ("int_le_reif", (1, Variable() as x, Variable() as truth))
                | ("int_lin_le_reif", ((-1,), (Variable() as x,), -1, Variable() as truth))
                | ("int_lin_ne_reif", ((1 | -1,), (Variable() as x,), 0, Variable() as truth))
            ) if bounds_of(x)[0] == 0:
                tested[truth] = x
    conversions = draft.calls("bool2int") if tested else ()
    return {
        number: tested[b] for _, (b, number) in conversions if b in tested and isinstance(number, Variable)
    }


def _summed_arrays(linears: list[tuple[Constraint, tuple[Any, ...]]], tested: set[Variable]) -> list[Array]:
    """The arrays that some constraint gives one weight, if each entry is tested or cannot be 0."""
    arrays: dict[Array, None] = {}
    for _, (weights, xs, *_) in linears:
        if tested.isdisjoint(xs):
            continue
        groups: dict[int, set[Variable]] = {}
        for weight, x in zip(weights, xs, strict=True):
            if isinstance(x, Variable):
                groups.setdefault(weight, set()).add(x)
        for group in groups.values():
            if len(group & tested) > 1 and all(x in tested or bounds_of(x)[0] > 0 for x in group):
                arrays[tuple(sorted(group, key=lambda x: x.index))] = None
    return list(arrays)


class _Finder:
    """Finds arrays in a linear constraint by their members, which must all be there with one weight."""

    def __init__(self, arrays: dict[Array, Array]) -> None:
        self._starting_with: dict[Variable, list[tuple[Array, Array]]] = {}
        for members, array in sorted(arrays.items(), key=lambda item: len(item[0])):
            self._starting_with.setdefault(members[0], []).append((members, array))

    def within(self, weights: tuple[int, ...], places: dict[Variable, int]) -> list[tuple[Array, list[int]]]:
        found = []
        for first in list(places):
            for members, array in self._starting_with.get(first, [])[:_MOST_CANDIDATES]:
                if all(x in places and weights[places[x]] == weights[places[first]] for x in members):
                    found.append((array, [places.pop(x) for x in members]))
                    break
        return found


def _restate(
    draft: Draft,
    constraint: Constraint,
    measure: str,
    found: list[tuple[Array, list[int]]],
    measures: dict[tuple[str, Array], Operand],
) -> None:
    """Puts each array's measure in the place of its terms."""
    if not found:
        return
    args: tuple[Any, ...] = constraint.args
    weights, xs, total, *truth = args
    replaced = {place for _, places in found for place in places}
    terms = [(weights[place], xs[place]) for place in range(len(xs)) if place not in replaced]
    draft.drop(constraint)
    for array, places in found:
        weight = weights[places[0]]
        # Entries that cannot be 0 are in the variety, but had no term.
        total += weight * (len(array) - len(places))
        result = (
            _equated(terms, weight, total) if constraint.name == "int_lin_eq" and len(found) == 1 else None
        )
        if result is not None:
            draft.add(measure, (array, result), constraint)
            measures.setdefault((measure, array), result)
            return
        if (measure, array) not in measures:
            most = len(array) if measure == "fzn_mset_variety" else sum(bounds_of(x)[1] for x in array)
            measures[measure, array] = draft.new_variable(0, most)
            draft.add(measure, (array, measures[measure, array]), constraint)
        terms.append((weight, measures[measure, array]))
    draft.add(constraint.name, (*map(tuple, zip(*terms, strict=True)), total, *truth), constraint)


def _equated(others: list[tuple[int, Operand]], weight: int, total: int) -> Operand | None:
    """The variable or number that m equals, if weight * m + others = total says no more than that."""
    if not others and abs(weight) == 1 and abs(total) < 2**63:
        return total * weight
    return others[0][1] if len(others) == 1 and others[0][0] == -weight != 0 and total == 0 else None
