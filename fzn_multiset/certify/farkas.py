# cython: boundscheck=True, wraparound=True, infer_types=False
"""Seeks a combination of sums whose bounds contradict each other, by Fourier-Motzkin elimination."""

from __future__ import annotations

from math import gcd

import cython
from cython.cimports.fzn_multiset.proof.terms import Term

from fzn_multiset.proof.terms import ENDLESS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_multiset.certify.regions import Region
    from fzn_multiset.proof.graph import Graph

# Beyond this many rows, elimination is given up.
_MOST_ROWS = 300


@cython.final
@cython.cclass
class Row:
    """weights . atoms + constant >= 0. It is the `sources`, with their multipliers, less their bounds."""

    weights: dict[Term, int]
    constant: object
    sources: dict[Term, int]

    @cython.cfunc
    def without(self, atom: Term, other: Row) -> Row:
        """The other row must be an equation, or have the atom with the opposite sign."""
        mine, theirs = self.weights[atom], other.weights[atom]
        divisor = gcd(mine, theirs)
        a: Any = abs(theirs) // divisor
        b: Any = (-mine if theirs > 0 else mine) // divisor
        return _row(
            _added(self.weights, a, other.weights, b),
            a * self.constant + b * other.constant,
            _added(self.sources, a, other.sources, b),
        )

    @cython.cfunc
    def end(self, is_upper: cython.bint) -> Any:
        """The most or the least that it comes to."""
        total: Any = self.constant
        x: Term
        for x, weight in self.weights.items():
            total += weight * (x.upper() if (weight > 0) == is_upper else x.lower())
        return total


@cython.cfunc
def _row(weights: dict[Term, int], constant: Any, sources: dict[Term, int]) -> Row:
    row: Row = Row.__new__(Row)
    row.weights, row.constant, row.sources = weights, constant, sources
    return row


@cython.cfunc
def _added(first: dict[Term, int], a: Any, second: dict[Term, int], b: Any) -> dict[Term, int]:
    total: dict[Term, int] = first.copy() if a == 1 else {key: a * weight for key, weight in first.items()}
    for key, weight in second.items():
        if new := total.get(key, 0) + b * weight:
            total[key] = new
        else:
            del total[key]
    return total


@cython.ccall
def written_out(graph: Graph, region: Region, term: Term) -> tuple[dict[Term, int], Any]:
    """The term as weights on atoms, which are no opened sums, and a constant."""
    weights: dict[Term, int] = {}
    opened: dict[Term, Any] = region.opened
    constant: Any = 0
    waiting: list[tuple[Any, Term]] = [(1, term)]
    place: cython.Py_ssize_t
    while waiting:
        weight, term = waiting.pop()
        if term.serial < 0:
            weight, term = -weight, term.minus
        if term.op == "sum" and (term in opened or not term.args):
            constant += weight * term.numbers[-1]
            for place in range(len(term.args)):
                waiting.append((weight * term.numbers[place], term.args[place]))
            continue
        if term.op == "step" and term.args[0].serial < 0:
            constant, weight = constant + weight, -weight
            term = graph.make("step", [term.args[0].minus], [1 - term.numbers[0]])
        weights[term] = weights.get(term, 0) + weight
    return {atom: weight for atom, weight in weights.items() if weight}, constant


@cython.cfunc
def _bounds_of(term: Term, weights: dict[Term, int], constant: Any) -> list[Row]:
    found: list[Row] = []
    if (low := term.lower()) != -ENDLESS:
        found.append(_row(weights, constant - low, {term: 1}))
    if (high := term.upper()) != ENDLESS:
        found.append(_row({atom: -weight for atom, weight in weights.items()}, high - constant, {term: -1}))
    return found


def contradiction(graph: Graph, region: Region) -> list[tuple[Term, int]] | None:
    """Terms with positive weights that add up to a constant, and whose lower bounds add up to more."""
    rows: list[Row] = []
    equations: list[Row] = []
    expansions: dict[Term, Any] = region.expansions
    term: Term
    row: Row
    for term in list(region.opened):
        if term.op == "sum" and (term.lower() > term.least() or term.upper() < term.most()):
            if term not in expansions:
                expansions[term] = written_out(graph, region, term)
            weights, constant = expansions[term]
            if term.lower() == term.upper():
                equations.append(_row(weights, constant - term.lower(), {term: 1}))
            else:
                for row in _bounds_of(term, weights, constant):
                    if row.end(False) < 0:
                        rows.append(row)
    found: Row | None = _eliminate(rows, equations)
    if found is None:
        return None
    weights = _added(found.sources, 1, found.weights, -1)
    return [(term, weight) if weight > 0 else (term.minus, -weight) for term, weight in weights.items()]


def _longest_first(row: Row) -> int:
    return -len(row.weights)


@cython.cfunc
def _substitute(rows: list[Row], atom: Term, equation: Row) -> None:
    place: cython.Py_ssize_t
    for place in range(len(rows)):
        row: Row = rows[place]
        if atom in row.weights:
            rows[place] = row.without(atom, equation)


@cython.cfunc
def _eliminate(rows: list[Row], equations: list[Row]) -> Row | None:
    equations.sort(key=_longest_first)
    row: Row
    other: Row
    x: Term
    atom: Term | None
    while equations:
        row, atom = equations.pop(), None
        if row.end(True) < 0:
            return row
        if row.end(False) > 0:
            return _row(_added({}, 0, row.weights, -1), -row.constant, _added({}, 0, row.sources, -1))  # type: ignore[operator]
        for x in row.weights:
            if (atom is None or x.serial > atom.serial) and x.lower() < x.upper():
                atom = x
        if atom is not None:
            rows += _bounds_of(atom, {atom: 1}, 0)
            _substitute(rows, atom, row)
            _substitute(equations, atom, row)
    new: list[Row] = rows
    rows = []
    while True:
        for row in new:
            if row.end(True) < 0:
                return row
            if row.end(False) < 0:
                rows.append(row)
        atom = _cheapest(rows)
        if atom is None:
            return None
        rising: list[Row] = []
        falling: list[Row] = []
        others: list[Row] = []
        new = []
        for row in rows + _bounds_of(atom, {atom: 1}, 0):
            weight = row.weights.get(atom, 0)
            (rising if weight > 0 else falling if weight else others).append(row)
        rows = others
        for row in rising:
            for other in falling:
                new.append(row.without(atom, other))


@cython.cfunc
def _cheapest(rows: list[Row]) -> Term | None:
    """To eliminate. An atom with one sign throughout does best at a bound, which is how rows are tested."""
    below: dict[Term, int] = {}
    above: dict[Term, int] = {}
    row: Row
    x: Term
    for row in rows:
        for x, weight in row.weights.items():
            counts: dict[Term, int] = above if weight > 0 else below
            counts[x] = counts.get(x, 0) + 1
    best, least = None, _MOST_ROWS + 1 - len(rows)
    for x, count in below.items():
        if 0 < count * above.get(x, 0) < least and x.lower() < x.upper():
            best, least = x, count * above[x]
    return best
