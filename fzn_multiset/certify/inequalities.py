"""Proves the linear inequalities that the LP reads off the model, each in the way that suits its source.

A way gives a chain for a claim. The chain is tried as the checker will try it, so a way may be wrong: the LP
then does without that row.
"""

from __future__ import annotations

from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.regions import base, refreshes
from fzn_multiset.engine.views import at_most, is_negated, negated, plain
from fzn_multiset.proof import BadStep
from fzn_multiset.proof.chains import Chain, Clause, Words
from fzn_multiset.proof.graph import is_constant, positive

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from fzn_multiset.certify.prover import Origin
    from fzn_multiset.certify.refuter import Lemma
    from fzn_multiset.certify.writer import Move
    from fzn_multiset.engine import views
    from fzn_multiset.engine.description import Step
    from fzn_multiset.proof.terms import Term

    # constant + sign * term, where the term is no negation. It is None for a constant.
    Atom = tuple[int, int, Term | None]
    Way = Callable[["Claim"], None]

# A row is not worth a long search for its proof.
_MOST_CASES, _MOST_VALUES = 200, 10_000


class Claim:
    """terms + steps <= limit, which is `total` >= `least` in the proof."""

    def __init__(self, terms: Sequence[views.Term], steps: Sequence[Step], total: Term, least: int) -> None:
        self.terms, self.steps, self.total, self.least = terms, steps, total, least

    def is_proved(self) -> bool:
        return bool(self.total.lower() >= self.least)


class Inequalities:
    def __init__(self, notary: Any) -> None:
        self.notary, self.prover, self.graph, self.writer = notary, notary.prover, notary.graph, notary.writer
        self._truths: dict[views.Literal, Atom] = {}

    def value(self, view: int) -> Atom:
        return _atom(self.notary.term(view))

    def truth(self, literal: views.Literal) -> Atom:
        """A variable with two values stands for its own step, as it does in the LP."""
        view, bound = literal
        if is_negated(view):
            constant, sign, term = self.truth(negated(literal))
            return 1 - constant, -sign, term
        if literal not in self._truths:
            x = self.notary.term(view)
            if x.lower() >= bound - 1 and x.upper() <= bound:
                constant, sign, term = _atom(x)
                self._truths[literal] = constant + 1 - bound, sign, term
            else:
                self._truths[literal] = _atom(self.graph.at_least(x, bound))
        return self._truths[literal]

    def claim(
        self,
        terms: Sequence[views.Term],
        steps: Sequence[Step],
        limit: int,
        more: Iterable[tuple[int, Atom]] = (),
    ) -> Claim:
        weights, constant = added_up(
            [
                *[(weight, self.value(view)) for weight, view in terms],
                *[(weight, self.truth(literal)) for weight, literal in steps],
                *more,
            ]
        )
        # A lone term must stay inside a sum, or an aggregation would look into it.
        shift = int(len(weights) == 1 and not constant)
        total = self.graph.total([(-weight, term) for term, weight in weights.items()], shift - constant)
        return Claim(terms, steps, total, shift - limit)

    def proved(self, claim: Claim, way: Way) -> Term:
        """The claim's total. Raises Unjustified."""
        if not (claim.is_proved() or self.graph.is_refuted):
            most_cases, self.prover.most_cases = self.prover.most_cases, _MOST_CASES
            try:
                way(claim)
            except BadStep:
                raise Unjustified from None
            finally:
                self.prover.most_cases = most_cases
        if not (claim.is_proved() or self.graph.is_refuted):
            raise Unjustified
        return claim.total

    def attempt(self, claim: Claim, moves: Iterable[Move]) -> bool:
        text = self.writer.text(moves)
        try:
            if not Clause([claim.total], [claim.least]).follows_by(self.chain(text)):
                return False
        except BadStep:
            return False
        self.writer.bound([(claim.total, claim.least)], [text])
        return True

    def chain(self, text: str) -> Chain:
        return Chain(Words(text, self.writer.named).moves("\n"))

    def lemma(self, lemma: Lemma) -> str:
        """Its name, which a chain may then mention."""
        name, literals = lemma
        self.writer.named[name] = Clause([term for term, _ in literals], [bound for _, bound in literals])
        return name

    def clause(self, literals: list[views.Literal]) -> str:
        """One of the engine's."""
        return self.lemma((self.notary.recorder.name_of(literals), list(map(self.notary.literal, literals))))

    # The ways.

    def by_search(self, claim: Claim, origin: Origin) -> None:
        self.prover.bound(claim.total, claim.least, origin)

    def by_adding(self, claim: Claim, totals: Iterable[tuple[Term, int]]) -> None:
        self.attempt(claim, [("|", [(claim.total.minus, 1), *totals])])

    def by_sum(
        self, claim: Claim, terms: Sequence[views.Term], limit: int, condition: views.Literal, origin: Origin
    ) -> None:
        """From condition -> terms <= limit."""
        total, literal = self.graph.total(self.notary.weighted(terms)).minus, self.notary.literal(condition)
        lemmas = self.prover.implication(literal, (total, -limit), origin)
        if not claim.is_proved():
            ending = [claim.total, ("|", [(claim.total.minus, 1), (total, 1)])]
            self.attempt(claim, [("(", *literal, [claim.total]), *map(self.lemma, lemmas), *ending])

    def by_clause(self, claim: Claim, literals: list[views.Literal]) -> None:
        self.attempt(claim, [("|", [(claim.total.minus, 1)]), self.clause(literals)])

    def by_values(self, claim: Claim, origin: Origin) -> None:
        """If its steps all speak of one variable, and any other is an element that this one picks."""
        store = self.notary.store
        subjects = {store.owner_of(view) or plain(view) for _, (view, _) in claim.steps if plain(view)}
        if len(subjects) == 1:
            (subject,) = subjects
            x = self.notary.term(subject)
            others = [(abs(w), self.notary.term(view)) for w, view in claim.terms if plain(view) != subject]
            moves = [x, x.minus, *refreshes(claim.total, {base(x), *[base(y) for _, y in others]})]
            for weight, y in others:
                moves += self._picking(claim, weight, y, origin)
            gaps = [
                [at_most(subject, first - 1), (subject, last + 1)]
                for first, last, flag in store.spans_of(subject)
                if not flag and x.lower() < first and last < x.upper()
            ]
            if self.attempt(claim, [("{", [x], moves)]) or (
                gaps and self.attempt(claim, [("{", [x], [*map(self.clause, gaps), *moves])])
            ):
                return
        self.by_search(claim, origin)

    def by_function(self, claim: Claim, view: int) -> None:
        """If the model defines all that the claim mentions as functions of this view, with few values."""
        x = base(self.notary.term(view))
        while x.op == "sum" and len(x.args) == 1:
            x = base(x.args[0])
        # Both sides of each term, since a bound that the model gives one may be what rules a value out.
        sides = [*refreshes(claim.total.minus, {x}), *refreshes(claim.total, {x})]
        if x.upper() - x.lower() > _MOST_VALUES or not self.attempt(
            claim, [("{", [x], [x, x.minus, *sides])]
        ):
            self.by_search(claim, self.notary.origin)

    def _picking(self, claim: Claim, weight: int, y: Term, origin: Origin) -> list[Move]:
        """The moves that use the bounds of the element that y is, or is tied to."""
        region, y = self.prover.region_of(origin[0]), positive(y)
        for element in [each for each in region.opened if each.op == "element"]:
            if element is y:
                return [y, y.minus, claim.total]
            for tie in region.parents[element]:
                if tie.op == "sum" and y in map(positive, tie.args) and tie.lower() == tie.upper():
                    sums = [("|", [(claim.total.minus, 1), (side, weight)]) for side in (tie, tie.minus)]
                    return [element, element.minus, *sums]
        return []

    def by_one_taker(self, claim: Claim, value: int, takers: Sequence[int], origin: Origin) -> None:
        """Each step says that its view takes the value."""
        totals = [(self._apart(origin, value, []), 1)]
        for view, step in zip(takers, claim.steps, strict=True):
            x = self.notary.term(view)
            member = self.graph.make("member", [x], (value, value))
            tie = self.claim((), [step], 0, [(-1, _atom(member))])
            if not tie.is_proved():
                self.attempt(tie, [("{", [x], [member, member.minus, tie.total])])
            totals.append((tie.total, 1))
        self.by_adding(claim, totals)

    def by_crowding(self, claim: Claim, origin: Origin) -> None:
        xs = [self.notary.term(view) for _, view in claim.terms]
        self.by_adding(claim, [(self._apart(origin, min([x.lower() for x in xs]), xs), 1)])

    def _apart(self, origin: Origin, value: int, xs: list[Term]) -> Term:
        whole = self._global(origin)
        surplus: Term = self.graph.surplus(whole, xs, [value])
        self.writer.line("apart", value, ":", *map(self.writer.name, [whole, *xs]))
        self.writer.establish(surplus, 0)
        return surplus

    def _global(self, origin: Origin) -> Term:
        for term, _ in self.prover.reading.bounds.get(origin[0].constraint, ()):
            if term.op in ("distinct", "subcircuit"):
                return term  # type: ignore[no-any-return]
        raise Unjustified

    def by_leaving(
        self,
        loops: Sequence[views.Literal],
        arcs: Sequence[dict[int, views.Literal]],
        nodes: set[int],
        ends: Sequence[int],
        origin: Origin,
        claim: Claim,
    ) -> None:
        """A cycle through both ends leaves the nodes, and each of those has one successor."""
        leaving = [
            (-1, arc) for node in sorted(nodes) for head, arc in arcs[node].items() if head not in nodes
        ]
        exits = self.claim((), [*leaving, *[(1, negated(loops[end])) for end in ends]], 1)
        if not exits.is_proved():
            self.attempt(exits, [("|", [(exits.total.minus, 1)]), self._global(origin).minus])
        totals = [(exits.total, 1)]
        for node in sorted(nodes):
            degree = self.claim((), [(1, each) for each in (loops[node], *arcs[node].values())], 1)
            totals.append((self.proved(degree, lambda each: self.by_values(each, origin)), 1))
        self.by_adding(claim, totals)


def added_up(weighted: Iterable[tuple[int, Atom]]) -> tuple[dict[Term, int], int]:
    """As weights on terms, and a constant."""
    weights: dict[Term, int] = {}
    total = 0
    for weight, (constant, sign, term) in weighted:
        total += weight * constant
        if term is not None:
            weights[term] = weights.get(term, 0) + weight * sign
    return {term: weight for term, weight in weights.items() if weight}, total


def _atom(term: Term) -> Atom:
    if is_constant(term):
        return term.lower(), 0, None
    return (0, 1, term) if term.serial > 0 else (0, -1, term.minus)
