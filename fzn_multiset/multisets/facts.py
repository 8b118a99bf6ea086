"""What a rule can state, and how each kind of statement is posted.

A quantity is a weighted sum of views, perhaps with one sum over elements; comparing two gives a fact.
"""

from __future__ import annotations

from fzn_multiset.engine.views import at_most, minus, negated, signed
from fzn_multiset.propagators.multiset.tally import Tally

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal, Term
    from fzn_multiset.propagators.multiset.tally import Shape

    # A term, the counts that its view adds up, their weights if any, and whether only presence counts.
    Measure = tuple[int, int, Sequence[int], Sequence[int] | None, bool]
    # A tally's term, and the pairs of views that it is summed over.
    Summand = tuple[Shape, Iterable[tuple[int, int]]]


class Fact:
    # For a proof of one that does not hold element by element: a method of `certify.arguments.Arguments`, by
    # its name, and what that takes.
    argument: tuple[object, ...] = ()

    def because(self, *argument: object) -> Fact:
        self.argument = argument
        return self

    def post(self, builder: Builder, condition: Literal) -> None:
        """Makes the fact hold where the condition does."""
        raise NotImplementedError

    def post_on_measures(self, builder: Builder, condition: Literal) -> None:
        """As `post`, but narrows no count, as in the paper."""
        self.post(builder, condition)


class OverElements:
    """A sum over the elements of multisets, as a tally's summand: `plain` for it, `negative` for minus it.

    A tally needs a term that grows with its views, which some sums have on one side only.
    """

    def __init__(self, plain: Callable[[], Summand] | None, negative: Callable[[], Summand] | None) -> None:
        self.plain = plain
        self.negative = negative


class Quantity:
    """For a proof, `measures` says which of the terms are sums over elements, and of what."""

    __slots__ = ("constant", "measures", "over_elements", "terms")

    def __init__(
        self,
        terms: Sequence[Term] = (),
        constant: int = 0,
        over_elements: OverElements | None = None,
        measures: Sequence[Measure] = (),
    ) -> None:
        self.terms = terms
        self.constant = constant
        self.over_elements = over_elements
        self.measures = measures

    @property
    def view(self) -> int:
        """Of a quantity that is just one view."""
        ((weight, view),) = self.terms
        assert weight == 1 and not self.constant and self.over_elements is None
        return view

    def __add__(self, other: Quantity | int) -> Quantity:
        if isinstance(other, int):
            return Quantity(self.terms, self.constant + other, self.over_elements, self.measures)
        assert self.over_elements is None or other.over_elements is None
        over_elements = self.over_elements or other.over_elements
        terms, measures = [*self.terms, *other.terms], [*self.measures, *other.measures]
        return Quantity(terms, self.constant + other.constant, over_elements, measures)

    def __neg__(self) -> Quantity:
        turned = self.over_elements and OverElements(self.over_elements.negative, self.over_elements.plain)
        return self._scaled(-1, turned)

    def __sub__(self, other: Quantity | int) -> Quantity:
        return self + -other

    def __rmul__(self, factor: int) -> Quantity:
        assert self.over_elements is None
        return self._scaled(factor, None)

    def _scaled(self, factor: int, over_elements: OverElements | None) -> Quantity:
        terms = [(factor * weight, view) for weight, view in self.terms]
        measures = [(factor * each[0], *each[1:]) for each in self.measures]
        return Quantity(terms, factor * self.constant, over_elements, measures)

    def __le__(self, other: Quantity | int) -> Inequality:
        return Inequality(self - other)

    def __ge__(self, other: Quantity | int) -> Inequality:
        return Inequality(-self + other)

    def __eq__(self, other: Quantity) -> Equation:  # type: ignore[override]
        return Equation(self, other)


def value(view: int) -> Quantity:
    return Quantity([(1, view)])


def measure(
    view: int, counts: Sequence[int], weights: Sequence[int] | None = None, *, of_presence: bool = False
) -> Quantity:
    return Quantity([(1, view)], 0, None, [(1, view, counts, weights, of_presence)])


def total(quantities: Iterable[Quantity]) -> Quantity:
    """Of quantities that are plain sums of views."""
    parts = list(quantities)
    measures = [found for each in parts for found in each.measures]
    return Quantity([term for each in parts for term in each.terms], measures=measures)


class Inequality(Fact):
    def __init__(self, excess: Quantity) -> None:
        """`excess` is at most 0."""
        self._excess = excess

    def literal(self, builder: Builder) -> Literal:
        assert self._excess.over_elements is None
        terms, limit = self._excess.terms, -self._excess.constant
        if len(terms) == 1 and abs(terms[0][0]) == 1:
            return at_most(signed(*terms[0]), limit)
        return builder.at_most_literal(terms, limit)

    def post(self, builder: Builder, condition: Literal, *, prunes_counts: bool = True) -> None:
        excess = self._excess
        if builder.notary is not None:
            builder.notary.see_claims([(condition, excess)], self.argument)
        if excess.over_elements is None:
            builder.sum_at_most(excess.terms, -excess.constant, condition)
            return
        assert excess.over_elements.plain and all(abs(weight) == 1 for weight, _ in excess.terms)
        shape, pairs = excess.over_elements.plain()
        measures = [view if weight > 0 else minus(view) for weight, view in excess.terms]
        limit = -excess.constant
        Tally(builder.store, measures, shape, list(pairs), limit, condition, prunes_counts=prunes_counts)

    def post_on_measures(self, builder: Builder, condition: Literal) -> None:
        self.post(builder, condition, prunes_counts=False)


class Equation(Fact):
    """A view equals a sum of views."""

    def __init__(self, left: Quantity, right: Quantity) -> None:
        assert not right.constant and right.over_elements is None
        self._view = left.view
        self._terms = right.terms
        self._sides = left, right

    def post(self, builder: Builder, condition: Literal) -> None:
        if builder.notary is not None:
            left, right = self._sides
            builder.notary.see_claims([(condition, left - right), (condition, right - left)], self.argument)
        if len(self._terms) != 1 and builder.is_true(condition):
            builder.sum_of(self._terms, self._view)  # which lets an equal sum share the view
        else:
            builder.sum_equals([(1, self._view), *(-Quantity(self._terms)).terms], 0, condition)


class AnyOf(Fact):
    def __init__(self, *options: Inequality | Literal) -> None:
        self._options = options

    def post(self, builder: Builder, condition: Literal) -> None:
        literals = [each if isinstance(each, tuple) else each.literal(builder) for each in self._options]
        builder.clause([negated(condition), *literals])


class AllOf(Fact):
    def __init__(self, facts: Iterable[Fact], *, given: Inequality | Literal | None = None) -> None:
        self._facts = list(facts)
        self._given = given

    def post(self, builder: Builder, condition: Literal) -> None:
        if self._given is not None:
            given = self._given if isinstance(self._given, tuple) else self._given.literal(builder)
            condition = given if builder.is_true(condition) else builder.all_of([condition, given])
        for fact in self._facts:
            fact.post(builder, condition)


class OnlyPropagated(Fact):
    """A fact that would only slow the linear relaxation."""

    def __init__(self, fact: Fact) -> None:
        self._fact = fact

    def post(self, builder: Builder, condition: Literal) -> None:
        first = builder.store.propagator_count
        self._fact.post(builder, condition)
        builder.store.hide_since(first)


class Rule:
    """A function from multisets to a fact. `source` is its place in the paper, or None if it is ours."""

    def __init__(self, state: Callable[..., Fact], source: str | None, *, on_variety: bool) -> None:
        self.state = state
        self.name = state.__name__
        self.source = source
        self.on_variety = on_variety


def cardinality_rule(paper: str | None = None) -> Callable[[Callable[..., Fact]], Rule]:
    return lambda state: Rule(state, paper, on_variety=False)


def variety_rule(paper: str | None = None) -> Callable[[Callable[..., Fact]], Rule]:
    """Such a rule is left out of a model that never speaks of variety."""
    return lambda state: Rule(state, paper, on_variety=True)
