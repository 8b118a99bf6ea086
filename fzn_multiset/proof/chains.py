# cython: boundscheck=True, wraparound=True, infer_types=False
"""Chains: lists of moves that each raise some bounds, until one meets a contradiction."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.proof.terms import Term, undo

from fzn_multiset.proof import BadStep
from fzn_multiset.proof.graph import constant_of
from fzn_multiset.proof.terms import ENDLESS, LARGEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Of brackets and rules within each other.
DEEPEST = 100


@cython.cclass
class Move:
    depth: cython.int

    @cython.ccall
    @cython.exceptval(-1)
    def fails(self, trail: list[Any]) -> cython.bint:
        """Makes the move. True means that the present bounds cannot all hold."""
        raise NotImplementedError


@cython.cclass
class Chain(Move):
    """A term among its moves is refreshed."""

    moves: list[Any]

    def __init__(self, moves: list[Any]) -> None:
        self.moves = moves
        for move in moves:
            if isinstance(move, Move):
                self.depth = max(self.depth, cython.cast(Move, move).depth + 1)
        if self.depth > DEEPEST:
            raise BadStep("chains lie too deep within each other")

    @cython.ccall
    @cython.exceptval(-1)
    def fails(self, trail: list[Any]) -> cython.bint:
        for move in self.moves:
            if isinstance(move, Term):
                if not cython.cast(Term, move).refresh(trail):
                    return True
            elif cython.cast(Move, move).fails(trail):
                return True
        return False


@cython.cclass
class Clause(Move):
    """One of its literals, term >= bound, holds. If only one still can, it does."""

    terms = cython.declare(list, visibility="readonly")
    bounds = cython.declare(list, visibility="readonly")

    def __init__(self, terms: list[Term], bounds: list[int]) -> None:
        self.terms, self.bounds = terms, bounds

    @cython.ccall
    @cython.exceptval(-1)
    def fails(self, trail: list[Any]) -> cython.bint:
        last: cython.Py_ssize_t = -1
        place: cython.Py_ssize_t
        for place in range(len(self.terms)):
            if cython.cast(Term, self.terms[place]).upper() >= self.bounds[place]:
                if last >= 0:
                    return False
                last = place
        return last < 0 or not cython.cast(Term, self.terms[last]).tighten(self.bounds[last], trail)

    def follows_by(self, chain: Chain) -> bool:
        """Whether the chain fails where all the literals are false."""
        trail: list[Any] = []
        try:
            place: cython.Py_ssize_t
            for place in range(len(self.terms)):
                if not cython.cast(Term, self.terms[place]).minus.tighten(1 - self.bounds[place], trail):
                    return True
            return chain.fails(trail)
        finally:
            undo(trail, 0)


@cython.cclass
class _Inference(Chain):
    """term >= bound, since its moves fail otherwise."""

    term: Term
    bound: object

    @cython.ccall
    @cython.exceptval(-1)
    def fails(self, trail: list[Any]) -> cython.bint:
        size: cython.Py_ssize_t = len(trail)
        if self.term.minus.tighten(1 - self.bound, trail) and not Chain.fails(self, trail):  # type: ignore[operator]
            raise BadStep(f"an inference of the bound {self.bound} does not follow")
        undo(trail, size)
        return not self.term.tighten(self.bound, trail)


@cython.cclass
class Search(Chain):
    """Fails if its moves do for all values of some terms. It halves the widest until they do."""

    terms: list[Term]

    def __init__(self, terms: list[Term], moves: list[Any]) -> None:
        Chain.__init__(self, moves)
        self.terms = terms

    @cython.ccall
    @cython.exceptval(-1)
    def fails(self, trail: list[Any]) -> cython.bint:
        others: list[Any] = []
        is_open: cython.bint = True
        term: Term
        while True:
            if is_open and not Chain.fails(self, trail):
                width: Any = 0
                for each in self.terms:
                    room = cython.cast(Term, each).upper() - cython.cast(Term, each).lower()
                    if room > width:
                        width, term = room, each
                if width == 0 or width == ENDLESS:
                    raise BadStep("a search ends in a case that does not fail")
                middle = term.lower() + width // 2
                others.append((len(trail), term, middle + 1))
                is_open = term.minus.tighten(-middle, trail)
            elif others:
                size, term, bound = others.pop()
                undo(trail, size)
                is_open = term.tighten(bound, trail)
            else:
                return True


@cython.cclass
class _Combination(Move):
    """A weighted sum that is constant cannot have lower bounds that add up to more."""

    weighted: list[tuple[int, Term]]
    constant: object

    def __init__(self, weights: list[int], terms: list[Term]) -> None:
        if min(weights, default=1) <= 0:
            raise BadStep("a weight in a combination is not positive")
        self.weighted = list(zip(weights, terms, strict=True))
        self.constant = constant_of(self.weighted)

    @cython.ccall
    @cython.exceptval(-1)
    def fails(self, trail: list[Any]) -> cython.bint:
        total: Any = 0
        for weight, term in self.weighted:
            total += weight * cython.cast(Term, term).lower()
        return total > self.constant  # type: ignore[no-any-return]


@cython.cclass
class _Aggregation(Move):
    """Adds up sums that reach their lower bounds, into one over their arguments, and propagates that."""

    sums: list[tuple[int, Term]]
    parts: list[tuple[int, Term]]
    constant: object

    def __init__(self, weights: list[int], terms: list[Term]) -> None:
        if min(weights, default=1) <= 0:
            raise BadStep("a weight in an aggregation is not positive")
        self.sums, self.constant = list(zip(weights, terms, strict=True)), 0
        merged: dict[Term, Any] = {}
        term: Term
        part: Term
        place: cython.Py_ssize_t
        for weight, term in self.sums:
            if term.serial < 0:
                weight, term = -weight, term.minus
            args, numbers = (term.args, term.numbers) if term.op == "sum" else ((term,), (1, 0))
            self.constant += weight * numbers[-1]
            for place in range(len(args)):
                part, own = args[place], weight * numbers[place]
                if part.serial < 0:
                    part, own = part.minus, -own
                merged[part] = merged.get(part, 0) + own
        self.parts = [(own, part) if own > 0 else (-own, part.minus) for part, own in merged.items() if own]
        if any([weight > LARGEST for weight, _ in self.parts]):  # noqa: C419
            raise BadStep("a number is too large")

    @cython.ccall
    @cython.exceptval(-1)
    def fails(self, trail: list[Any]) -> cython.bint:
        slack: Any = self.constant
        term: Term
        for weight, term in self.sums:
            slack -= weight * term.lower()
        for weight, term in self.parts:
            slack += weight * term.upper()
        for weight, term in self.parts if 0 <= slack < ENDLESS else ():
            high, low = term.upper(), term.lower()
            if (
                low < high
                and weight * (high - low) > slack
                and not term.tighten(high - slack // weight, trail)
            ):
                return True
        return bool(slack < 0)


@cython.cclass
class _Pricing(Move):
    """As an aggregation, but its totals add up to at most 0, since no pattern is worth more."""

    weighted: list[tuple[int, Term]]

    def __init__(self, weights: list[int], terms: list[Term]) -> None:
        if min(weights, default=1) <= 0:
            raise BadStep("a weight in a pricing is not positive")
        self.weighted = list(zip(weights, terms, strict=True))

    @cython.ccall
    @cython.exceptval(-1)
    def fails(self, trail: list[Any]) -> cython.bint:
        from fzn_multiset.proof.pricing import is_out_of_reach

        return is_out_of_reach(self.weighted)


@cython.cclass
class Words:
    """Reads one line. `names` has the terms, the clauses and the rules so far."""

    words: list[str]
    place: cython.Py_ssize_t
    names: dict[str, Any]

    def __init__(self, line: str, names: dict[str, Any]) -> None:
        self.words, self.place, self.names = [*line.split(), "\n"], 0, names

    @cython.ccall
    def word(self) -> str:
        if self.place + 1 >= len(self.words):
            raise BadStep("the line ends too early")
        self.place += 1
        return self.words[self.place - 1]

    @cython.ccall
    @cython.exceptval(-1)
    def passes(self, mark: str) -> cython.bint:
        """Whether the mark comes next, which is then skipped. A line break marks the end."""
        if self.words[self.place] != mark:
            return False
        self.place += mark != "\n"
        return True

    @cython.ccall
    def number(self) -> Any:
        word = self.word()
        try:
            number = int(word)
        except ValueError:
            raise BadStep(f"{word[:40]!r} is no number") from None
        if len(word) > 100 and abs(number) > LARGEST:
            raise BadStep("a number is too large")
        return number

    @cython.ccall
    def named(self) -> Any:
        word = self.word()
        found = self.names.get(word)
        if found is None:
            raise BadStep(f"nothing has the name {word[:40]!r}")
        return found

    @cython.ccall
    def term(self) -> Term:
        found = self.named()
        if not isinstance(found, Term):
            raise BadStep(f"{self.words[self.place - 1][:40]!r} is no term")
        return found

    def numbers(self, end: str) -> list[int]:
        found = []
        while not self.passes(end):
            found.append(self.number())
        return found

    def terms(self, end: str) -> list[Term]:
        found = []
        while not self.passes(end):
            found.append(self.term())
        return found

    def pairs(self, end: str) -> tuple[list[Term], list[int]]:
        """Terms, each followed by a number."""
        terms, numbers = [], []
        while not self.passes(end):
            terms.append(self.term())
            numbers.append(self.number())
        return terms, numbers

    def literals(self, end: str) -> list[tuple[Term, int]]:
        return list(zip(*self.pairs(end), strict=True))

    @cython.ccall
    def moves(self, end: str, depth: cython.int = 0) -> list[Any]:
        if depth > DEEPEST:
            raise BadStep("chains lie too deep within each other")
        moves: list[Any] = []
        while not self.passes(end):
            if self.passes("("):
                term, bound = self.term(), self.number()
                inference: _Inference = _Inference(self.moves(")", depth + 1))
                inference.term, inference.bound = term, bound
                moves.append(inference)
            elif self.passes("["):
                terms, weights = self.pairs("]")
                moves.append(_Combination(weights, terms))
            elif self.passes("|"):
                terms, weights = self.pairs("|")
                moves.append(_Aggregation(weights, terms))
            elif self.passes("{"):
                moves.append(Search(self.terms(":"), self.moves("}", depth + 1)))
            elif self.passes("<"):
                terms, weights = self.pairs(">")
                moves.append(_Pricing(weights, terms))
            else:
                moves.append(self.named())
        return moves
