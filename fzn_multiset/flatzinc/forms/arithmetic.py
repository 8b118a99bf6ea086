"""The builtins on integers and Booleans that are neither linear nor logic."""

from __future__ import annotations

import cython

from fzn_multiset.model import arithmetic as typed
from fzn_multiset.model.arithmetic import Extremum
from fzn_multiset.model.constraints import AT_MOST, EQUAL
from fzn_multiset.model.linear import constant, linear
from fzn_multiset.model.variables import INFINITE, IntSet, Variable, bounds_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.flatzinc.forms import Form, Types
    from fzn_multiset.model import Model
    from fzn_multiset.model.constraints import Constraint, Truth
    from fzn_multiset.model.variables import Operand, Operands


@cython.cfunc
def _extremum(sign: int, terms: Operands, result: Operand) -> Constraint:
    if sign < 0 and getattr(result, "kind", None) == "bool" and (count := capped_count(terms)) is not None:
        return linear((-1,), (count,), AT_MOST, -1, result)
    return Extremum(sign, terms, result) if terms else constant(False)


def _tested_extremum(sign: int) -> Form:
    def form(model: Model, tested: Operand, terms: Operands, truth: Truth) -> list[Constraint]:
        if not terms:
            return [constant(False, truth)]
        low, high = map(max if sign > 0 else min, zip(*map(bounds_of, terms), strict=True))
        ranges = [pair for x in terms for pair in (x.values.ranges if isinstance(x, Variable) else [(x, x)])]
        domain = IntSet.union_of(ranges).intersection(IntSet.interval(low, high))
        result = model.new_variable("int", None if INFINITE in (-low, high) else domain)
        return [Extremum(sign, terms, result), linear((1, -1), (result, tested), EQUAL, 0, truth)]

    return form


def capped_count(terms: Operands) -> Operand | None:
    """The count, if the terms are a count and 1. Their minimum then says whether the count is positive."""
    if len(terms) != 2 or 1 not in terms:
        return None
    count = terms[terms[0] == 1]
    return count if bounds_of(count)[0] >= 0 else None


TYPES: Types = {
    "int_abs": typed.Absolute,
    "int_times": typed.Product,
    "int_div": typed.Quotient,
    "int_mod": typed.Remainder,
    "int_pow_fixed": typed.Power,
    "int_pow": typed.Power,
    "array_bool_element": typed.Lookup,
    "array_int_element": typed.Lookup,
    "array_var_int_element": typed.Element,
}
FORMS: dict[str, Form] = {
    "int_min": lambda x, y, result: _extremum(-1, (x, y), result),
    "int_max": lambda x, y, result: Extremum(1, (x, y), result),
    "array_int_minimum": lambda result, terms: _extremum(-1, terms, result),
    "array_int_maximum": lambda result, terms: _extremum(1, terms, result),
    "array_var_bool_element": typed.element,
    "array_var_int_element": typed.element,
}
FORMS_WITH_VARIABLES = {
    "array_int_minimum_reif": _tested_extremum(-1),
    "array_int_maximum_reif": _tested_extremum(1),
}
