"""Colour refinement: nodes keep the same colour only while their surroundings look the same.

Colours are hashes. They only suggest a permutation, which the graph then checks exactly.
"""

from __future__ import annotations

import cython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.structure.symmetry.graph import Graph


@cython.final
@cython.cclass
class Refiner:
    blocks: list[bytearray]
    labels: cython.pointer[cython.longlong]
    ends: cython.pointer[cython.longlong]
    roles: cython.pointer[cython.longlong]
    nodes: cython.pointer[cython.longlong]
    colours: cython.pointer[cython.longlong]
    heard: cython.pointer[cython.longlong]
    edge_count: cython.int
    size = cython.declare(cython.Py_ssize_t, visibility="readonly")

    def __init__(self, graph: Graph) -> None:
        self.blocks = []
        self.edge_count = len(graph.edges)
        self.labels = self.number_array([label for label, _ in graph.edges])
        self.roles = self.number_array([role for _, pairs in graph.edges for role, _ in pairs])
        self.nodes = self.number_array([node for _, pairs in graph.edges for _, node in pairs])
        self.ends = self.number_array([len(pairs) for _, pairs in graph.edges])
        for edge in range(1, self.edge_count):
            self.ends[edge] += self.ends[edge - 1]
        self.colours = self.number_array(graph.colours)
        self.heard = self.number_array(graph.colours)
        self.size = len(graph.colours) + (self.ends[self.edge_count - 1] if self.edge_count else 0)

    @cython.cfunc
    def number_array(self, numbers: list[int]) -> cython.pointer[cython.longlong]:
        block = bytearray(8 * len(numbers) + 8)
        self.blocks.append(block)
        array = cython.cast(cython.pointer[cython.longlong], cython.cast(cython.p_char, block))
        for index, number in enumerate(numbers):
            array[index] = number
        return array

    def refine(self, colours: list[int], rounds: cython.int) -> list[int]:
        count: cython.int = len(colours)
        for node in range(count):
            self.colours[node] = colours[node]
        for _ in range(rounds):
            for node in range(count):
                self.heard[node] = 0
            start: cython.longlong = 0
            for edge in range(self.edge_count):
                summary: cython.ulonglong = _mix(self.labels[edge], 1)
                for place in range(start, self.ends[edge]):
                    summary += _mix(self.roles[place], self.colours[self.nodes[place]])
                for place in range(start, self.ends[edge]):
                    self.heard[self.nodes[place]] += _mix(self.roles[place], summary)
                start = self.ends[edge]
            for node in range(count):
                self.colours[node] = _mix(self.colours[node], self.heard[node]) >> 4
        return [self.colours[node] for node in range(count)]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _mix(first: cython.ulonglong, second: cython.ulonglong) -> cython.ulonglong:
    odd: cython.ulonglong = 0x2545F4914F6CDD1D
    mixed: cython.ulonglong = (first + 1) * odd
    mixed = ((mixed ^ (mixed >> 31)) + second) * odd
    mixed = (mixed ^ (mixed >> 29)) * odd
    return mixed ^ (mixed >> 32)
