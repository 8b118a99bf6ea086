"""Proves what the encoders have posted, from the constraint that they were posting."""

from __future__ import annotations

from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.farkas import contradiction
from fzn_multiset.certify.refuter import MOST_CASES, Lemma, Refuter, fails_throughout
from fzn_multiset.certify.regions import Region, base, refreshes
from fzn_multiset.certify.writer import Literal, Move, Writer
from fzn_multiset.model.arithmetic import Lookup
from fzn_multiset.model.constraints import Constraint
from fzn_multiset.proof.graph import plain
from fzn_multiset.proof.reading import Reading
from fzn_multiset.proof.terms import Term, undo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Sequence
    from typing import Any

    # Where a step comes from: a scope, and the claims of the rule that was being posted.
    Origin = tuple["Scope", Sequence["Need"]]
    Method = Callable[[Region, list[Lemma]], list[Move]]

# Of the constraints around a step that its own does not explain.
_MOST_NEIGHBOURS = 24


class Need:
    """A lemma that is proved when it is first needed, and only from earlier ones."""

    def __init__(self, number: int, terms: list[Term], prove: Callable[[], list[Lemma]]) -> None:
        self.number, self.terms, self.prove = number, terms, prove
        self.lemmas: list[Lemma] | None = None


class Scope:
    """A constraint, with what its encoder has added. Without one, it stands for the whole model."""

    def __init__(self, constraint: Constraint | None) -> None:
        self.constraint = constraint
        # Terms that are not yet in the region.
        self.terms: list[Term] = []
        self.needs: list[Need] = []
        self.region: Region | None = None
        # The index of an element, and the literal for each of its places.
        self.selectors: tuple[int, dict[int, tuple[int, int]]] | None = None
        # How many links of a parity's chain have been made.
        self.links = 0
        # The truths of a table's rows, by their values in some columns.
        self.rows: dict[tuple[int, ...], list[Term]] | None = None


class Denial:
    """Supposes within a `with` that all the literals are false. Gives whether that is a contradiction."""

    def __init__(self, trail: list[Any], literals: Iterable[Literal]) -> None:
        self._trail, self._literals, self._size = trail, literals, len(trail)

    def __enter__(self) -> bool:
        return not all(term.minus.tighten(1 - bound, self._trail) for term, bound in self._literals)

    def __exit__(self, *_: object) -> None:
        undo(self._trail, self._size)


class Prover:
    def __init__(self, reading: Reading, write: Callable[[str], None]) -> None:
        self.reading, self.graph = reading, reading.graph
        self.writer = Writer(write, reading.graph)
        self.scopes: dict[Constraint, Scope] = {}
        # For a term, the sums that are known to tie it to the engine's stand-in.
        self.ties: dict[Term, list[Term]] = {}
        self._mentions: dict[Term, list[Scope]] = {}
        self._named: set[Term] | None = None
        self._need_count = self._indexed = 0
        self._horizon = float("inf")
        self.most_cases = MOST_CASES

    def need(self, terms: list[Term], prove: Callable[[], list[Lemma]]) -> Need:
        self._need_count += 1
        return Need(self._need_count, terms, prove)

    def ensure(self, need: Need) -> list[Lemma]:
        if need.lemmas is None and need.number < self._horizon:
            horizon, self._horizon = self._horizon, need.number
            try:
                need.lemmas = need.prove()
            finally:
                self._horizon = horizon
        return need.lemmas or []

    def bound(self, term: Term, bound: int, origin: Origin, method: Method | None = None) -> None:
        if term.lower() < bound and not self.graph.is_refuted:
            self.writer.bound([(term, bound)], self.moves([(term, bound)], origin, method))

    def zero(self, term: Term, origin: Origin) -> None:
        self.bound(term, 0, origin)
        self.bound(term.minus, 0, origin)

    def clause(self, literals: Sequence[Literal], origin: Origin, method: Method | None = None) -> str:
        return self.writer.clause(literals, self.moves(literals, origin, method))

    def implication(
        self, condition: Literal, literal: Literal, origin: Origin, method: Method | None = None
    ) -> list[Lemma]:
        """The clause that says so, or nothing if the literal becomes a plain bound."""
        if condition[0].lower() >= condition[1] or literal[0].lower() >= literal[1]:
            self.bound(*literal, origin, method)
            return []
        excuse = plain(condition[0].minus, 1 - condition[1])
        if excuse[0] is literal[0].minus and excuse[1] + literal[1] <= 1:
            return []
        return [(self.clause([excuse, literal], origin, method), [excuse, literal])]

    def denying(self, literals: Iterable[Literal]) -> Denial:
        return Denial(self.graph.trail, literals)

    def moves(self, literals: Sequence[Literal], origin: Origin, method: Method | None = None) -> list[Move]:
        """A chain that fails where all the literals are false. A `method` finds it, once they are denied."""
        terms = [base(term) for term, _ in literals]
        with self.denying(literals) as is_done:
            if is_done or self.graph.is_refuted:
                return []
            # A test of a sum is refreshed once more, after that sum.
            sums = [x for term in terms if term.op == "member" and (x := base(term.args[0])).op == "sum"]
            refreshed = [*terms, *sums, *terms] if sums else terms
            sides = [side for term in refreshed for side in (term, term.minus)]
            for count, side in enumerate(sides, 1):
                if not side.refresh(self.graph.trail):
                    return sides[:count]
            # A lookup in constants holds for each value of its index.
            if isinstance(origin[0].constraint, Lookup) and terms and terms[0].op == "element":
                index = terms[0].args[0]
                case = [index, *[side for x, _ in literals for side in refreshes(x, {base(index)})]]
                if fails_throughout([index], case, self.graph.trail):
                    return [*sides, ("{", [index], case)]
            # A global's own test shows most of what its propagators infer.
            for whole, _ in self.reading.bounds.get(origin[0].constraint, ())[:1]:  # type: ignore[arg-type]
                if whole.op in ("distinct", "subcircuit", "cumulative") and whole.most() < 1:
                    return [*sides, whole.minus]
            # Most often, it is a sum that the model has defined, less its parts.
            if len(terms) == 1 and terms[0].op == "sum" and terms[0].args:
                region = Region()
                region.open(terms[0])
                region.open(base(terms[0].args[-1]))
                if weighted := contradiction(self.graph, region):
                    return [("[", weighted)]
        self.writer.tick()
        for region, lemmas, cases in self._regions(terms, origin, is_general=method is None):
            with self.denying(literals) as is_done:
                try:
                    if is_done or self.graph.is_refuted:
                        return []
                    if method is not None:
                        return method(region, lemmas)
                    return Refuter(self.writer, region, lemmas, cases).refutation(terms)
                except Unjustified:
                    continue
        constraint = origin[0].constraint
        raise Unjustified(f"a step for {self.reading.model.mention(constraint)}" if constraint else "a step")

    def _regions(
        self, terms: list[Term], origin: Origin, *, is_general: bool
    ) -> Iterator[tuple[Region, list[Lemma], int]]:
        """Ever wider ones, each with the clauses to use and the most cases to try."""
        scope, claims = origin
        lemmas = [lemma for need in claims for lemma in self.ensure(need)]
        terms = terms + [term for need in claims for term in need.terms]
        # A constraint on multisets is large, and most of what its rules post follows from a claim alone.
        if is_general and (scope.constraint is None or scope.constraint.family() == "multisets"):
            yield self._below(terms), lemmas, 0
        for need in scope.needs:
            self.ensure(need)
        if scope.constraint is not None:
            region = self.region_of(scope)
            self._extend(region, terms)
            yield region, lemmas, self.most_cases
        # The constraints around the terms, around the step's own, and around those around the terms.
        rings = [self._below(terms), self.region_of(scope)]
        for known in rings:
            hits = self._scopes_around(known.parents)
            for least in (2, 1):
                scopes, region = [scope, *[each for each, count in hits if count >= least]], Region()
                for need in [need for each in scopes for need in each.needs]:
                    self.ensure(need)
                for term in [term for each in scopes for term in self.region_of(each).opened]:
                    region.open(term)
                self._extend(region, [*terms, *[term for need in scope.needs for term in need.terms]])
                yield region, lemmas, self.most_cases
            rings += [region] * (known is rings[0])

    def _below(self, terms: list[Term]) -> Region:
        self._extend(region := Region(), terms)
        return region

    def _extend(self, region: Region, terms: list[Term]) -> None:
        before = len(region.parents)
        region.reach(terms, self._variables)
        if self.ties and len(region.parents) > before:
            self._add_ties(region)

    def _add_ties(self, region: Region) -> None:
        region.reach(
            [tie for term in list(region.parents) for tie in self.ties.get(term, ())], self._variables
        )

    def region_of(self, scope: Scope) -> Region:
        if scope.region is None:
            scope.region = Region()
            if scope.constraint is not None:
                reading, constraint = self.reading, scope.constraint
                outcomes = reading.outcomes.get(constraint, {})
                roots = [*outcomes.values(), *[term for term, _ in reading.bounds[constraint]]]
                given = set(self._bases_in(constraint, outcomes))
                scope.region.add([*roots, *given], given)
                self._add_ties(scope.region)
        if scope.terms and scope.constraint is not None:
            self._extend(scope.region, scope.terms)
            for term in scope.terms:
                scope.region.open(base(term))
        scope.terms.clear()
        return scope.region

    def _bases_in(self, constraint: Constraint, but: Iterable[object] = ()) -> Iterator[Term]:
        for x in constraint.variables():
            if x.kind == "set":
                yield from self.reading.members(x).values()
            elif x not in but:
                yield base(self.reading.term(x))

    @property
    def _variables(self) -> set[Term]:
        """The terms that the model names. What lies below one is another constraint's business."""
        if self._named is None:
            self._named = {base(term) for each in self.reading.outcomes.values() for term in each.values()}
        return self._named

    def _scopes_around(self, terms: Iterable[Term]) -> list[tuple[Scope, int]]:
        """The scopes whose constraints mention most of the terms, each with how many."""
        from collections import Counter

        for constraint, scope in (
            list(self.scopes.items())[self._indexed :] if len(self.scopes) > self._indexed else ()
        ):
            for term in dict.fromkeys(self._bases_in(constraint)):
                self._mentions.setdefault(term, []).append(scope)
        self._indexed = len(self.scopes)
        hits = Counter([each for term in terms for each in self._mentions.get(term, ())])
        return hits.most_common(_MOST_NEIGHBOURS)
