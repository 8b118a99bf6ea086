"""Writes the lines of a proof. A term gets its line when it is first mentioned."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from fzn_multiset.proof.formulas import Formulas
from fzn_multiset.proof.graph import positive
from fzn_multiset.proof.terms import Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
else:
    Any = object

# term >= bound
Literal = tuple[Term, int]
# A term to refresh; the name of a clause or a rule; or a tuple that starts with the bracket of its kind:
# ("(", term, bound, moves), ("[" or "|", weighted terms), ("<", profit, limit) or ("{", terms, moves).
Move = Any


class Writer:
    """It keeps `graph` no stronger than the checker's will be at the same line."""

    def __init__(self, write: Callable[[str], None], graph: Formulas) -> None:
        self.write, self.graph = write, graph
        self._names: dict[Term, str] = {}
        self.named: dict[str, Any] = {}
        self._laws: set[Term] = set()
        self._count = 0
        self._scratch: list[str] = []
        self._is_refuted = False
        # Lets a time limit end a long search for a chain.
        self.tick: Callable[[], None] = lambda: None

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

    def name(self, term: Term) -> str:
        names = self._names
        waiting = [] if term in names else [positive(term)]
        while waiting:
            top = waiting[-1]
            if unnamed := [positive(each) for each in top.args if each not in names]:
                waiting += unnamed
            elif waiting.pop() not in names:
                name = names[top] = self.new_name("t")
                names[top.minus] = f"-{name}"
                self.named[name], self.named[f"-{name}"] = top, top.minus
                self.line("term", name, top.op, *top.numbers, ":", *[names[each] for each in top.args])
        return names[term]

    def line(self, *words: object) -> None:
        self.write(" ".join(map(str, words)) + "\n")

    def pairs(self, pairs: Iterable[Literal]) -> str:
        return " ".join([f"{self.name(term)} {number}" for term, number in pairs])

    def text(self, moves: Iterable[Move]) -> str:
        words = []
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
                words.append(f"< {self.text(move[1:])} >")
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
        zero = self.graph.law(name, args, numbers)
        if zero not in self._laws:
            self._laws.add(zero)
            self.line("law", name, *numbers, ":", *map(self.name, args))
        zero.tighten(0, [])
        zero.minus.tighten(0, [])
        return zero
