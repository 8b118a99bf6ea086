"""Sums, domains and logic."""

from __future__ import annotations

from fzn_multiset.engine.views import FALSE, negated
from fzn_multiset.model.constraints import AT_MOST, EQUAL, Clause, Conjunction, InDomain, Linear, Parity
from fzn_multiset.translate.posters import FIRST, LAST, SECOND, posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.engine.views import Term
    from fzn_multiset.translate.context import Context


@posts(Linear, rank=lambda c: LAST if c.truth is True else FIRST if len(c.terms) <= 1 else SECOND)
def linear(context: Context, c: Linear) -> None:
    terms, relation, limit, truth = context.terms(c.weights, c.terms), c.relation, c.limit, c.truth
    if truth is not True:
        known = context.known_literal(truth)
        if relation == AT_MOST:
            context.define(truth, context.at_most_literal(terms, limit, known))
        elif relation == EQUAL:
            context.define(truth, context.equal_literal(terms, limit, known))
        else:
            context.define(truth, negated(context.equal_literal(terms, limit, known and negated(known))))
    elif relation == AT_MOST:
        context.sum_at_most(terms, limit)
    elif relation == EQUAL:
        _equation(context, terms, limit)
        if c.source.is_annotated("domain", "domain_propagation"):
            from fzn_multiset.encode.indices import link_index

            link_index(context, terms, limit)
    else:
        context.sum_differs(terms, limit)


def _equation(context: Context, terms: list[Term], value: int) -> None:
    if value == 0 and len(terms) > 2 and (result := _lone_result(terms)) is not None:
        sign = -result[0]
        context.sum_of([(sign * term[0], term[1]) for term in terms if term is not result], result[1])
    else:
        context.sum_equals(terms, value)


def _lone_result(terms: list[Term]) -> Term | None:
    """The term of weight 1 or -1 whose sign no other term has: the rest add up to it."""
    negative = [term for term in terms if term[0] < 0]
    minority = negative if len(negative) == 1 else [term for term in terms if term[0] > 0]
    return minority[0] if len(minority) == 1 and abs(minority[0][0]) == 1 else None


@posts(InDomain, rank=FIRST)
def in_domain(context: Context, c: InDomain) -> None:
    from fzn_multiset.encode.membership import within

    within(context, context.view(c.x), c.values, context.literal(c.truth))


@posts(Clause)
def clause(context: Context, c: Clause) -> None:
    literals = context.literals(c.positive) + [negated(each) for each in context.literals(c.negative)]
    if c.truth is True:
        context.clause(literals)
    else:
        context.any_of(literals, context.literal(c.truth))


@posts(Conjunction)
def conjunction(context: Context, c: Conjunction) -> None:
    literals = [negated(each) for each in context.literals(c.negative)] + context.literals(c.positive)
    context.all_of(literals, context.literal(c.truth))


@posts(Parity, rank=lambda c: SECOND if c.is_negation() else LAST)
def parity(context: Context, c: Parity) -> None:
    if c.is_negation():
        known, other = c.terms[::-1] if context.known_literal(c.terms[0]) is None else c.terms
        context.define(other, negated(context.literal(known)))
        return
    odd, *middle, last = context.literals(c.terms) + [FALSE] * (2 - len(c.terms))
    for literal in middle:
        odd = context.differ(odd, literal, context.flag())
    truth = context.literal(c.truth)
    context.differ(odd, last, truth if c.remainder else negated(truth))
