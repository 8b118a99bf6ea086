"""What each of the engine's variables stands for, as a term. The encoders say so as they make them."""

from __future__ import annotations

from math import log2

from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.prover import Need, Prover, Scope
from fzn_multiset.certify.refuter import Lemma, Refuter, by_trying_all
from fzn_multiset.certify.regions import Region, base, refreshes
from fzn_multiset.certify.writer import Literal, Move
from fzn_multiset.engine import views
from fzn_multiset.engine.store import Store
from fzn_multiset.engine.views import is_negated, minus, plain
from fzn_multiset.model.constraints import Parity
from fzn_multiset.model.variables import IntSet, Variable
from fzn_multiset.proof.graph import is_constant
from fzn_multiset.proof.graph import plain as plain_literal
from fzn_multiset.proof.terms import Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from fzn_multiset.certify.prover import Origin
# The checker may be left to try two to this power of cases.
_MOST_BITS_TO_TRY = 20


class Meanings:
    """A variable keeps its first meaning. Where it is given a second, their difference is proved to be 0."""

    store: Store

    def __init__(self, prover: Prover) -> None:
        self.prover, self.graph, self.writer = prover, prover.graph, prover.writer
        self.origin: Origin = (Scope(None), ())
        self._terms: dict[int, Term] = {0: self.graph.constant(0)}
        # For a variable that says whether another takes a value, that value.
        self._values: dict[int, int] = {}
        self._ties: dict[Term, Need] = {}

    def is_known(self, view: int) -> bool:
        return plain(view) in self._terms or bool(self.store.owner_of(view))

    def term(self, view: int) -> Term:
        if view in self._terms:
            return self._terms[view]
        term = self._terms.get(plain(view))
        if term is None:
            if not (owner := self.store.owner_of(view)):
                raise Unjustified("a variable of the solver's own")
            if plain(view) not in self._values:
                self._values |= {flag: value for value, _, flag in self.store.spans_of(owner)}
            term = self._terms[plain(view)] = self.graph.equals(self.term(owner), self._values[plain(view)])
        self._terms[minus(plain(view))] = term.minus
        return term.minus if is_negated(view) else term

    def terms(self, all_views: Iterable[int]) -> list[Term]:
        return [self.term(view) for view in all_views]

    def weighted(self, terms: Iterable[views.Term]) -> list[tuple[int, Term]]:
        return [(weight, self._terms.get(view) or self.term(view)) for weight, view in terms]

    def literal(self, literal: views.Literal) -> Literal:
        return plain_literal(self.term(literal[0]), literal[1])

    def truth(self, literal: views.Literal) -> Term:
        return self.graph.at_least(self.term(literal[0]), literal[1])

    def define(self, view: int, term: Term) -> None:
        """The bounds that the variable was made with must follow."""
        for side, meaning in ((view, term), (minus(view), term.minus)):
            self._terms[side] = meaning
            if (bound := self.store.proved_lower(side)) is not None and meaning.lower() < bound:
                self.prover.bound(meaning, bound, self.origin)

    def _define_flag(self, flag: views.Literal, truth: Callable[[], Term]) -> None:
        """Unless the literal has a meaning. The clauses that tie it to this one are then proved."""
        if not self.is_known(flag[0]):
            self.define(plain(flag[0]), self.graph.opposite(truth()) if is_negated(flag[0]) else truth())

    def equate(self, view: int, term: Term) -> None:
        scope = self.origin[0]
        scope.terms.append(term)
        if not self.is_known(view):
            self.define(view, term)
        elif self.term(view) is not term:
            tie, need = self._tie(view, term, self.origin)
            scope.terms.append(tie)
            scope.needs.append(need)

    def _tie(self, view: int, term: Term, origin: Origin) -> tuple[Term, Need]:
        tie = self.graph.difference(self.term(view), term)

        def prove() -> list[Lemma]:
            self.prover.zero(tie, origin)
            return []

        if tie not in self._ties:
            self._ties[tie] = self.prover.need([tie], prove)
        return tie, self._ties[tie]

    def tie(self, view: int, term: Term, origin: Origin) -> Term:
        """The view less the term, proved to be 0."""
        tie, need = self._tie(view, term, origin)
        self.prover.ensure(need)
        self.prover.zero(tie, origin)
        return tie

    # What the encoders tell.

    def see_variable(self, view: int, variable: Variable) -> None:
        self.define(view, self.prover.reading.term(variable))

    def see_set(self, members: dict[int, int], variable: Variable) -> None:
        for element, term in self.prover.reading.members(variable).items():
            self.define(members[element], term)

    def see_boolean(self, literal: views.Literal, variable: Variable) -> None:
        """The engine has the literal wherever the model has the variable."""
        ours, theirs = self.truth(literal), self.prover.reading.term(variable)
        if ours is not theirs:
            self.prover.zero(tie := self.graph.difference(ours, theirs), self.origin)
            for each in (ours, theirs):
                if not is_constant(each):
                    self.prover.ties.setdefault(base(each), []).append(tie)

    def see_constant(self, view: int, value: int) -> None:
        self._terms.setdefault(view, self.graph.constant(value))

    def see_domain(self, view: int, domain: IntSet) -> None:
        """The gaps are then known wherever the term is refreshed."""
        within = self.graph.within(self.term(view), domain)

        def refute(region: Region, lemmas: list[Lemma]) -> list[Move]:
            """Mostly it is an element or a 2D index, for which it is quickest to try all cases."""
            if _picks_within(x := self.term(view), domain):
                return [("{", [x.args[0]], [x.args[0], x, x.minus, *refreshes(within, {x})])]
            own = Region()
            for term in (within, x):
                own.open(base(term))
            for each in (own, region):
                free = [y for y in each.parents if y not in each.opened and y.lower() < y.upper()]
                if sum([log2(y.upper() - y.lower() + 1) for y in free]) < _MOST_BITS_TO_TRY:
                    try:
                        return by_trying_all(each, free, self.graph.trail)
                    except Unjustified:
                        continue
            return Refuter(self.writer, region, lemmas).refutation([within])

        self.prover.bound(within, 1, self.origin, refute)

    def see_any(self, result: views.Literal, literals: Sequence[views.Literal]) -> None:
        self._define_flag(result, lambda: self.graph.any_of(map(self.truth, literals)))

    def see_difference(self, result: views.Literal, first: views.Literal, second: views.Literal) -> None:
        """A parity follows the model's terms, or one restated literal would change all later links."""
        graph, scope = self.graph, self.origin[0]
        if isinstance(scope.constraint, Parity) and not self.is_known(result[0]):
            scope.links += 1
            x = self.truth(first) if scope.links > 1 else self.prover.reading.term(scope.constraint.terms[0])
            y = self.prover.reading.term(scope.constraint.terms[scope.links])
        else:
            x, y = self.truth(first), self.truth(second)
        self._define_flag(result, lambda: graph.opposite(graph.same([x], [y])))

    def see_within(self, result: views.Literal, view: int, domain: IntSet) -> None:
        self._define_flag(result, lambda: self.graph.within(self.term(view), domain))

    def see_at_most(self, result: views.Literal, terms: Sequence[views.Term], limit: int) -> None:
        self._define_flag(result, lambda: self.graph.sum_at_most(self.weighted(terms), limit))

    def see_equal(self, result: views.Literal, terms: Sequence[views.Term], value: int) -> None:
        self._define_flag(result, lambda: self.graph.sum_equals(self.weighted(terms), value))

    def see_sum(self, result: int, terms: Sequence[views.Term]) -> None:
        if list(terms) != [(1, result)]:
            self.equate(result, self.graph.total(self.weighted(terms)))

    def see_maximum(self, result: int, all_views: Sequence[int]) -> None:
        self.equate(result, self.graph.greatest(self.terms(all_views)))

    def see_product(self, result: int, x: int, y: int) -> None:
        self.equate(result, self.graph.product(self.term(x), self.term(y)))

    def see_variety(self, result: int, counts: Sequence[int]) -> None:
        self.equate(result, self.graph.added(self.graph.at_least(x, 1) for x in self.terms(counts)))

    def see_selectors(self, index: int, selectors: dict[int, views.Literal]) -> None:
        self.origin[0].selectors = index, selectors

    def see_rows(self, flag: views.Literal, all_views: Sequence[int], values: Sequence[int]) -> None:
        """The flag says that the table's row is one in which the views have these values."""
        graph, (scope, _) = self.graph, self.origin
        assert scope.constraint is not None
        if scope.rows is None:
            operands, cells = scope.constraint.args
            xs = self.prover.reading.terms_of(operands)
            places = [xs.index(x) if x in xs else None for x in self.terms(all_views)]
            if None in places:
                raise Unjustified("a table over truths that the solver has restated")
            scope.rows = {}
            for start in range(0, len(cells), len(xs)):
                row = cells[start : start + len(xs)]
                holds = graph.all_of(map(graph.equals, xs, row))
                scope.rows.setdefault(tuple([row[place] for place in places]), []).append(holds)
        self.define(flag[0], graph.any_of(scope.rows[tuple(values)]))


def _picks_within(element: Term, domain: IntSet) -> bool:
    """Whether it is an element of constants, and all that its index can pick are in the domain."""
    if element.op != "element":
        return False
    (index, *options), first = element.args, element.numbers[0]
    if not first <= index.lower() <= index.upper() < first + len(options):
        return False
    places = range(index.lower(), index.upper() + 1)
    picked = {options[place - first] for place in places if index.next_value(place) == place}
    return all(is_constant(x) and x.lower() in domain for x in picked)
