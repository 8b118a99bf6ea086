"""Proves the multiset rules. Most say that a sum over the elements is at most 0, as each part is."""

from __future__ import annotations

from math import prod

from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.meanings import Meanings
from fzn_multiset.certify.prover import Need
from fzn_multiset.certify.reasons import rule_of_bound
from fzn_multiset.certify.refuter import Lemma, Refuter, by_trying_all
from fzn_multiset.certify.regions import Region, base, refreshes
from fzn_multiset.certify.writer import Move
from fzn_multiset.engine import views
from fzn_multiset.engine.views import TRUE, signed
from fzn_multiset.model.variables import split_rows
from fzn_multiset.multisets.facts import Quantity
from fzn_multiset.proof.formulas import Formulas
from fzn_multiset.proof.terms import Term
from fzn_multiset.propagators.multiset import tally

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from fzn_multiset.certify.prover import Method, Origin

# With no more assignments to an element's counts, the checker may as well try them all.
_MOST_TO_TRY = 400


def _cached(function: Callable[..., Any]) -> Callable[..., Any]:
    """As `functools.cache`, whose import would take a twentieth of a small solve."""
    found: dict[Any, Any] = {}
    return lambda *args: found[args] if args in found else found.setdefault(args, function(*args))


def summand(graph: Formulas, shape: tally.Shape, a: Term, b: Term) -> Term:
    """One term of a tally. Those that count an element once are of negated counts."""
    key = shape.family, shape.floor
    if shape.family == tally.EXCESS.family:
        return graph.greatest([graph.added((a, b)), graph.constant(0)])
    if shape.family == tally.SHARED.family:
        return graph.all_of([graph.at_least(a, 1), graph.at_least(b, shape.floor)])
    is_least = shape.family == tally.LEAST.family
    if key[1] == tally.LEAST_ONCE.floor:
        return (graph.any_of if is_least else graph.all_of)(
            [graph.at_most(a, -1), graph.at_most(b, -1)]
        ).minus
    return (graph.smallest if is_least else graph.greatest)((a, b))


class Parts:
    """A sum of measures and of terms, taken apart by element."""

    def __init__(self, meanings: Meanings, origin: Origin) -> None:
        self._meanings, self._graph, self._origin = meanings, meanings.graph, origin
        self._whole: list[tuple[int, Term]] = []
        self._ties: list[tuple[Term, int]] = []
        self._parts: dict[int, list[tuple[int, Term]]] = {}
        self._columns: dict[int, list[Term]] = {}

    def add_measure(
        self, factor: int, view: int, counts: Sequence[int], weights: Sequence[int] | None, of_presence: bool
    ) -> None:
        if not factor:
            return
        graph, xs = self._graph, self._meanings.terms(counts)
        parts = [graph.at_least(x, 1) for x in xs] if of_presence else xs
        weighted = list(zip(weights or [1] * len(xs), parts, strict=True))
        tie = self._meanings.tie(view, graph.total(weighted), self._origin)
        self._whole.append((factor, self._meanings.term(view)))
        self._ties.append((tie.minus if factor > 0 else tie, abs(factor)))
        for element, (weight, part) in enumerate(weighted):
            self._add(element, factor * weight, part, [xs[element]])

    def add_term(self, element: int, factor: int, term: Term, counts: Sequence[Term]) -> None:
        self._whole.append((factor, term))
        self._add(element, factor, term, counts)

    def _add(self, element: int, factor: int, term: Term, counts: Sequence[Term]) -> None:
        self._parts.setdefault(element, []).append((factor, term))
        self._columns.setdefault(element, []).extend(counts)

    def whole(self) -> Term:
        return self._graph.total(self._whole)

    def method(self, condition: Term | None = None) -> Method:
        """Refutes that the whole is positive."""
        graph, writer, whole = self._graph, self._meanings.writer, self.whole()
        parts, columns = [graph.total(each) for each in self._parts.values()], list(self._columns.values())

        def refute(region: Region, lemmas: list[Lemma]) -> list[Move]:
            moves, is_done = Refuter(writer, region, lemmas).propagated([condition] if condition else [])
            by_columns = _cached(lambda: region.by_columns(columns))
            for place, part in enumerate([] if is_done else parts):
                if part.upper() > 0:
                    # Many a rule needs no constraint, and most of the others just its part for this element.
                    regions = (Region, lambda: by_columns()[place], region.copy)  # noqa: B023
                    moves.append(("(", part.minus, 0, self._refute_part(part, regions, columns[place])))
                    if not part.minus.tighten(0, graph.trail):
                        return moves
            return [*moves, ("[", [(whole, 1), *self._ties, *[(part.minus, 1) for part in parts]])]

        return refute

    def _refute_part(
        self, part: Term, regions: Sequence[Callable[[], Region]], counts: list[Term]
    ) -> list[Move]:
        for region in regions:
            try:
                return self._refute_within(part, region(), counts)
            except Unjustified:
                continue
        raise Unjustified

    def _refute_within(self, part: Term, region: Region, counts: list[Term]) -> list[Move]:
        region.add([part], set(map(base, counts)))
        trail = self._graph.trail
        with self._meanings.prover.denying([(part.minus, 0)]) as is_done:
            if is_done:
                return []
            free = [x for x in region.parents if x not in region.opened and x.lower() < x.upper()]
            if prod([min(x.upper() - x.lower() + 1, _MOST_TO_TRY + 1) for x in free]) > _MOST_TO_TRY:
                return Refuter(self._meanings.writer, region).refutation([part])
            return by_trying_all(region, free, trail)


def claim(
    meanings: Meanings, condition: views.Literal, excess: Quantity, origin: Origin, argument: Sequence[Any]
) -> Need:
    """That the quantity is at most 0 where the condition holds."""
    graph, prover = meanings.graph, meanings.prover
    # Taken now, since a rule may make its constants only when asked.
    shape, pairs = excess.over_elements.plain() if excess.over_elements else (None, ())  # type: ignore[misc]
    pairs = list(pairs)

    def prove() -> list[Lemma]:
        parts, given, method = Parts(meanings, origin), meanings.literal(condition), None
        columns = [meanings.terms(pair) for pair in pairs]
        summands = [summand(graph, shape, *column) for column in columns]  # type: ignore[arg-type]
        whole = graph.total([*meanings.weighted(excess.terms), *[(1, each) for each in summands]])
        need.terms.append(whole)
        if whole.upper() + excess.constant <= 0 or graph.is_refuted:
            return []
        if argument:
            from fzn_multiset.certify.arguments import Arguments

            method = Arguments(meanings, origin, given, excess, whole).method(*argument)
        elif excess.constant <= 0 and len(excess.measures) == len(excess.terms):
            for measure in excess.measures:
                parts.add_measure(*measure)
            for element, each in enumerate(summands):
                parts.add_term(element, 1, each, columns[element])
            method = parts.method(None if condition == TRUE else given[0])
        return prover.implication(given, (whole.minus, excess.constant), origin, method)

    need = prover.need([], prove)
    return need


def choice(meanings: Meanings, result: Term, options: list[Term], origin: Origin) -> tuple[Term, Need]:
    """The option that the scope's selectors pick, and that the result is that. The claims say so for each."""
    graph, prover, writer = meanings.graph, meanings.prover, meanings.writer
    scope: Any = origin[0]
    index, by_place = meanings.term(scope.selectors[0]), dict(zip(scope.selectors[1], options, strict=True))
    padded = [by_place.get(place, options[0]) for place in range(max(by_place) + 1)]
    element = graph.chosen(index, scope.constraint.first, padded)
    selectors = [base(meanings.literal(each)[0]) for each in scope.selectors[1].values()]

    def prove() -> list[Lemma]:
        clauses = [name for need in origin[1] for name, _ in prover.ensure(need)]
        zero, tie = writer.law("shift", [element, result]), graph.difference(element, result)
        shifted = graph.chosen(index, scope.constraint.first, [graph.difference(x, result) for x in padded])
        cases = writer.rule([index, *selectors, *clauses, shifted, shifted.minus])
        for sides in ((tie, zero, shifted), (tie.minus, zero.minus, shifted.minus)):
            writer.bound([(sides[2], 0)], [("{", [index], [cases])])
            writer.bound([(sides[0], 0)], [("[", [(sides[0].minus, 1), (sides[1], 1), (sides[2], 1)])])
        return []

    return element, prover.need([], prove)


class MultisetRules:
    """As `reasons.py` has them, each under the name of its propagator."""

    def __init__(self, meanings: Meanings, origin: Origin) -> None:
        self._meanings, self._graph, self._origin = meanings, meanings.graph, origin

    def tally(self, condition: views.Literal, measures: list[int], shape: Any, pairs: Any, limit: int) -> str:
        terms, columns = self._meanings.terms(measures), [self._meanings.terms(pair) for pair in pairs]
        whole = self._graph.added([*terms, *[summand(self._graph, shape, *column) for column in columns]])
        for need in self._origin[1]:
            self._meanings.prover.ensure(need)
        given = [*terms, *[x for column in columns for x in column]]
        return rule_of_bound(self._meanings, condition, (whole.minus, -limit), given, self._origin)

    def overlap(self, cells: list[int], row_count: int, limit: int) -> Callable[[int], str]:
        graph, rows = self._graph, split_rows(self._meanings.terms(cells), row_count)

        def of_pair(pair: int) -> str:
            x, y = rows[pair // row_count], rows[pair % row_count]
            shared = graph.added(map(graph.smallest, zip(x, y, strict=True)))
            return rule_of_bound(self._meanings, TRUE, (shared.minus, -limit), [*x, *y], self._origin)

        return _cached(of_pair)

    def _if_present(self, x: Term, weight: int, constant: int) -> Term:
        """0 for an absent element, and else weight * x + constant."""
        graph = self._graph
        return graph.chosen(
            graph.at_least(x, 1), 0, [graph.constant(0), graph.total([(weight, x)], constant)]
        )

    def _rule_of(self, parts: Parts, given: list[int]) -> str:
        literal, terms = (parts.whole().minus, 0), self._meanings.terms(given)
        return rule_of_bound(self._meanings, TRUE, literal, terms, self._origin, parts.method())

    def capacity(self, counts: list[int], cardinality: int, variety: int) -> Callable[[int], str]:
        def at_price(price: int) -> str:
            parts = Parts(self._meanings, self._origin)
            parts.add_measure(int(price >= 0), cardinality, counts, None, False)
            parts.add_measure(-abs(price), variety, counts, None, True)
            for element, x in enumerate(self._meanings.terms(counts)):
                term = self._if_present(x, -1, price) if price >= 0 else self._graph.at_least(x, 1)
                parts.add_term(element, 1, term, [x])
            return self._rule_of(parts, [*counts, cardinality, variety])

        return _cached(at_price)

    def knapsack(self, pairs: list[views.Term], total: int, unit: int, measure: int) -> Callable[[Any], str]:
        weights, counts = [weight for weight, _ in pairs], [count for _, count in pairs]

        def at_price(price: tuple[int, int]) -> str:
            (cost, gain), parts = price, Parts(self._meanings, self._origin)
            parts.add_measure(-gain, total, counts, weights, True)
            parts.add_measure(cost * (unit or 1), signed(unit, measure), counts, None, bool(unit))
            for element, x in enumerate(self._meanings.terms(counts)):
                term = self._if_present(x, 0 if unit else -cost, gain * weights[element] - cost * unit)
                parts.add_term(element, 1, term, [x])
            return self._rule_of(parts, [*counts, total, measure])

        return _cached(at_price)

    def supply(
        self, cells: Any, factors: list[int], results: list[int], measures: list[int]
    ) -> Callable[[Any], str]:
        """Each element costs at least so much, by a search over its counts. The rows cannot pay for all."""
        meanings, graph, writer = self._meanings, self._graph, self._meanings.writer
        columns, ks = [meanings.terms(column) for column in cells], meanings.terms(factors)
        priced = [[*column, *[graph.at_least(x, 1) for x in column]] for column in columns]
        shortfalls = []
        for column, result in zip(columns, results, strict=True):
            supplied = graph.added(map(graph.product, column, ks))
            tie = meanings.tie(result, supplied, self._origin)
            moves = [*refreshes(supplied.minus, set(map(base, [*column, *ks]))), tie]
            shortfalls.append((writer.text(column), writer.rule(moves)))
        limits = []
        for axis, measure in enumerate(measures):
            total = graph.added(each[axis] for each in priced)
            if meanings.term(measure).lower() >= total.upper():
                limits.append([total.minus])
            else:
                limits.append([meanings.term(measure).minus, meanings.tie(measure, total, self._origin)])
        names = [writer.text(each) for each in priced]

        def at_prices(case: tuple[list[int], list[int]]) -> str:
            (prices, costs), moves, combined = case, [], []
            weights, scratch = " ".join(map(str, prices)), writer.scratch(len(costs))
            for name, args, cost, (counts, shortfall) in zip(scratch, names, costs, shortfalls, strict=True):
                writer.write(f"term {name} sum {weights} 0 : {args}\n")
                moves.append(f"( {name} {cost} {{ {counts} : {name} {shortfall} }} )")
                combined.append(f"{name} 1")
            combined += [
                writer.pairs([(x, price) for x in each])
                for price, each in zip(prices, limits, strict=True)
                if price
            ]
            return f"{' '.join(moves)} [ {' '.join(combined)} ]"

        return at_prices
