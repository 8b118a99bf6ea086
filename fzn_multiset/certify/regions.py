# cython: boundscheck=True, wraparound=True, infer_types=False
"""The part of the graph in which a proof of one small step is sought."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.proof.terms import Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable
    from typing import Any


@cython.ccall
def base(term: Term) -> Term:
    """The term that holds this one's bounds."""
    if term.serial < 0:
        term = term.minus
    return base(term.args[0]) if term.op == "step" else term


def refreshes(side: Term, given: Container[Term]) -> list[Any]:
    """The moves that carry the bounds of the given terms up to the side's lower bound."""
    found: dict[Term, bool] = {}
    _gather_refreshes(side, given, found)
    return list(found)


@cython.cfunc
def _gather_refreshes(side: Term, given: Container[Term], found: dict[Term, bool]) -> None:
    term: Term = side if side.serial > 0 else side.minus
    each: Term
    if term.op == "step":
        each = term.args[0]
        _gather_refreshes(each if side is term else each.minus, given, found)
    elif term.args and term not in given and side not in found:
        for each in term.args:
            _gather_refreshes(each if side is term else each.minus, given, found)
        for each in term.args if term.op not in ("sum", "max") else ():
            _gather_refreshes(each.minus if side is term else each, given, found)
        found[side] = True


@cython.final
@cython.cclass
class Region:
    """Terms, of which the *opened* ones have their arguments here too. The others count as variables."""

    parents = cython.declare(dict, visibility="readonly")
    # Each with the bases of its arguments.
    opened = cython.declare(dict, visibility="readonly")
    # Opened sums, as `farkas.py` has written them out.
    expansions = cython.declare(dict, visibility="readonly")

    def __init__(self) -> None:
        self.parents, self.opened, self.expansions = {}, {}, {}

    def add(self, terms: Iterable[Term], closed: Container[Term]) -> None:
        """Opens the terms and all below them, as far as the closed ones."""
        waiting: list[Term] = [base(each) for each in terms]
        while waiting:
            term = waiting.pop()
            self.parents.setdefault(term, [])
            if term not in closed:
                waiting += self.open(term)

    @cython.ccall
    def open(self, term: Term) -> list[Term]:
        """Gives the bases of its arguments, unless it was open."""
        if term in self.opened or not term.args:
            return []
        if self.parents.setdefault(term, []) and term.op == "sum":
            self.expansions.clear()
        bases: list[Term] = []
        for each in term.args:
            above: list[Term] = self.parents.setdefault(each := base(each), [])
            if not above or above[-1] is not term:
                above.append(term)
                bases.append(each)
        self.opened[term] = bases
        return bases

    def reach(self, terms: Iterable[Term], closed: Container[Term]) -> None:
        """As `add`, but opens each of these even if it is closed, and leaves alone what was here before."""
        waiting: list[tuple[Term, bool]] = [(base(x), True) for x in terms if base(x) not in self.parents]
        term: Term
        while waiting:
            term, is_top = waiting.pop()
            self.parents.setdefault(term, [])
            if is_top or term not in closed:
                waiting += [(base(each), False) for each in term.args if base(each) not in self.parents]
                self.open(term)

    def copy(self) -> Region:
        other: Region = Region()
        other.parents = {term: parents.copy() for term, parents in self.parents.items()}
        other.opened, other.expansions = self.opened.copy(), self.expansions.copy()
        return other

    def below(self, terms: Iterable[Term]) -> Region:
        part = Region()
        part.add(terms, _Unopened(self))
        return part

    def nearest(self, terms: Iterable[Term]) -> list[Term]:
        """All that is connected to the terms, by distance."""
        order = list(dict.fromkeys(map(base, terms)))
        seen: set[Term] = set(order)
        each: Term
        for term in order:
            for each in (*self.opened.get(term, ()), *self.parents.get(term, ())):
                if each not in seen and (each.args or each.op != "sum"):
                    seen.add(each)
                    order.append(each)
        return order

    def by_columns(self, columns: list[list[Term]]) -> list[Region]:
        """For each column of terms, what lies below it, and what mentions nothing of the other columns."""
        owners: dict[Term, int] = {}
        term: Term
        for number, column in enumerate(columns):
            for term in self.below(column).parents:
                if term.args or term.op != "sum":
                    owners[term] = owners.get(term, 0) | 1 << number
        found = [list(column) for column in columns]
        for term in sorted(self.opened.keys() - owners.keys(), key=lambda each: each.serial):
            if masks := [owners[each] for each in self.opened[term] if each in owners]:
                mask = -1
                for each in masks:
                    mask &= each
                owners[term] = mask
                while mask:
                    found[(mask & -mask).bit_length() - 1].append(term)
                    mask &= mask - 1
        return [self.below(each) for each in found]


class _Unopened:
    def __init__(self, region: Region) -> None:
        self._opened = region.opened

    def __contains__(self, term: object) -> bool:
        return term not in self._opened
