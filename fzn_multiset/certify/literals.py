"""What the engine's pairs say of the LP's steps: which literals share a column, and which conflict."""

from __future__ import annotations

from functools import cached_property

from fzn_multiset.engine.views import negated, plain
from fzn_multiset.proof.graph import positive

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.certify.inequalities import Claim, Inequalities
    from fzn_multiset.certify.writer import Move
    from fzn_multiset.engine.views import Literal
    from fzn_multiset.lp.columns import Affine, Columns


class Pairs:
    def __init__(self, inequalities: Inequalities, columns: Columns, clauses: list[list[Literal]]) -> None:
        self._inequalities, self._columns = inequalities, columns
        self._pairs = [clause for clause in clauses if len(clause) == 2]
        self._rules: dict[int, list[Move]] = {}

    @cached_property
    def _by_columns(self) -> dict[frozenset[Affine | None], list[list[Literal]]]:
        found: dict[frozenset[Affine | None], list[list[Literal]]] = {}
        for pair in self._pairs:
            found.setdefault(frozenset(map(self._columns.known_literal, pair)), []).append(pair)
        return found

    def _spreading(self, column: int) -> list[Move]:
        """The moves that decide all the column's literals from any one: up a tree of pairs, and down."""
        if column not in self._rules:
            pairs = self._by_columns.get(frozenset([(0, 1, column), (1, -1, column)]), [])
            around: dict[int, list[list[Literal]]] = {}
            for pair in pairs:
                for view, _ in pair:
                    around.setdefault(plain(view), []).append(pair)
            order = pairs[:1]
            for pair in order:
                for view, _ in pair:
                    order += around.pop(plain(view), ())
            names = list(dict.fromkeys(map(self._inequalities.clause, order)))
            self._rules[column] = []
            if names:
                writer, text = self._inequalities.writer, " ".join([*reversed(names), *names])
                self._rules[column] = [name := writer.rule([text])]
                writer.named[name] = self._inequalities.chain(text)
        return self._rules[column]

    def by_equivalence(self, claim: Claim, column: int) -> None:
        """The claim compares two spellings of the column."""
        cases = list(positive(claim.total).args)
        self._inequalities.attempt(claim, [("{", cases, [*self._spreading(column), claim.total])])

    def by_conflicts(self, claim: Claim) -> None:
        """At most one step holds: each in turn would exclude all the later ones."""
        inequalities, of_literal = self._inequalities, self._columns.of_literal
        literals = [literal for _, literal in claim.steps]
        denials = [inequalities.notary.literal(negated(each)) for each in literals]
        affines = [of_literal(negated(each)) for each in literals]
        spreadings = [self._spreading(column) if weight else [] for _, weight, column in affines]
        moves = []
        for first, denial in enumerate(denials):
            chain = list(spreadings[first])
            for second in range(first + 1, len(literals)):
                # Two values of one variable need no pair.
                pairs = self._by_columns.get(frozenset([affines[first], affines[second]]), [])
                names = [inequalities.clause(pair) for pair in pairs[:1]]
                if names and not spreadings[second]:
                    chain += names
                else:
                    chain.append(("(", *denials[second], [*spreadings[second], *names]))
            moves.append(("(", *denial, [*chain, claim.total]))
        inequalities.attempt(claim, [*moves, claim.total])
