"""Follows the LP's pool, and proves a row once an inference rests on it. A row without a proof is dropped.

An inference is one aggregation of rows. A cut, like a tightened row, holds on both sides of a split, and on
each side it follows by one aggregation. Their terms stay out of the logger's graph, and the checker is told
to forget them when the pool does, so memory stays flat.
"""

from __future__ import annotations

from bisect import bisect_left

from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.inequalities import added_up
from fzn_multiset.engine.views import minus, negated
from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from fzn_multiset.certify.inequalities import Atom, Inequalities
    from fzn_multiset.engine.views import Literal
    from fzn_multiset.lp.columns import Columns
    from fzn_multiset.lp.pool import Pool

    # Columns with their weights.
    Terms = Sequence[tuple[int, int]]
    # One side of a split: the weights of the denied cut, of that side's own inequality, and of some rows.
    Case = tuple[int, int, Sequence[tuple["Fact | None", int]]]


class Fact:
    """One side of a row. Once the `needs` have names, `prove` names a sum whose lower bound says so."""

    __slots__ = ("name", "needs", "prove", "unused")

    def __init__(self, prove: Callable[[], str] | None, needs: Sequence[Fact | None] = ()) -> None:
        self.prove, self.needs, self.name = prove, needs, ""
        # Where its name goes when it is freed.
        self.unused: list[str] | None = None

    def __del__(self) -> None:
        if self.unused is not None:
            self.unused.append(self.name)


class _Row:
    __slots__ = ("facts", "high", "low", "terms")

    def __init__(self, terms: Terms, low: Any, high: Any, facts: tuple[Fact | None, Fact | None]) -> None:
        # The fact for the low side comes first.
        self.terms, self.low, self.high, self.facts = terms, low, high, facts


_UNKNOWN = _Row((), None, None, (None, None))


class _Atoms(dict[int, "Atom"]):
    """What each column stands for."""

    def __init__(self, columns: Columns, inequalities: Inequalities) -> None:
        self._listed, self._inequalities = columns.listed, inequalities

    def __missing__(self, column: int) -> Atom:
        each, inequalities = self._listed[column], self._inequalities
        self[column] = inequalities.truth(each) if isinstance(each, tuple) else inequalities.value(each)
        return self[column]


class Scribe:
    def __init__(
        self, pool: Pool, columns: Columns, inequalities: Inequalities, fact_of_cut: Callable[..., Fact]
    ) -> None:
        self._pool, self._columns, self._fact_of_cut = pool, columns, fact_of_cut
        self._notary, self._writer = inequalities.notary, inequalities.writer
        self.atoms = _Atoms(columns, inequalities)
        self._rows: list[_Row] = []
        # The numbers of the rows that have turned out to have no proof.
        self.lost: set[int] = set()
        self._unused: list[str] = []
        # The propagator's stack of inequalities: their heads, and their rows or the name of their rule.
        self._heads: list[int] = []
        self._inferences: list[Any] = []
        # Without a bound, a rounding error in a multiplier would make each inference rest on a limit.
        self._is_bounded = all(
            self._upper(each, 1) < INFINITE > self._upper(each, -1) for each in self._all()
        )

    def _all(self) -> range:
        return range(self._pool.column_count if self._notary.store.has_limits else 0)

    def add(self, terms: Terms, low: Any, high: Any, below: Fact | None, above: Fact | None) -> None:
        self._rows.append(_Row(terms, low, high, (below, above)))

    def _row(self, number: int) -> _Row:
        return self._rows[number] if number < len(self._rows) else _UNKNOWN

    def _add_cut(self, fact_of: Callable[[Terms, int], Fact | None]) -> None:
        """For the pool's last row."""
        number = self._pool.row_count - 1
        terms, _, high, _ = self._pool.row(number)
        assert high is not None
        self._rows += [_UNKNOWN] * (number - len(self._rows))
        self.add(terms, None, high, None, fact_of(terms, high))

    # Inferences.

    def accepts(self, head: int, multiples: list[tuple[int, int]]) -> bool:
        """Whether the propagator may use this sum of rows. A positive multiple takes the high side."""
        if not self._notary.is_logging():
            return True
        if not self._is_bounded:
            return bool(self._notary.context.may_use("the LP's bounds on unbounded variables"))
        rows, lost = self._rows, len(self.lost)
        rows += [_UNKNOWN] * (self._pool.row_count - len(rows))
        for number, multiple in multiples:
            fact = rows[number].facts[multiple > 0]
            if not ((fact is not None and fact.name) or self._is_proved(fact)):
                self.lost.add(number)
                self._notary.context.may_use("some rows of the LP")
        depth = bisect_left(self._heads, head)
        self._heads[depth:], self._inferences[depth:] = [head], [multiples]
        return len(self.lost) == lost

    def rule_of(self, head: int) -> str:
        """Each depth of the stack has one name, so a new rule frees the one before."""
        depth = bisect_left(self._heads, head)
        if not self._notary.is_logging():
            return ""
        if not isinstance(multiples := self._inferences[depth], str):
            rows: Any = self._rows
            sums = " ".join(
                [f"{rows[number].facts[each > 0].name} {abs(each)}" for number, each in multiples]
            )
            self._inferences[depth] = f"a{depth}"
            self._writer.write(f"rule a{depth} | {sums} |\n")
        return self._inferences[depth]  # type: ignore[no-any-return]

    def _is_proved(self, wanted: Fact | None) -> bool:
        """Proves it, and first what it needs."""
        waiting = [wanted] if wanted else []
        while waiting:
            fact = waiting[-1]
            if unsettled := [each for each in fact.needs if each is not None and each.prove is not None]:
                waiting += unsettled
                continue
            if waiting.pop().prove is not None and all(each and each.name for each in fact.needs):
                try:
                    fact.name = fact.prove()  # type: ignore[misc]
                    fact.unused = self._unused if fact.name.startswith("n") else None
                except Unjustified:
                    pass
            fact.prove, fact.needs = None, ()
        return wanted is not None and bool(wanted.name)

    # Lines.

    def _declare(self, name: str, terms: Iterable[tuple[int, int]], high: int) -> int:
        """Names a sum, and gives the lower bound that it has where terms <= high."""
        atoms = self.atoms
        weights, constant = added_up([(weight, atoms[column]) for column, weight in terms])
        numbers = " ".join([str(-weight) for weight in weights.values()])
        # The 1 keeps a lone term inside a sum.
        self._writer.write(f"term {name} sum {numbers} 1 : {' '.join(map(self._writer.name, weights))}\n")
        return 1 + constant - high

    def _conclude(self, terms: Terms, high: int, chain: Callable[[str], str]) -> str:
        """`chain` gets the name of the sum that says that terms <= high does not hold."""
        writer = self._writer
        if self._unused:
            writer.line("forget", *self._unused)
            self._unused.clear()
        name: str = writer.new_name("n")
        text = chain(f"-{name}")
        writer.write(f"bound {name} {self._declare(name, terms, high)} : {text}\n")
        return name

    def derive(self, terms: Terms, high: int, divisor: int, sums: Sequence[tuple[str, int]]) -> str:
        """The row is the sums, added up and divided."""
        return self._conclude(terms, high, lambda denied: _aggregation([(denied, divisor), *sums]))

    def _by_split(
        self, terms: Terms, high: int, split: Callable[[], tuple[Terms, int]], within: Case, beyond: Case
    ) -> Fact:
        def chain(denied: str) -> str:
            name = self._writer.new_name("n")
            least = self._declare(name, *split())
            first, second = [
                _aggregation([(denied, own), (side, weight), *[(fact.name, w) for fact, w in rows]])  # type: ignore[union-attr]
                for side, (own, weight, rows) in ((name, within), (f"-{name}", beyond))
            ]
            self._unused.append(name)
            return f"( -{name} {1 - least} {first} ) {second}"

        return Fact(
            lambda: self._conclude(terms, high, chain), [fact for fact, _ in (*within[2], *beyond[2])]
        )

    # What the pool's users tell.

    def see_cut(self, *cut: Any) -> None:
        self._add_cut(lambda terms, high: self._fact_of_cut(terms, high, *cut))

    def see_rounding(
        self,
        multiples: list[tuple[int, int]],
        columns: list[tuple[int, int]],
        slacks: dict[int, tuple[int, int, int]],
        limit: int,
        divisor: int,
        rest: int,
        unit: int,
        shrinkage: int,
    ) -> None:
        """The split is columns + slacks <= limit. A slack has a sign, and its weights in split and cut.

        Within the split, the cut's weights are no larger than the split's. Beyond it, the rounded sum less
        `rest` times the split gives the cut. See `lp/rounding.py` for the rest of the numbers.
        """
        within, beyond, parts = [], [], []
        for number, multiple in multiples:
            row, (sign, rounded, weight) = self._row(number), slacks.get(number, (0, 0, 0))
            if rounded:
                parts.append((row, sign, rounded))
            if factor := sign * (unit * rounded - weight):
                within.append((row.facts[factor < 0], abs(factor)))
            if factor := -unit * multiple - sign * ((divisor - rest) * weight + unit * rest * rounded):
                beyond.append((row.facts[factor < 0], abs(factor)))

        def split() -> tuple[Terms, int]:
            terms, high = list(columns), limit
            for row, sign, rounded in parts:
                if row is _UNKNOWN:
                    raise Unjustified
                terms += [(column, sign * rounded * weight) for column, weight in row.terms]
                high += sign * rounded * (row.low if sign > 0 else row.high)
            return terms, high

        cases = (shrinkage, unit, within), (shrinkage * (divisor - rest), unit * rest, beyond)
        self._add_cut(lambda terms, high: self._by_split(terms, high, split, *cases))

    def see_lifting(self, side: int, source: int) -> None:
        """While the probe is on. Its reasons may soon be forgotten, so this cut is proved at once."""
        literal = self._columns.listed[side >> 1]
        probe = self._writer.pairs([self._notary.literal(literal if side & 1 else negated(literal))])
        rows = [self._row(source >> 1).facts[source & 1]] if source >= 0 else []

        def fact_of(terms: Terms, high: int) -> Fact:
            def chain(denied: str) -> str:
                sums = [(denied, 1), *[(fact.name, 1) for fact in rows if fact]]
                bounds = [bound for each in terms if (bound := self._bound_now(*each))]
                moves = " ".join(self._notary.recorder.moves_behind(bounds))
                return f"( {probe} {_aggregation(sums)} ) {moves} {denied[1:]}"

            fact = Fact(lambda: self._conclude(terms, high, chain), rows)
            self._is_proved(fact)
            return fact

        if self._notary.is_logging():
            self._add_cut(fact_of)

    def _bound_now(self, column: int, weight: int) -> Literal | None:
        """The literal that keeps this term from being larger."""
        each, store = self._columns.listed[column], self._notary.store
        if isinstance(each, tuple):
            view, bound = negated(each) if weight > 0 else each
            return (view, bound) if store.bounds(view)[0] >= bound else None
        view = minus(each) if weight > 0 else each
        return view, store.bounds(view)[0]

    def see_failed_probe(self, literal: Literal) -> None:
        notary = self._notary
        if self._notary.is_logging():
            try:
                self._writer.bound([notary.literal(negated(literal))], notary.recorder.moves_to_conflict())
            except Unjustified as failure:
                notary.give_up(failure)

    def discard_lost(self) -> None:
        for number in self.lost:
            self._pool.discard(number)
        self.lost.clear()

    def see_rewriting(self, old_numbers: list[int]) -> None:
        self._rows = [self._restated(self._row(old), number) for number, old in enumerate(old_numbers)]

    def _restated(self, old: _Row, number: int) -> _Row:
        """A fact still serves a row that has only lost fixed columns: an aggregation knows their values."""
        terms, low, high, _ = self._pool.row(number)
        if terms == old.terms:
            return old if (low, high) == (old.low, old.high) else _Row(terms, low, high, old.facts)
        if not (terms and old.terms):
            return _UNKNOWN
        weights = dict(old.terms)
        sign = 1 if weights[terms[0][0]] * terms[0][1] > 0 else -1
        if all(sign * weights[column] == weight for column, weight in terms):
            return _Row(terms, low, high, old.facts[::sign])  # type: ignore[arg-type]
        # No weight stays above what the old row could be exceeded by. Either all those terms are at their
        # most, or one is not, and then the row cannot be exceeded.
        most = sum([abs(weight) * self._upper(column, sign * weight) for column, weight in old.terms])
        excess = most - (old.high if sign > 0 else -old.low)
        large = [(column, 1 if w > 0 else -1) for column, w in terms if abs(weights[column]) > excess]
        split = large, sum([self._upper(*each) for each in large]) - 1
        divisor = min(abs(weights[terms[0][0]]), excess) // abs(terms[0][1])
        cases = (divisor, excess, ()), (divisor, max(map(abs, weights.values())), [(old.facts[sign > 0], 1)])
        assert high is not None
        return _Row(terms, low, high, (None, self._by_split(terms, high, lambda: split, *cases)))

    def _upper(self, column: int, weight: int) -> int:
        """At the root, of the column with the weight's sign."""
        each, columns = self._columns.listed[column], self._columns
        if isinstance(each, tuple):
            view, bound = each
            return int(columns.upper(view) >= bound) if weight > 0 else -int(columns.lower(view) >= bound)
        return int(columns.upper(each) if weight > 0 else -columns.lower(each))


def _aggregation(sums: Iterable[tuple[str, int]]) -> str:
    return f"| {' '.join([f'{name} {weight}' for name, weight in sums if weight])} |"
