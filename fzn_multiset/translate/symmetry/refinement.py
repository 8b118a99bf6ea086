"""Colour refinement: nodes keep the same colour only while their surroundings look the same.

Colours are hashes. They only suggest a permutation, which the graph then checks exactly.
"""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import i32, i64, u64
from cython.cimports.fzn_multiset.engine.memory import Memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.translate.symmetry.graph import Graph


@cython.final
@cython.cclass
class Refiner(Memory):
    labels: cython.pointer[i64]
    ends: cython.pointer[i64]
    roles: cython.pointer[i64]
    nodes: cython.pointer[i64]
    colours: cython.pointer[i64]
    heard: cython.pointer[i64]
    edge_count: i32
    size = cython.declare(cython.Py_ssize_t, visibility="readonly")

    def __init__(self, graph: Graph) -> None:
        Memory.__init__(self)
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

    def refine(self, colours: list[int], rounds: i32) -> list[int]:
        count: i32 = len(colours)
        for node in range(count):
            self.colours[node] = colours[node]
        for _ in range(rounds):
            for node in range(count):
                self.heard[node] = 0
            start: i64 = 0
            for edge in range(self.edge_count):
                summary: u64 = _mix(self.labels[edge], 1)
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
def _mix(first: u64, second: u64) -> u64:
    odd: u64 = 0x2545F4914F6CDD1D
    mixed: u64 = (first + 1) * odd
    mixed = ((mixed ^ (mixed >> 31)) + second) * odd
    mixed = (mixed ^ (mixed >> 29)) * odd
    return mixed ^ (mixed >> 32)
