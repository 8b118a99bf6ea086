"""The builtins that are sums or logic. Compiled, because most constraints are of these."""

from __future__ import annotations

import cython

from fzn_multiset.model.constraints import AT_MOST, EQUAL, UNEQUAL, Clause, Conjunction, Parity
from fzn_multiset.model.linear import linear

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.flatzinc.forms import Form, Types
    from fzn_multiset.model.constraints import Constraint, Truth
    from fzn_multiset.model.variables import Operands


def _comparison(relation: str, limit: int = 0) -> Form:
    return lambda x, y, truth=True: linear((1, -1), (x, y), relation, limit, truth)


def _weighted(relation: str) -> Form:
    return lambda weights, terms, limit, truth=True: linear(weights, terms, relation, limit, truth)


@cython.cfunc
def _all(positive: Operands, negative: Operands, truth: Truth) -> Constraint:
    return Clause(negative, positive) if truth is False else Conjunction(positive, negative, truth)


TYPES: Types = {"bool_clause": Clause}
FORMS: dict[str, Form] = {
    "int_eq": _comparison(EQUAL),
    "int_ne": _comparison(UNEQUAL),
    "int_le": _comparison(AT_MOST),
    "int_lt": _comparison(AT_MOST, -1),
    "int_lin_eq": _weighted(EQUAL),
    "int_lin_ne": _weighted(UNEQUAL),
    "int_lin_le": _weighted(AT_MOST),
    "int_plus": lambda *terms: linear((1, 1, -1), terms, EQUAL, 0),
    "bool2int": _comparison(EQUAL),
    "bool_lin_eq": _weighted(EQUAL),
    "bool_lin_le": _weighted(AT_MOST),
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
}
