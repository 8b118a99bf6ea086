# cython: boundscheck=True, wraparound=True, infer_types=False
"""Writes the lines of a proof. A term gets its line when it is first mentioned."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.proof.terms import Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from fzn_multiset.proof.formulas import Formulas
else:
    Any = object

# term >= bound
Literal = tuple[Term, int]
# A term to refresh; the name of a clause or a rule; or a tuple that starts with the bracket of its kind:
# ("(", term, bound, moves), ("[" or "|" or "<", weighted terms) or ("{", terms, moves).
Move = Any


@cython.final
@cython.cclass
class Writer:
    """It keeps `graph` no stronger than the checker's will be at the same line."""

    write: Any = cython.declare(object, visibility="readonly")
    graph: Any = cython.declare(object, visibility="readonly")
    # The terms by their names, and any clauses that the logger wants to try a chain with.
    named = cython.declare(dict, visibility="readonly")
    # Lets a time limit end a long search for a chain.
    tick: Any = cython.declare(object, visibility="public")
    _names: dict[Term, str]
    _laws: set[Term]
    _count: cython.longlong
    _scratch: list[str]
    _is_refuted: cython.bint

    def __init__(self, write: Callable[[str], None], graph: Formulas) -> None:
        self.write, self.graph = write, graph
        self._names, self.named, self._laws, self._scratch = {}, {}, set(), []
        self.tick = lambda: None

    @cython.ccall
    def new_name(self, letter: str) -> str:
        self._count += 1
        return f"{letter}{self._count}"

    def scratch(self, count: int) -> list[str]:
        """Names for terms that only the next clause mentions. Those of the last call are forgotten."""
        if self._scratch:
            self.line("forget", *self._scratch)
        self._scratch = [f"s{number}" for number in range(count)]
        return self._scratch

    def show_refutation(self) -> None:
        """Making a term may be what refuted the graph, and then the checker must make it too."""
        if self.graph.is_refuted and not self._is_refuted:
            self._is_refuted = True
            for term in list(self.graph.terms.values()):
                self.name(term)

    @cython.ccall
    def name(self, term: Term) -> str:
        names, known = self._names, self._names.get(term)
        if known is not None:
            return known
        waiting: list[Term] = [term]
        top: Term
        while waiting:
            top = waiting[-1]
            top = top if top.serial > 0 else top.minus
            words = [names.get(each) for each in top.args]
            if None in words:
                waiting += [each for each in top.args if each not in names]
            elif waiting.pop() not in names:
                name = names[top] = self.new_name("t")
                negation = names[top.minus] = f"-{name}"
                self.named[name], self.named[negation] = top, top.minus
                numbers = [f"{number}" for number in top.numbers]
                self.write(" ".join(["term", name, top.op, *numbers, ":", *words]) + "\n")  # type: ignore[list-item]
        return names[term]

    def know(self, term: Term, name: str) -> None:
        """A term that a line of another kind names."""
        for side, word in ((term, name), (term.minus, f"-{name}")):
            self._names[side], self.named[word] = word, side

    def line(self, *words: object) -> None:
        self.write(" ".join([f"{word}" for word in words]) + "\n")

    @cython.ccall
    def pairs(self, pairs: Iterable[Literal]) -> str:
        return " ".join([f"{self.name(term)} {number}" for term, number in pairs])

    @cython.ccall
    def text(self, moves: Iterable[Move]) -> str:
        words: list[str] = []
        for move in moves:
            if not isinstance(move, tuple):
                words.append(move if isinstance(move, str) else self.name(move))
            elif move[0] == "(":
                words.append(f"( {self.name(move[1])} {move[2]} {self.text(move[3])} )")
            elif move[0] == "[":
                words.append(f"[ {self.pairs(move[1])} ]")
            elif move[0] == "|":
                words.append(f"| {self.pairs(move[1])} |")
            elif move[0] == "<":
                words.append(f"< {self.pairs(move[1])} >")
            else:
                words.append(f"{{ {self.text(move[1])} : {self.text(move[2])} }}")
        return " ".join(words)

    def rule(self, moves: Iterable[Move]) -> str:
        self.line("rule", name := self.new_name("r"), self.text(moves))
        return name

    def clause(self, literals: Sequence[Literal], moves: Iterable[Move]) -> str:
        self.show_refutation()
        self.line("clause", name := self.new_name("c"), self.pairs(literals), ":", self.text(moves))
        return name

    def bound(self, literals: Sequence[Literal], moves: Iterable[Move]) -> None:
        """Of one literal, or of none for a contradiction."""
        self.show_refutation()
        self.line("bound", self.pairs(literals), ":", self.text(moves))
        for literal in literals or [(self.graph.constant(0), 1)]:
            self.establish(*literal)

    def establish(self, term: Term, bound: int) -> None:
        """As the checker has just done."""
        self.show_refutation()
        self.graph.establish(term, bound)
        self._is_refuted = self.graph.is_refuted

    def law(self, name: str, args: Sequence[Term], numbers: Sequence[int] = ()) -> Term:
        """Gives the sum that the law makes 0."""
        zero: Term = self.graph.law(name, args, numbers)
        if zero not in self._laws:
            self._laws.add(zero)
            self.line("law", name, *numbers, ":", *map(self.name, args))
        zero.tighten(0, [])
        zero.minus.tighten(0, [])
        return zero
