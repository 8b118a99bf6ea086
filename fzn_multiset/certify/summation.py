"""Proves an inequality as a sum of small parts, each of which is bounded by itself."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.meanings import Meanings
from fzn_multiset.certify.refuter import Lemma, Refuter, by_trying_all
from fzn_multiset.certify.regions import Region, base
from fzn_multiset.certify.writer import Literal, Move
from fzn_multiset.multisets.facts import Quantity
from fzn_multiset.proof import BadStep
from fzn_multiset.proof.graph import constant_of
from fzn_multiset.proof.terms import Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_multiset.certify.prover import Method, Origin


def signed(weighted: Iterable[tuple[int, Term]]) -> list[tuple[Term, int]]:
    return [(x, weight) if weight > 0 else (x.minus, -weight) for weight, x in weighted if weight]


class Summation:
    """The `whole` of an excess is its weighted `parts` and a constant. The first write out its measures."""

    def __init__(
        self, meanings: Meanings, origin: Origin, given: Literal, excess: Quantity, whole: Term
    ) -> None:
        self.meanings, self.graph, self.prover, self.origin = (
            meanings,
            meanings.graph,
            meanings.prover,
            origin,
        )
        self.term, self.terms, self.writer = meanings.term, meanings.terms, meanings.writer
        self.constraint: Any = origin[0].constraint
        self.given, self.excess, self.whole = given, excess, whole
        self.parts: list[tuple[int, Term]] = []
        self.ties = []
        for factor, view, counts, weights, of_presence in excess.measures:
            xs = self.present(self.terms(counts)) if of_presence else self.terms(counts)
            total = self.graph.total(zip(weights or [1] * len(xs), xs, strict=True))
            self.ties.append(meanings.tie(view, total, origin))
            self.parts.append((factor, self.ties[-1]))

    def method(self, name: str, *arguments: Any) -> Method:
        moves = getattr(self, name)(*arguments) or self._add_up()
        return lambda region, lemmas: moves

    def _add_up(self) -> list[Move]:
        """An equation needs its parts with either sign."""
        for sign in (1, -1):
            combined = signed([(1, self.whole), *self._opposed(sign)])
            try:
                constant = constant_of([(weight, x) for x, weight in combined])
            except BadStep:
                continue
            if 1 - self.excess.constant + sum([w * x.lower() for x, w in combined[1:]]) > constant:
                return [("[", combined)]
        if self.graph.is_refuted:
            return []
        raise Unjustified(f"a rule for {self.prover.reading.model.mention(self.constraint)}")

    def _opposed(self, sign: int) -> list[tuple[int, Term]]:
        count = len(self.ties)
        return [(-weight * (1 if at < count else sign), x) for at, (weight, x) in enumerate(self.parts)]

    def present(self, counts: Iterable[Term]) -> list[Term]:
        return [self.graph.at_least(x, 1) for x in counts]

    def tie(self, view: int, terms: Iterable[Term]) -> Term:
        return self.meanings.tie(view, self.graph.added(terms), self.origin)

    def at_most(
        self,
        term: Term,
        most: int,
        given: Iterable[Term],
        facts: Sequence[Term] = (),
        cases: list[Term] | None = None,
        lemmas: Sequence[Lemma] = (),
    ) -> Term:
        """Proves it from the bounds of what lies above the given terms, in itself and in the facts.

        The checker is left to try all values of the `cases`, if there are any.
        """
        if term.upper() > most and not self.graph.is_refuted:
            region = Region()
            region.add([term, *facts], set(map(base, given)))
            with self.prover.denying([(term.minus, -most)]) as is_done:
                if is_done:
                    moves = []
                elif cases is None:
                    moves = Refuter(self.writer, region, lemmas).refutation([term])
                else:
                    moves = by_trying_all(region, cases, self.graph.trail)
            self.writer.bound([(term.minus, -most)], moves)
        return term

    def zero(self, term: Term, given: Sequence[Term], cases: list[Term] | None = None) -> Term:
        self.at_most(term.minus, 0, given, (), cases)
        return self.at_most(term, 0, given, (), cases)

    def times(
        self, weighted: Sequence[tuple[int, Term]], factor: Term, constant: int = 0
    ) -> list[tuple[int, Term]]:
        """Parts of a sum that is at most 0, with each of its terms multiplied by the factor.

        The factor must not be negative, unless the sum is 0.
        """
        graph, (weights, terms) = self.graph, zip(*weighted, strict=True) if weighted else ((), ())
        whole = graph.product(total := graph.total(weighted, constant), factor)
        self.at_most(whole, 0, [total, factor])
        if total.lower() >= 0:
            self.at_most(whole.minus, 0, [total, factor])
        return [(1, self.writer.law("distribute", [*terms, factor], [*weights, constant])), (1, whole)]

    def scaled(
        self, view: int, factor: int, measure: int, terms: list[Term], weights: Sequence[int] | None = None
    ) -> list[tuple[int, Term]]:
        """Parts, each 0, of the view less each term times the factor. The measure is the terms' sum."""
        graph, k, weights = self.graph, self.term(factor), weights or [1] * len(terms)
        self.meanings.tie(measure, total := graph.total(zip(weights, terms, strict=True)), self.origin)
        return [
            (1, self.meanings.tie(view, graph.product(self.term(measure), k), self.origin)),
            *self.times([(1, self.term(measure)), (-1, total)], k),
            (-1, self.writer.law("distribute", [*terms, k], [*weights, 0])),
        ]
