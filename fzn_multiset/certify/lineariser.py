"""Builds the LP as usual, and notes for each row how to prove it, should that ever be needed."""

from __future__ import annotations

from functools import partial

from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.inequalities import Inequalities
from fzn_multiset.certify.literals import Pairs
from fzn_multiset.certify.products import by_product
from fzn_multiset.certify.rows import Fact, Scribe
from fzn_multiset.engine.inventory import describe_propagators
from fzn_multiset.engine.views import TRUE, minus, plain
from fzn_multiset.lp.lineariser import Lineariser

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from fzn_multiset.certify.inequalities import Claim, Way
    from fzn_multiset.certify.prover import Origin
    from fzn_multiset.engine.description import Step
    from fzn_multiset.engine.views import Literal, Term
    from fzn_multiset.lp.lineariser import Shape
    from fzn_multiset.lp.pool import Pool
    from fzn_multiset.search.problem import Problem

# A failed search for a proof is dear, so it gives up on a kind of row that fails so much more than it works.
_MOST_FAILURES = 5


class NotedLineariser(Lineariser):
    def __init__(self, problem: Problem, notary: Any) -> None:
        self._notary, self._ways = notary, Inequalities(notary)
        # Of the rows that are being made. Without a way of their own, they are proved value by value.
        self._origin: Origin = notary.origin
        self._way: Way | None = None
        # By a lookup's result, by the variables of a product or a group, and by the id of a circuit's loops.
        self._origins: dict[object, Origin] = {}
        self._are_clauses = False
        # For each shape and sign, the least limit, and the inequality that gave it.
        self._sources: dict[tuple[Shape, int], tuple[Any, ...]] = {}
        self._balances: dict[tuple[type, str], int] = {}
        super().__init__(problem)

    def pool(self, local_rows: int = 0) -> Pool:
        pool = super().pool(local_rows)
        self._scribe = pool.scribe = self._notary.scribe = Scribe(
            pool, self.columns, self._ways, self._see_cut
        )
        for number in range(pool.row_count):
            terms, low, high, _ = pool.row(number)
            shape = tuple(terms)
            self._scribe.add(terms, low, high, *[self._side(shape, sign) for sign in (-1, 1)])
        return pool

    def _side(self, shape: Shape, sign: int) -> Fact | None:
        source = self._sources.pop((shape, sign), None)
        return Fact(partial(self._prove, shape, sign, *source)) if source else None

    def _see_cut(
        self, shape: Any, high: int, terms: Sequence[Term], steps: Sequence[Step], limit: int, ground: Any
    ) -> Fact:
        (kind, *parts), ways, origin = ground, self._ways, self._notary.origin
        way: Way | None = None
        if kind == "clique":
            way = self._pairs.by_conflicts
        elif kind == "product":
            origin = self._origins[tuple(parts)]
            way = partial(by_product, ways, tuple(parts), origin)
        elif kind == "subtour":
            origin = self._origins[id(parts[0])]
            way = partial(ways.by_leaving, *parts, origin)  # type: ignore[call-arg]
        elif kind == "hull":
            way = partial(ways.by_function, view=parts[0])
        elif kind == "crowded":
            origin = self._origins[frozenset(map(plain, parts[0]))]
            way = partial(ways.by_crowding, origin=origin)
        return Fact(partial(self._prove, shape, 1, high, 1, terms, steps, limit, way, origin))

    def _prove(
        self,
        shape: Shape,
        sign: int,
        high: int,
        divisor: int,
        terms: Sequence[Term],
        steps: Sequence[Step],
        limit: int,
        way: Way | None,
        origin: Origin,
    ) -> str:
        """The row is the inequality, restated in columns and divided."""
        ways, way = self._ways, way or partial(self._ways.by_values, origin=origin)
        kind = type(origin[0].constraint), getattr(way, "func", way).__name__  # type: ignore[union-attr]
        balance = self._balances.get(kind, _MOST_FAILURES)
        if balance <= 0:
            raise Unjustified
        self._balances[kind] = balance - 1
        total = ways.proved(ways.claim(terms, steps, limit), way)
        self._balances[kind] = balance + 1
        sums: list[tuple[str, int]] = [(ways.writer.name(total), 1)]
        mentions = [
            (weight, ways.value(view), self.columns.of_view(view)) for weight, view in terms if weight
        ]
        mentions += [(w, ways.truth(each), self.columns.of_literal(each)) for w, each in steps if w]
        for weight, atom, (constant, factor, column) in mentions:
            own = self._scribe.atoms[column] if factor else atom
            if own[2] is not atom[2]:
                side = 1 if weight > 0 else -1
                tie = ways.claim((), (), -side * constant, [(side * factor, own), (-side, atom)])
                total = ways.proved(tie, partial(self._pairs.by_equivalence, column=column))
                sums.append((ways.writer.name(total), abs(weight)))
        if len(sums) == divisor == 1:
            return sums[0][0]
        return self._scribe.derive([(column, sign * weight) for column, weight in shape], high, divisor, sums)

    def _row(self, terms: Sequence[Term], steps: Sequence[Step], limit: int) -> Shape | None:
        pairs, high = self.columns.restate(terms, steps, limit)
        shape = self._keep(pairs, high)
        if shape:
            sign, divisor = 1 if pairs[0][1] > 0 else -1, abs(pairs[0][1]) // shape[0][1]
            known = self._sources.get((shape, sign))
            if known is None or high // divisor < known[0]:
                way = self._way_of_clauses(terms, steps) if self._are_clauses else self._way
                origin = (
                    self._origins.get(plain(terms[0][1]), self._origin) if terms and not way else self._origin
                )
                self._sources[shape, sign] = high // divisor, divisor, terms, steps, limit, way, origin
        return shape

    def _way_of_clauses(self, terms: Sequence[Term], steps: Sequence[Step]) -> Way:
        if steps and steps[0][0] > 0:
            return self._pairs.by_conflicts
        literals = [*[(view, self._lower(view) + 1) for _, view in terms], *[each for _, each in steps]]
        return partial(self._ways.by_clause, literals=literals)

    # Each of these tells where the next rows come from.

    def _merge_equivalents(self, clauses: list[list[Literal]]) -> list[list[Literal]]:
        self._pairs = Pairs(self._ways, self.columns, clauses)
        return super()._merge_equivalents(clauses)

    def _hear_propagators(self) -> None:
        def announce(number: int) -> None:
            self._origin = self._notary.origin_of(number)

        describe_propagators(self._store, self, announce)
        self._origin = self._notary.origin

    def _add_clauses(self, clauses: list[list[Literal]]) -> None:
        self._are_clauses = True
        super()._add_clauses(clauses)
        self._are_clauses = False

    def at_most(
        self, terms: Sequence[Term], limit: int, condition: Literal = TRUE, steps: Sequence[Step] = ()
    ) -> None:
        way = self._way
        if not steps:
            self._way = partial(
                self._ways.by_sum, terms=terms, limit=limit, condition=condition, origin=self._origin
            )
        self._limit = limit
        super().at_most(terms, limit, condition, steps)
        self._way = way

    def _with_tables(
        self, terms: Sequence[Term], steps: Sequence[Step]
    ) -> tuple[Sequence[Term], Sequence[Step]]:
        restated = super()._with_tables(terms, steps)
        ways, limit = self._ways, self._limit
        way = self._way or partial(ways.by_values, origin=self._origin)

        def by_tables(claim: Claim) -> None:
            totals = [(ways.proved(ways.claim(terms, steps, limit), way), 1)]
            for weight, view in terms:
                if minus(view) in tables:
                    weight, view = -weight, minus(view)
                if view in tables:
                    sign = 1 if weight > 0 else -1
                    entry = ways.claim(
                        [(-sign, view)], [(sign * value, each) for value, each in tables[view]], 0
                    )
                    by_values = partial(ways.by_values, origin=self._origins[plain(view)])
                    totals.append((ways.proved(entry, by_values), abs(weight)))
            ways.by_adding(claim, totals)

        if len(restated[0]) < len(terms):
            tables, self._way = self._tables.copy(), by_tables
        return restated

    def lookup(self, result: int, selectors: Sequence[Literal], values: Sequence[int]) -> None:
        origin, self._origin = self._origin, self._notary.origin_of_link(selectors)
        super().lookup(result, selectors, values)
        self._origins.setdefault(plain(result), self._origin)
        self._origin = origin

    def product(self, x: int, y: int, result: int) -> None:
        self._origins[x, y, result] = self._origin
        self._way = partial(by_product, self._ways, (x, y, result), self._origin)
        super().product(x, y, result)
        self._way = None

    def distinct(self, views: Sequence[int]) -> None:
        self._origins[frozenset(map(plain, views))] = self._origin
        super().distinct(views)

    def circuit(self, loops: Sequence[Literal], arcs: Sequence[dict[int, Literal]]) -> None:
        self._origins[id(loops)] = self._origin
        super().circuit(loops, arcs)

    def _one_taker_each(self, views: Sequence[int]) -> None:
        named = [(view, self.columns.value_literals(view)) for view in views]

        def by_one_taker(claim: Claim) -> None:
            literals = [literal for _, literal in claim.steps]
            for value in dict.fromkeys([v for _, each in named for v in each if each[v] == literals[0]]):
                if [each[value] for _, each in named if value in each] == literals:
                    takers = [view for view, each in named if value in each]
                    self._ways.by_one_taker(claim, value, takers, self._origins[frozenset(map(plain, views))])
                    return

        self._way = by_one_taker
        super()._one_taker_each(views)
        self._way = None

    def _may_drop_aliases(self) -> bool:
        """They stay, so that each row is one step from what it was read off."""
        return bool(self._notary.context.may_use("the LP's removal of aliases"))
