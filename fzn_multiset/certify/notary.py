"""Stands by while a model is loaded and searched, and sees that the proof keeps up with the engine."""

from __future__ import annotations

from bisect import bisect_right

from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.meanings import Meanings
from fzn_multiset.certify.prover import Prover, Scope
from fzn_multiset.certify.reasons import rule_for
from fzn_multiset.certify.recorder import Recorder
from fzn_multiset.engine.store import Propagator
from fzn_multiset.engine.views import Literal
from fzn_multiset.model import Model
from fzn_multiset.model.arithmetic import Power, Quotient, Remainder
from fzn_multiset.model.constraints import Constraint, Linear
from fzn_multiset.model.globals import Regular
from fzn_multiset.model.sets import Less, LessOrEqual
from fzn_multiset.proof import BadStep
from fzn_multiset.proof.collections import first_rows
from fzn_multiset.proof.terms import ENDLESS
from fzn_multiset.translate.context import Context

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from fzn_multiset.certify.prover import Origin

# The types whose usual encodings have variables that no term stands for. Their terms are posted instead.
_POSTED_AS_READ = (Quotient, Remainder, Power, Regular, Less, LessOrEqual)


class Notary(Meanings):
    def __init__(self, prover: Prover, is_output_lost: Callable[[], bool]) -> None:
        super().__init__(prover)
        self._is_output_lost = is_output_lost
        # The techniques that the run would have used, but for the proof.
        self.left_out: dict[str, None] = {}
        self.failure: Unjustified | None = None
        self.is_loading = True
        # The least gain that is still wanted.
        self.wanted: Any = -ENDLESS
        self._anywhere = self.origin
        # Where each origin begins among the propagators.
        self._starts, self._origins = [0], [self.origin]
        self._link_origins: dict[int, Origin] = {}
        self._shift_count = self._lookup_count = 0
        self._symmetries: Any = None
        # A programme of patterns, and its statement in the proof unless that failed.
        self._master: tuple[Any, Any] = None, None
        self.scribe: Any = None
        self._lookups_seen = 0
        self._overlaps: dict[Scope, Any] = {}
        prover.scopes = {each: Scope(each) for each in prover.reading.model.constraints}

    def accepts(self, restated: Model) -> bool:
        """Whether each constraint that recognition has added follows from the model."""
        prover, reading = self.prover, self.prover.reading
        added = [each for each in restated.constraints if each not in prover.scopes]
        known = len(reading.model.variables)
        added.sort(key=lambda each: all(x.index < known for x in each.outcomes(None)))
        named = {x for each in added for x in each.outcomes(None)}
        # A sum that is restated follows from the one that was written.
        sums = {each.source: scope for each, scope in prover.scopes.items() if isinstance(each, Linear)}
        try:
            if any(x.index >= known and x not in named for each in added for x in each.variables()):
                raise Unjustified
            for constraint in added:
                reading.read(constraint)
                origin = self._anywhere
                if isinstance(constraint, Linear) and (scope := sums.get(constraint.source)):
                    scope.terms += reading.terms_of([x for x in constraint.variables() if x.index >= known])
                    origin = scope, ()
                # An equation is stated before its two sides, from which it follows.
                for term, bound in reversed(reading.bounds[constraint]):
                    prover.bound(term, bound, origin)
        except Unjustified:
            self.left_out["recognition"] = None
            return False
        prover.scopes |= {each: Scope(each) for each in added}
        return True

    def attend(self, context: Context) -> None:
        self.context, self.store, context.notary = context, context.store, self
        self.recorder, self.writer.tick = Recorder(context.store, self), context.store.tick

    def move_to(self, origin: Origin) -> None:
        shifts, lookups = self.context.shifts, self.context.wide_lookups
        for link in (*shifts[self._shift_count :], *lookups[self._lookup_count :]):
            self._link_origins[id(link)] = self.origin
        for lookup in self.context.lookups[self._lookups_seen :]:
            self._link_origins[id(lookup[1])] = self.origin
        self._lookups_seen = len(self.context.lookups)
        self.origin, self._shift_count, self._lookup_count = origin, len(shifts), len(lookups)
        self._starts.append(self.store.propagator_count)
        self._origins.append(origin)

    def return_to(self, link: object) -> None:
        """What was put off until all else is posted comes from where it was noted."""
        self.move_to(self.origin_of_link(link))

    def origin_of_link(self, link: object) -> Origin:
        return self._link_origins.get(id(link), self._anywhere)

    def origin_of(self, propagator: int) -> Origin:
        return self._origins[bisect_right(self._starts, propagator) - 1]

    def poster(self, post: Callable[[Context, Any], object]) -> Callable[[Context, Any], None]:
        def watched(context: Context, constraint: Constraint) -> None:
            self.move_to((self.prover.scopes[constraint], ()))
            if isinstance(constraint, _POSTED_AS_READ):
                from fzn_multiset.certify.decomposition import post_as_read

                post_as_read(self, constraint)
            else:
                post(context, constraint)
            self.move_to(self._anywhere)

        return watched

    def finish_loading(self) -> None:
        self.move_to(self._anywhere)
        if not self.graph.is_refuted and self.store.auditor is not None:
            for variable in range(self.store.variable_count):
                if not self.is_known(2 * variable):
                    raise Unjustified("a variable of the solver's own")
        self.is_loading = False

    # Multiset rules and symmetry, whose modules are loaded only for a model that has them.

    def see_claims(self, claims: Sequence[tuple[Literal, Any]], argument: Sequence[Any] = ()) -> None:
        """A rule says that each of these quantities is at most 0 where its condition holds."""
        from fzn_multiset.certify.multisets import claim

        origin = self.origin[0], ()
        self.move_to((origin[0], [claim(self, *each, origin, argument) for each in claims]))

    def see_lookup(self, result: int, index: int, values: Sequence[int]) -> None:
        self.define(result, self.graph.chosen(self.term(index), 0, list(map(self.graph.constant, values))))

    def see_choice(self, result: int, options: Sequence[int]) -> None:
        """The result is the option whose place the selectors of the present constraint pick."""
        from fzn_multiset.certify.multisets import choice

        element, need = choice(self, self.term(result), self.terms(options), self.origin)
        self.move_to((self.origin[0], [need]))
        self.equate(result, element)

    def see_first_rows(self, flags: Sequence[int], rows: Sequence[Sequence[int]]) -> None:
        for flag, term in zip(flags, first_rows(self.graph, list(map(self.terms, rows))), strict=True):
            self.equate(flag, term)

    def see_packing(self, condition: Literal, rows: Sequence[Any], limit: int, counted: str | int) -> None:
        """The variables for its costs follow, in order."""
        from fzn_multiset.certify.packing import Overlaps, Packing

        scope = self.origin[0]
        if scope not in self._overlaps:
            self._overlaps[scope] = Overlaps(self, [row.counts for row in rows], scope)
        packing = Packing(self._overlaps[scope], self.truth(condition), limit, counted)
        self._costs = iter(packing.costs)
        self.move_to((scope, packing.claims))

    def see_cost(self, result: int) -> None:
        self.define(result, next(self._costs))

    def see_orders(self, orders: Sequence[Any]) -> None:
        from fzn_multiset.certify.ordering import Symmetries

        self._symmetries = Symmetries(self, orders)

    def see_ordering(self, flag: Literal) -> None:
        """Any solution has a twin in which the orders hold, so the proof takes them as given."""
        self.recorder.ordering = flag[0]
        self.see_constant(flag[0], 1)

    def justifies_order(self, pairs: Sequence[tuple[int, int]]) -> bool:
        return self._symmetries.justify(pairs) or self.context.may_use("the breaking of some symmetries")

    def certifies_patterns(self, programme: Any, root: Any, target: int | None, rounding: Any) -> bool:
        """Whether the proof now has that bound on the gain, from the records of the programme's tree."""
        from fzn_multiset.certify.patterns import Master

        try:
            if self.store.auditor is not None and not self.is_over():
                if self._master[0] is not programme:
                    self._master = programme, None
                    self._master = programme, Master(self.prover, programme)
                if self._master[1] is None:
                    return False
                self._master[1].prove(root, target, rounding)
        except (Unjustified, BadStep):
            return False
        return self.store.auditor is not None or self.graph.is_refuted

    def lineariser(self, problem: Any) -> Any:
        from fzn_multiset.certify.lineariser import NotedLineariser

        return NotedLineariser(problem, self)

    def core_scribe(self, terms: Sequence[tuple[int, int]], limit: int) -> Any:
        from fzn_multiset.certify.cores import CoreScribe

        try:
            return CoreScribe(self, terms, limit)
        except Unjustified:
            self.left_out["core-guided search"] = None
            return None

    # What the recorder asks for.

    def see_unit(self, literals: list[Literal]) -> None:
        """A posted clause of at most one literal."""
        self.prover.bound(*self.literal(literals[0] if literals else (0, 1)), self.origin)

    def see_demand(self, literals: Iterable[Literal]) -> None:
        reading = self.prover.reading
        if reading.gain is not None:
            ((_, self.wanted),) = literals
            self.writer.line("improve", reading.model.goals[0].sign * (self.wanted - 1))
            self.writer.establish(reading.gain, self.wanted)

    def rule_for(self, propagator: Propagator, number: int) -> Any:
        """Its text, or what gives that for each of the propagator's cases, or None."""
        kind, origin = type(propagator).__name__, self.origin_of(number)
        if kind == "LpPropagator":
            return self.scribe
        if kind not in ("Tally", "Capacity", "Overlap", "Knapsack", "Supply"):
            return rule_for(self, propagator, origin)
        from fzn_multiset.certify.multisets import MultisetRules

        return getattr(MultisetRules(self, origin), kind.lower())(*propagator.statement())

    def name_of_clause(self, literals: list[Literal], origin: Origin | None) -> str:
        return self.prover.clause([self.literal(each) for each in literals], origin or self._anywhere)

    def is_over(self) -> bool:
        return self.graph.is_refuted or self._is_output_lost()

    def is_logging(self) -> bool:
        return self.store.auditor is not None and not self.is_over()

    def stop(self) -> None:
        """What has been written stands. The search goes on without a proof."""
        self.store.auditor = None

    def give_up(self, failure: Unjustified) -> None:
        if self.is_loading:
            raise failure
        self.failure = failure
        self.stop()
