"""Lexicographic order."""

from __future__ import annotations

from fzn_multiset.propagators.integer.lex import LexOrder
from fzn_multiset.translate.builder import TRUE
from fzn_multiset.translate.table import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.translate.context import Context, Operands


@posts("fzn_lex_order")
def lex_order(context: Context, xs: Operands, ys: Operands, strict: bool) -> None:
    common = min(len(xs), len(ys))
    strict = strict if len(xs) == len(ys) else len(xs) > len(ys)
    LexOrder(context.store, TRUE, context.views(xs[:common]), context.views(ys[:common]), strict)
