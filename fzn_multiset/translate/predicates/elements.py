"""Array access at a variable index."""

from __future__ import annotations

from fzn_multiset.encode.selection import select_constant, select_view, selectors_of
from fzn_multiset.translate.predicates import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.model.variables import Operand, Operands
    from fzn_multiset.translate.context import Context


@posts("array_int_element", "array_bool_element")
def fixed_element(context: Context, index: Operand, values: tuple[int, ...], result: Operand) -> None:
    selectors = selectors_of(context, context.view(index), len(values))
    select_constant(context, selectors, values, context.view(result))


@posts("array_var_int_element", "array_var_bool_element")
def variable_element(context: Context, index: Operand, options: Operands, result: Operand) -> None:
    selectors = selectors_of(context, context.view(index), len(options))
    select_view(context, selectors, context.views(options), context.view(result))
