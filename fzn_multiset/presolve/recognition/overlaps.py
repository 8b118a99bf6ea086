"""Limits on the sizes of pairwise intersections become `mset_overlap_at_most`."""

from __future__ import annotations

from itertools import combinations

from fzn_multiset.flatzinc.model import Variable, variables_in
from fzn_multiset.presolve.recognition.draft import bounds_of, number_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from fzn_multiset.flatzinc.model import Constraint, Operand, Operands
    from fzn_multiset.presolve.recognition.draft import Derivation, Draft

    Neighbours = dict[int, dict[int, None]]


def recognise_overlaps(draft: Draft) -> None:
    intersections = draft.calls("fzn_mset_intersect")
    if not intersections:
        return
    limits = _size_limits(draft)
    mentions = _mentions(draft)
    numbers: dict[Operands, int] = {}
    graphs: dict[int, Neighbours] = {}
    for intersection, (x, y, z) in intersections:
        unknown = frozenset(count for count in z if count != 0)
        limit, limiter, size = limits.get(unknown, (None, None, None)) if unknown else (0, None, None)
        if limit is None or x == y or len(unknown) != len(z) - z.count(0):
            continue
        first, second = numbers.setdefault(x, len(numbers)), numbers.setdefault(y, len(numbers))
        graph = graphs.setdefault(limit, {})
        graph.setdefault(first, {})[second] = graph.setdefault(second, {})[first] = None
        says_no_more = all(
            _is_free(count, 2, mentions, _shared_range(a, b, limit))
            for a, b, count in zip(x, y, z, strict=True)
        ) and (size is None or _is_free(size, 1, mentions, (0, limit)))
        if says_no_more:
            _eliminate(draft, intersection, limiter, size)
    rows = list(numbers)
    for limit, graph in graphs.items():
        for clique in _cover_by_cliques(graph):
            cells = tuple(count for number in clique for count in rows[number])
            draft.add("fzn_mset_overlap_at_most", (cells, len(clique), limit), intersections[0][0])
            draft.statistics["recognisedOverlaps"] += 1


def _size_limits(draft: Draft) -> dict[frozenset[Operand], tuple[int, Constraint, Operand | None]]:
    """By the entries that are not 0: a limit on their sum, its constraint, and the sum if named."""
    limits: dict[frozenset[Operand], tuple[int, Constraint, Operand | None]] = {}
    for constraint, args in draft.calls("fzn_mset_card", "int_lin_le", "int_lin_eq"):
        if constraint.name == "fzn_mset_card":
            counts, size = args
        else:
            weights, counts, total = args
            if constraint.name == "int_lin_le" and set(weights) == {1}:
                size = None
            elif (
                constraint.name == "int_lin_eq"
                and total == 0
                and len(weights) > 2
                and set(weights) == {1, -1}
            ):
                rare = 1 if weights.count(1) == 1 else -1
                if weights.count(rare) != 1:
                    continue
                size = counts[weights.index(rare)]
                counts = [count for weight, count in zip(weights, counts, strict=True) if weight != rare]
            else:
                continue
        entries = [count for count in counts if count != 0]
        limit = total if size is None else bounds_of(size)[1]
        # A size that is not held below what the entries can add up to is no limit.
        if len(set(entries)) == len(entries) and limit < min(
            2**62, sum(bounds_of(each)[1] for each in entries)
        ):
            limits.setdefault(frozenset(entries), (limit, constraint, size))
    return limits


def _mentions(draft: Draft) -> dict[Variable, int]:
    model = draft.original
    elsewhere = [model.objective, *model.annotations, *[output.value for output in model.outputs]]
    for variable in draft.variables:
        if variable.value is not None:
            elsewhere += (variable, variable.value)
    mentions = dict.fromkeys(draft.variables, 0)  # importing Counter would slow a small solve
    for variable in variables_in([*[constraint.args for constraint in draft.constraints], *elsewhere]):
        mentions[variable] += 1
    return mentions


def _shared_range(a: Operand, b: Operand, limit: int) -> tuple[int, int]:
    low, high = map(min, bounds_of(a), bounds_of(b))
    return max(low, 0), min(high, limit)


def _is_free(operand: Operand, uses: int, mentions: dict[Variable, int], needed: tuple[int, int]) -> bool:
    """Whether the operand allows the whole needed range, and nothing else refers to it."""
    low, high = needed
    if not isinstance(operand, Variable):
        return low == high == operand
    return mentions[operand] == uses and (
        operand.domain is None or low > high or operand.domain.covers(low, high)
    )


def _eliminate(
    draft: Draft, intersection: Constraint, limiter: Constraint | None, size: Operand | None
) -> None:
    arrays: tuple[Any, ...] = intersection.args
    x, y, z = arrays
    draft.drop(intersection)
    if limiter is not None:
        draft.drop(limiter)
    for a, b, count in zip(x, y, z, strict=True):
        if isinstance(count, Variable):
            draft.derived[count.index] = _shared((a,), (b,))
    if isinstance(size, Variable):
        draft.derived[size.index] = _shared(x, y)


def _shared(x: Operands, y: Operands) -> Derivation:
    return lambda values: sum(
        min(number_in(values, a), number_in(values, b)) for a, b in zip(x, y, strict=True)
    )


def _cover_by_cliques(graph: Neighbours) -> Iterator[list[int]]:
    """Greedily; each edge lies in exactly one clique."""
    for start, neighbours in graph.items():
        while neighbours:
            clique = [start]
            for candidate in neighbours:
                if all(member in graph[candidate] for member in clique):
                    clique.append(candidate)
            for first, second in combinations(clique, 2):
                del graph[first][second], graph[second][first]
            yield clique
