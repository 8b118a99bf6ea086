"""The global constraints."""

from __future__ import annotations

from fzn_multiset.model import globals as typed
from fzn_multiset.model.variables import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.flatzinc.forms import Form, Types
    from fzn_multiset.model.variables import Operands

_NOTHING = IntSet(())


def _lex_order(xs: Operands, ys: Operands, strict: bool) -> typed.LexOrder:
    """Where one array is a prefix of the other, the shorter comes first."""
    common = min(len(xs), len(ys))
    return typed.LexOrder(xs[:common], ys[:common], strict if len(xs) == len(ys) else len(xs) > len(ys))


TYPES: Types = {
    "fzn_assume": typed.Assumptions,
    "fzn_alldifferent_except": typed.AllDifferent,
    "fzn_inverse_from": typed.Inverse,
    "fzn_circuit_from": typed.Circuit,
    "fzn_subcircuit_from": typed.Subcircuit,
    "fzn_table_rows": typed.Table,
    "fzn_regular_from": typed.Regular,
    "fzn_cumulative": typed.Cumulative,
    "fzn_lex_order": typed.LexOrder,
    "fzn_global_cardinality": typed.GlobalCardinality,
}
FORMS: dict[str, Form] = {
    "fzn_all_different_int": lambda terms: typed.AllDifferent(terms, _NOTHING),
    "fzn_disjunctive": lambda starts, durations: typed.Disjunctive(starts, durations, False),
    "fzn_disjunctive_strict": lambda starts, durations: typed.Disjunctive(starts, durations, True),
    "fzn_lex_order": _lex_order,
}
