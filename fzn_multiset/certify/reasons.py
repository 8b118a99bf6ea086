"""For each kind of propagator, a rule: the moves that fail wherever one of its explanations is denied.

A rule refreshes the terms of what the propagator stands for, whose bound has been proved once. So nothing is
sought, and nothing but its name is written, for each pruning. Where no rule is given, each explanation is
proved as a clause.
"""

from __future__ import annotations

from fzn_multiset.certify.meanings import Meanings
from fzn_multiset.certify.regions import base, refreshes
from fzn_multiset.certify.writer import Literal
from fzn_multiset.engine import views
from fzn_multiset.engine.store import Propagator
from fzn_multiset.engine.views import TRUE
from fzn_multiset.proof.graph import positive
from fzn_multiset.proof.terms import Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.certify.prover import Method, Origin


def rule_for(meanings: Meanings, propagator: Propagator, origin: Origin) -> str | None:
    kind, rules = type(propagator).__name__, _Rules(meanings, origin)
    if kind in ("LexOrder", "SumUnequal"):
        (rules.lex_order if kind == "LexOrder" else rules.unequal)(*propagator.statement())
    elif kind in ("SumAtMost", "PairAtMost", "Maximum", "Times", "Element"):
        propagator.describe(meanings.store, rules)  # type: ignore[arg-type]
    return rules.found


def rule_of_bound(
    meanings: Meanings,
    condition: views.Literal,
    literal: Literal,
    given: Sequence[Term],
    origin: Origin,
    method: Method | None = None,
) -> str:
    """For a propagator that keeps the literal true where the condition holds. It reads the given terms."""
    lemmas = meanings.prover.implication(meanings.literal(condition), literal, origin, method)
    moves = [*[name for name, _ in lemmas], *refreshes(literal[0].minus, set(map(base, given)))]
    return meanings.writer.text(moves) if len(moves) < 2 else meanings.writer.rule(moves)


class _Rules:
    """A `Listener`, to which one propagator describes itself."""

    def __init__(self, meanings: Meanings, origin: Origin) -> None:
        self._meanings, self._graph, self._origin = meanings, meanings.graph, origin
        self.found: str | None = None

    def _bound(self, condition: views.Literal, literal: Literal, given: Sequence[Term]) -> None:
        self.found = rule_of_bound(self._meanings, condition, literal, given, self._origin)

    def _equation(self, result: int, term: Term, given: Sequence[Term]) -> None:
        tie = self._meanings.tie(result, term, self._origin)
        known = set(map(base, given))
        moves = [*refreshes(term, known), *refreshes(term.minus, known)]
        self.found = self._meanings.writer.rule([*moves, tie, tie.minus] if positive(tie).args else moves)

    def at_most(self, terms: Sequence[views.Term], limit: int, condition: views.Literal = TRUE) -> None:
        weighted = self._meanings.weighted(terms)
        self._bound(condition, (self._graph.total(weighted).minus, -limit), [x for _, x in weighted])

    def unequal(self, condition: views.Literal, terms: Sequence[views.Term], value: int) -> None:
        weighted = self._meanings.weighted(terms)
        equal = self._graph.make("member", [self._graph.total(weighted)], (value, value))
        self._bound(condition, (equal.minus, 0), [x for _, x in weighted])

    def lex_order(self, condition: views.Literal, xs: list[int], ys: list[int], strict: bool) -> None:
        terms = self._meanings.terms([*xs, *ys])
        self._bound(condition, (self._graph.make("compare", terms).minus, int(strict)), terms)

    def maximum(self, result: int, all_views: Sequence[int]) -> None:
        terms = self._meanings.terms(all_views)
        self._equation(result, self._graph.greatest(terms), terms)

    def product(self, x: int, y: int, result: int) -> None:
        """A factor of either sign needs cases."""
        terms = self._meanings.terms((x, y))
        if all(each.lower() >= 0 or each.upper() <= 0 for each in terms):
            self._equation(result, self._graph.product(*terms), terms)

    def at_least_chosen(
        self, result: int, selectors: Sequence[views.Literal], options: Sequence[int]
    ) -> None:
        """The scope has the element, if its options are the very terms of the engine's."""
        meanings, scope = self._meanings, self._origin[0]
        if scope.selectors is None or list(scope.selectors[1].values()) != list(selectors):
            return
        index, terms = meanings.term(scope.selectors[0]), meanings.terms(options)
        for element in meanings.prover.region_of(scope).opened:
            if element.op == "element" and element.args[0] is index:
                chosen = [element.args[1 + place] for place in scope.selectors[1]]
                if chosen == terms or [each.minus for each in chosen] == terms:
                    self._equation(result, element if chosen == terms else element.minus, element.args)
                    return
