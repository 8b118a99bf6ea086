"""Orders interchangeable rows and columns.

All the constraints say that a solution is no smaller than its image under one swap, in a single order
of variables: matrix by matrix, and in a matrix by groups of rows, each with its varieties before its
counts. The largest of any set of symmetric solutions meets them all. That is why a swap must leave
everything earlier in that order where it is.
"""

from __future__ import annotations

from itertools import pairwise

from fzn_multiset.propagators.integer.lex import LexOrder
from fzn_multiset.translate.builder import TRUE
from fzn_multiset.translate.multisets.registry import registry_of
from fzn_multiset.translate.symmetry.detection import Detector
from fzn_multiset.translate.symmetry.graph import Graph

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from fzn_multiset.translate.context import Context
    from fzn_multiset.translate.matrices import Row


def break_symmetry(context: Context, matrices: list[list[Row]], tick: Callable[[], None]) -> tuple[int, int]:
    """Returns how many multisets and how many elements have an interchangeable partner."""
    graph = Graph(context.model)
    nodes = [[[graph.node(count) for count in row] for row in matrix] for matrix in matrices]
    detector = Detector(graph, tick)
    registry = registry_of(context)
    held: list[int] = []
    multisets = elements = 0
    for matrix, rows in zip(matrices, nodes, strict=True):
        views = [context.views(row) for row in matrix]
        keys = [[registry.variety(row), *row] for row in views] if registry.relates_variety else views
        order = []
        for group in detector.alike(rows):
            order += group
            held += [node for number in group for node in rows[number]]
            multisets += _order(context, keys, detector.classes(rows, group, held))
        columns = list(zip(*rows, strict=True))
        column_views = list(zip(*[views[number] for number in order], strict=True))
        for group in detector.alike(columns):
            elements += _order(context, column_views, detector.classes(columns, group, held))
    return multisets, elements


def _order(context: Context, keys: Sequence[Sequence[int]], classes: list[list[int]]) -> int:
    for members in classes:
        for earlier, later in pairwise(members):
            pairs = [(x, y) for x, y in zip(keys[later], keys[earlier], strict=True) if x != y]
            LexOrder(context.store, TRUE, [x for x, _ in pairs], [y for _, y in pairs], False)
    return sum(len(members) for members in classes if len(members) > 1)
