"""Linear builtins: =, != and <= on two integers or on a weighted sum, plain and reified."""

from __future__ import annotations

from fzn_multiset.engine.views import negated
from fzn_multiset.translate.predicates import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_multiset.engine.views import Term
    from fzn_multiset.model.variables import Operand, Operands
    from fzn_multiset.translate.context import Context

    Relation = Callable[[Context, list[Term], int, Operand], None]


def _at_most(context: Context, terms: list[Term], limit: int, truth: Operand) -> None:
    if truth is True:
        context.sum_at_most(terms, limit)
    else:
        context.define(truth, context.at_most_literal(terms, limit, context.known_literal(truth)))


def _less(context: Context, terms: list[Term], limit: int, truth: Operand) -> None:
    _at_most(context, terms, limit - 1, truth)


def _equal(context: Context, terms: list[Term], value: int, truth: Operand) -> None:
    if truth is not True:
        context.define(truth, context.equal_literal(terms, value, context.known_literal(truth)))
    elif value == 0 and len(terms) > 2 and (result := _lone_result(terms)) is not None:
        sign = -result[0]
        context.sum_of([(sign * term[0], term[1]) for term in terms if term is not result], result[1])
    else:
        context.sum_equals(terms, value)
    if truth is True and context.is_annotated("domain", "domain_propagation"):
        from fzn_multiset.encode.indices import link_index

        link_index(context, terms, value)


def _unequal(context: Context, terms: list[Term], value: int, truth: Operand) -> None:
    if truth is True:
        context.sum_differs(terms, value)
    else:
        known = context.known_literal(truth)
        context.define(truth, negated(context.equal_literal(terms, value, known and negated(known))))


def _lone_result(terms: list[Term]) -> Term | None:
    """The term of weight 1 or -1 whose sign no other term has: the rest add up to it."""
    negative = [term for term in terms if term[0] < 0]
    minority = negative if len(negative) == 1 else [term for term in terms if term[0] > 0]
    return minority[0] if len(minority) == 1 and abs(minority[0][0]) == 1 else None


def _register(name: str, relation: Relation) -> None:
    def compare(context: Context, x: Operand, y: Operand, truth: Operand = True) -> None:
        relation(context, [(1, context.view(x)), (-1, context.view(y))], 0, truth)

    def weigh(
        context: Context, weights: tuple[int, ...], xs: Operands, value: int, truth: Operand = True
    ) -> None:
        relation(context, context.terms(weights, xs), value, truth)

    posts(f"int_{name}")(compare)
    posts(f"int_{name}_reif", rank=0)(compare)
    posts(f"int_lin_{name}")(weigh)
    posts(f"int_lin_{name}_reif", rank=1)(weigh)


_register("eq", _equal)
_register("ne", _unequal)
_register("le", _at_most)
_register("lt", _less)


@posts("int_plus")
def plus(context: Context, x: Operand, y: Operand, z: Operand) -> None:
    context.sum_of(context.terms((1, 1), (x, y)), context.view(z))
