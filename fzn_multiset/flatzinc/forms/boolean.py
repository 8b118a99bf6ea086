"""The Boolean builtins."""

from __future__ import annotations

from fzn_multiset.flatzinc.forms import integer
from fzn_multiset.model.constraints import AT_MOST, EQUAL, Clause, Conjunction, Lookup, Parity, element

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.flatzinc.forms import Form, Types
    from fzn_multiset.model.constraints import Constraint, Truth
    from fzn_multiset.model.variables import Operands


def _all(positive: Operands, negative: Operands, truth: Truth) -> Constraint:
    return Clause(negative, positive) if truth is False else Conjunction(positive, negative, truth)


TYPES: Types = {"bool_clause": Clause}
FORMS: dict[str, Form] = {
    "bool2int": integer.comparison(EQUAL),
    "bool_eq": lambda x, y, truth=True: Parity((x, y), 0, truth),
    "bool_not": lambda x, y: Parity((x, y), 1),
    "bool_xor": lambda x, y, truth=True: Parity((x, y), 1, truth),
    "array_bool_xor": lambda terms: Parity(terms, 1),
    "bool_le": lambda x, y, truth=True: Clause((y,), (x,), truth),
    "bool_or": lambda x, y, truth: Clause((x, y), (), truth),
    "array_bool_or": lambda terms, truth: Clause(terms, (), truth),
    "bool_lt": lambda x, y, truth=True: _all((y,), (x,), truth),
    "bool_and": lambda x, y, truth: _all((x, y), (), truth),
    "array_bool_and": lambda terms, truth: _all(terms, (), truth),
    "bool_lin_eq": integer.weighted(EQUAL),
    "bool_lin_le": integer.weighted(AT_MOST),
    "array_bool_element": Lookup,
    "array_var_bool_element": element,
}
