"""Says in which order interchangeable rows and columns may be kept.

All the orders say that a solution is no smaller than its image under one swap, in a single order of
variables: matrix by matrix, and in a matrix by groups of rows, each with its varieties before its
counts. The largest of any set of symmetric solutions meets them all. That is why a swap must leave
everything earlier in that order where it is.
"""

from __future__ import annotations

from fzn_multiset.structure.symmetry.detection import Detector
from fzn_multiset.structure.symmetry.graph import Graph

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_multiset.model import Model
    from fzn_multiset.model.multisets import Counts


class Order:
    """A class lists the numbers of two or more interchangeable rows or columns, the largest first."""

    def __init__(self, rows: list[Counts]) -> None:
        self.rows = rows
        self.row_classes: list[list[int]] = []
        self.column_classes: list[list[int]] = []
        # Columns compare by their entries in these rows, in turn.
        self.row_ranking: list[int] = []


def find_orders(model: Model, matrices: list[list[Counts]], tick: Callable[[], None]) -> list[Order]:
    graph = Graph(model)
    nodes = [[[graph.node(count) for count in row] for row in matrix] for matrix in matrices]
    detector = Detector(graph, tick)
    held: list[int] = []
    orders = [Order(matrix) for matrix in matrices]
    for order, rows in zip(orders, nodes, strict=True):
        for group in detector.alike(rows):
            order.row_ranking += group
            held += [node for number in group for node in rows[number]]
            order.row_classes += [each for each in detector.classes(rows, group, held) if len(each) > 1]
        columns = list(zip(*rows, strict=True))
        for group in detector.alike(columns):
            order.column_classes += [each for each in detector.classes(columns, group, held) if len(each) > 1]
    return orders
