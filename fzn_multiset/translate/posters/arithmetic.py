"""Functions of integers that are not linear."""

from __future__ import annotations

from fzn_multiset.encode.arithmetic import divide, magnitude_of, maximum_of, minimum_of, power, product_of
from fzn_multiset.model.arithmetic import (
    Absolute,
    Element,
    Extremum,
    Lookup,
    Power,
    Product,
    Quotient,
    Remainder,
)
from fzn_multiset.translate.posters import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.translate.context import Context

posts(Product)(lambda context, c: product_of(context, *context.views(c.args)))
posts(Power)(lambda context, c: power(context, *context.views(c.args)))
posts(Absolute)(lambda context, c: magnitude_of(context, *context.views(c.args)))


@posts(Quotient, Remainder)
def division(context: Context, c: Quotient | Remainder) -> None:
    x, y, result = context.views(c.args)
    divide(context, x, y, *((result, None) if isinstance(c, Quotient) else (None, result)))


@posts(Extremum)
def extremum(context: Context, c: Extremum) -> None:
    result = context.view(c.result)
    (maximum_of if c.sign > 0 else minimum_of)(context, context.views(c.terms), result)


@posts(Lookup, Element)
def element(context: Context, c: Lookup | Element) -> None:
    from fzn_multiset.encode.selection import select_constant, select_view, selectors_of

    selectors = selectors_of(context, context.view(c.index), len(c.args[1]))
    if isinstance(c, Lookup):
        select_constant(context, selectors, c.values, context.view(c.result))
    else:
        select_view(context, selectors, context.views(c.options), context.view(c.result))
