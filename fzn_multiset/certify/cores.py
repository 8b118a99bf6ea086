"""Certifies core-guided search: each core, the sums that it makes, and the objective in its new forms."""

from __future__ import annotations

from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.farkas import written_out
from fzn_multiset.certify.regions import Region, base
from fzn_multiset.engine.views import negated

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from fzn_multiset.certify.refuter import Lemma
    from fzn_multiset.engine.views import Literal, Term


class CoreScribe:
    """Every new form of the objective is the first, once the sums in it are written out."""

    def __init__(self, notary: Any, terms: Sequence[Term], limit: int) -> None:
        """The terms add up to at most the limit. Raises Unjustified."""
        self._notary, self._writer, self._anywhere = notary, notary.writer, notary.origin
        self._first = notary.graph.total(notary.weighted(terms)).minus
        # Mostly the objective is defined by sums of sums, and all cancels but what is fixed.
        region, waiting = Region(), [base(self._first)]
        while waiting:
            if (term := waiting.pop()).op == "sum":
                waiting += region.open(term)
        weights, constant = written_out(notary.graph, region, self._first)
        rest = [(x, weight) if weight > 0 else (x.minus, -weight) for x, weight in weights.items()]
        if constant + sum([weight * x.lower() for x, weight in rest]) >= -limit:
            self._writer.bound([(self._first, -limit)], [("[", [(self._first.minus, 1), *rest])])
        notary.prover.bound(self._first, -limit, self._anywhere)
        self._limit = limit
        # The cores that have been found since one was last taken up.
        self._found: dict[frozenset[Literal], Lemma] = {}

    def see_core(self, core: list[Literal]) -> None:
        """While the others are decided, and make the first false."""
        notary = self._notary
        if notary.is_logging() and frozenset(core) not in self._found:
            literals = [notary.literal(negated(each)) for each in core]
            try:
                moves = notary.recorder.moves_behind([negated(core[0])])
                self._found[frozenset(core)] = self._writer.clause(literals, moves), literals
            except Unjustified as failure:
                notary.give_up(failure)

    def take_up(self, core: list[Literal]) -> None:
        """What is posted next follows from it."""
        notary, lemma = self._notary, self._found.pop(frozenset(core), None)
        if self._found:
            self._writer.line("forget", *[name for name, _ in self._found.values()])
            self._found.clear()
        notary.move_to((self._anywhere[0], [notary.prover.need([], lambda: [lemma] if lemma else [])]))

    def see_sum(self, total: int, costs: list[int]) -> None:
        notary = self._notary
        if notary.is_logging():
            try:
                notary.define(total, notary.graph.added(notary.terms(costs)))
            except Unjustified as failure:
                notary.give_up(failure)

    def see_bounds(self, terms: Sequence[Term], literals: list[Literal]) -> None:
        """Each follows from the objective in this form, and the other terms' bounds."""
        notary, writer = self._notary, self._writer
        notary.move_to(self._anywhere)
        if notary.is_logging():
            wanted = [each for each in map(notary.literal, literals) if each[0].lower() < each[1]]
            if wanted:
                writer.line("rule", "form", writer.text([self._combination(terms)]))
            for literal in wanted:
                writer.bound([literal], ["form"])

    def see_form(self, terms: Sequence[Term]) -> None:
        """It is about to be posted."""
        if self._notary.is_logging():
            total = self._notary.graph.total(self._notary.weighted(terms))
            self._writer.bound([(total.minus, -self._limit)], [("[", [(total, 1), (self._first, 1)])])

    def _combination(self, terms: Sequence[Term]) -> tuple[str, list[Any]]:
        return "[", [*[(self._notary.term(view), weight) for weight, view in terms], (self._first, 1)]
