"""States the rows of a packing in a proof: which terms they have, and what each row is known to meet."""

from __future__ import annotations

from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.prover import Prover, Scope
from fzn_multiset.certify.refuter import by_trying_all
from fzn_multiset.certify.regions import Region
from fzn_multiset.certify.writer import Literal
from fzn_multiset.model.arithmetic import Absolute, Product
from fzn_multiset.model.constraints import AT_MOST, Clause, Linear
from fzn_multiset.model.variables import INFINITE, Variable
from fzn_multiset.proof import BadStep
from fzn_multiset.proof.graph import constant_of, is_constant, positive
from fzn_multiset.proof.rows import Group, below, substituted
from fzn_multiset.proof.terms import ENDLESS, Term
from fzn_multiset.proof.totals import Column, Total, written_out

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Wherever their arguments have single values, so do these. A row's other terms count as its leaves.
_EXACT = ("sum", "step", "member", "max", "product", "element", "compare")
# A sum is done without if its proof takes more cases of the logger's search, or more values of one term.
_MOST_CASES, _MOST_VALUES = 100, 2000
# A total with more values would make pricing slow, if it were an item.
_WIDEST_ITEM = 64


class Rows:
    """`columns` has, for each group, the total at each place of its rows, and last that of the number 1."""

    def __init__(self, prover: Prover, programme: Any) -> None:
        self._prover, self._graph, self._writer = prover, prover.graph, prover.writer
        self._programme, self._packing = programme, programme.packing
        self._invented: dict[int, Term] = {
            member.index: prover.reading.members(x)[element]
            for x, members in self._packing.members.items()
            for element, member in members.items()
            if member.index >= self._packing.model_count
        }
        groups = self._packing.groups
        self.forms: list[list[Any]] = [[] for _ in groups]
        for form in [each for family in programme.families for each in family.forms]:
            self.forms[form.group].append(form)
        # The places that a mode fixes, with those that say whether the row is a given one.
        self.tops = [
            sorted(group.unplaced.difference(group.shared).union(*[each.branched for each in forms]))
            for group, forms in zip(groups, self.forms, strict=True)
        ]
        cells = [[list(map(self.term, row)) for row in group.rows] for group in groups]
        self._written_out = list(map(self._write_out_totals, groups, cells))
        leaves = list(map(self._leaves, cells))
        self._homes = self._find_homes(
            [[rows[0][at] for at in own] for rows, own in zip(cells, leaves, strict=True)]
        )
        given: list[list[Literal]] = [[] for _ in groups]
        for term, bound in prover.reading.given.items():
            home = 0 if is_constant(term) else self._homes.get(positive(term), 0)
            while home:
                given[(home & -home).bit_length() - 1].append((term, bound))
                home &= home - 1
        self.columns = [
            self._state(*each) for each in zip(range(len(groups)), cells, leaves, given, strict=True)
        ]

    def term(self, number: int) -> Term:
        """Of one of the packing's variables, some of which the model lacks."""
        if number < self._packing.model_count:
            return self._prover.reading.term(self._packing.variables[number])
        if number not in self._invented:
            self._invented[number] = self._invent(self._packing.definitions.get(number))
        return self._invented[number]

    def _operand(self, x: Any) -> Term:
        return self.term(x.index) if isinstance(x, Variable) else self._graph.constant(int(x))

    def _invent(self, definition: Any) -> Term:
        graph, term = self._graph, self._operand
        match definition:
            case Linear(weights, xs, relation, limit):
                weighted = zip(weights, map(term, xs), strict=True)
                return (graph.sum_at_most if relation == AT_MOST else graph.sum_equals)(weighted, limit)
            case Product(x, y):
                return graph.product(term(x), term(y))
            case Absolute(x):
                return graph.magnitude(term(x))
            case Clause(xs):
                return graph.any_of(map(term, xs))
            case (weights, xs):
                return graph.total(zip(weights, map(term, xs), strict=True))
        raise Unjustified

    def prove(self, term: Term, bound: int, cases: Term | None = None) -> bool:
        """Whether the bound is now known. If all else fails, each value of `cases` is taken by itself."""
        prover, literal, origin = self._prover, (term, bound), (Scope(None), ())
        most, prover.most_cases = prover.most_cases, _MOST_CASES
        try:
            if term.lower() < bound and not (self._follows_from_one(literal) or self._is_gated(literal)):
                try:
                    prover.most_cases = 0 if cases else _MOST_CASES
                    prover.bound(term, bound, origin)
                except Unjustified:
                    if cases is None or cases.upper() - cases.lower() > _MOST_VALUES:
                        raise
                    prover.most_cases, values = _MOST_CASES, range(cases.lower(), cases.upper() + 1)
                    clauses = [
                        prover.clause([(cases, x + 1), (cases.minus, 1 - x), literal], origin) for x in values
                    ]
                    self._writer.bound([literal], [("{", [cases], clauses)])
        except Unjustified:
            return False
        finally:
            prover.most_cases = most
        return True

    def _is_gated(self, literal: Literal) -> bool:
        """Whether it says that each of n truths implies one more, whose weight is n. Each does by itself."""
        (term, bound), (_, weighted, constant) = literal, written_out([(1, literal[0])])
        gates, truths = [x for w, x in weighted if w > 0], [x for w, x in weighted if w == -1]
        is_such = sorted([w for w, _ in weighted]) == [*[-1] * len(truths), len(truths)] and bound <= constant
        if not is_such or len(truths) < 2 or any(x.span != (0, 1) for _, x in weighted):
            return False
        clauses = [self._prover.clause([(x.minus, 0), (gates[0], 1)], (Scope(None), ())) for x in truths]
        self._writer.bound([literal], [("{", gates, [*clauses, term])])
        return True

    def _follows_from_one(self, literal: Literal) -> bool:
        """From the values of one variable, as when it picks a row."""
        region = Region()
        region.add([literal[0]], ())
        free = [x for x in region.parents if x not in region.opened and x.lower() < x.upper()]
        if len(free) != 1 or free[0].upper() - free[0].lower() > _MOST_VALUES:
            return False
        with self._prover.denying([literal]) as is_done:
            moves = [] if is_done else by_trying_all(region, free, self._graph.trail)
        self._writer.bound([literal], moves)
        return True

    def _write_out_totals(self, group: Any, rows: list[list[Term]]) -> set[int]:
        """A wide variable that is just the total of a sum becomes that sum. Gives the places of such."""
        first, places = rows[0], set()
        needed = {positive(x) for term in below(first, ()) for x in term.args}
        for each in group.linears:
            at = max(each.terms, key=lambda place: first[place].upper() - first[place].lower())
            x, own = first[at], each.terms[at]
            is_wide = x.op == "variable" and x.upper() - x.lower() > _WIDEST_ITEM
            if (
                is_wide
                and each.low == each.high
                and abs(own) == 1
                and x not in needed
                and at not in group.shared
            ):
                places.add(at)
                needed.update([positive(first[place]) for place in each.terms])
                for row in rows:
                    others = [(-own * w, row[place]) for place, w in each.terms.items() if place != at]
                    row[at] = self._graph.total(others, own * each.low)
        return places

    def _leaves(self, rows: list[list[Term]]) -> list[int]:
        """The places whose terms do not follow from the others, or not in the same way in every row."""
        first, known = rows[0], set(map(positive, rows[0]))
        places = set({positive(x): at for at, x in enumerate(first) if not self._follows(x, known)}.values())
        while True:
            leaves = sorted(places)
            sources = [first[at] for at in leaves]
            terms = below(first, set(map(positive, sources)))
            for row in rows:
                images = substituted(self._graph, terms, sources, [row[at] for at in leaves])
                if odd := [at for at, x in enumerate(first) if images[x] is not row[at] and at not in places]:
                    places.add(min(odd, key=lambda at: abs(first[at].serial)))
                    break
            else:
                return leaves

    def _follows(self, term: Term, known: set[Term]) -> bool:
        parts = below(positive(term).args, known)
        return all(each.op in _EXACT for each in (positive(term), *parts))

    def _find_homes(self, leaves: list[list[Term]]) -> dict[Term, int]:
        """For each term, a bit for each group from whose first row's leaves it follows."""
        homes: dict[Term, int] = {}
        for number, own in enumerate(leaves):
            for leaf in map(positive, own):
                homes[leaf] = homes.get(leaf, 0) | 1 << number
        for term in self._prover.reading.terms:
            if term.op not in ("variable", "quotient"):
                home = (1 << len(leaves)) - 1
                for x in term.args:
                    if not (home := home & homes.get(positive(x), 0)):
                        break
                homes[term] = homes.get(term, 0) | home
        return homes

    def _state(
        self, number: int, rows: list[list[Term]], places: list[int], given: list[Literal]
    ) -> list[Total]:
        graph, writer, first = self._graph, self._writer, rows[0]
        group, leaves = self._packing.groups[number], [[row[at] for at in places] for row in rows]
        domains, totals = (
            self._domains(group, rows, places),
            [positive(first[at]) for at in self._written_out[number]],
        )
        wanted = self._sums(number, first) | dict.fromkeys(x for x in domains if positive(x[0]) in totals)
        literals = dict.fromkeys([*domains, *given, *wanted])
        terms = below([term for term, _ in literals], set(map(positive, leaves[0])))
        for row in leaves:
            images = substituted(graph, terms, leaves[0], row)
            for term, bound in [each for each in literals if images[each[0]].lower() < each[1]]:
                if (term, bound) not in wanted or not self.prove(images[term], bound):
                    del literals[term, bound]
        top = sorted({positive(first[at]) for at in self.tops[number]}, key=lambda each: each.serial)
        columns = [*first, graph.constant(1)]
        stated, name = Group(graph, leaves, list(literals), top, columns), writer.new_name("g")
        parts = writer.text([x for row in leaves for x in row]), writer.pairs(literals), writer.text(top)
        writer.line("rows", name, len(rows), ":", " : ".join([*parts, writer.text(columns)]))
        found: list[Total] = [Column(graph, stated, at) for at in range(len(columns))]
        for at, total in enumerate(found):
            writer.know(total, f"{name}.{at}")
        return found

    def _domains(self, group: Any, rows: list[list[Term]], leaves: list[int]) -> list[Literal]:
        """A leaf has the bounds that all rows keep. But an item starts where its domain does."""
        found, places = [], set(leaves)
        for at, (x, domain) in enumerate(zip(rows[0], group.domains, strict=True)):
            low, high = (domain.ranges[0][0], domain.ranges[-1][1]) if domain else (-INFINITE, INFINITE)
            if at in places:
                least, high = min([row[at].lower() for row in rows]), max([row[at].upper() for row in rows])
                low = least if low == -INFINITE or at in group.shared else min(low, least)
            found += [each for each in ((x, low), (x.minus, -high)) if each[1] not in (-INFINITE, -ENDLESS)]
        return found

    def _sums(self, number: int, first: list[Term]) -> dict[Literal, None]:
        """The sides of the row's sums, but for those that say nothing new."""
        graph = self._graph
        found: dict[Literal, None] = {}
        for each in self._packing.groups[number].linears:
            for sign, side in ((1, each.low), (-1, each.high)):
                weighted = [(sign * weight, first[at]) for at, weight in each.terms.items()]
                if (
                    side is not None
                    and not _is_constant(weighted)
                    and not self._is_a_clause(number, weighted, sign * side)
                ):
                    factor, term, constant = graph.lowest_terms(weighted)
                    found[term, -((constant - sign * side) // factor)] = None
        return found

    def _is_a_clause(self, number: int, weighted: list[tuple[int, Term]], low: int) -> bool:
        """Whether the model has it as one, which the checker then reads as this sum."""
        if any(abs(w) != 1 or x.span != (0, 1) for w, x in weighted) or low != 1 - sum(
            [w < 0 for w, _ in weighted]
        ):
            return False
        clause = self._graph.any_of(x if weight > 0 else self._graph.opposite(x) for weight, x in weighted)
        return (
            clause in self._prover.reading.given
            and bool(self._homes.get(clause, 0) >> number & 1)
            and clause.lower() > 0
        )


def _is_constant(weighted: list[tuple[int, Term]]) -> bool:
    try:
        constant_of(weighted)
    except BadStep:
        return False
    return True
