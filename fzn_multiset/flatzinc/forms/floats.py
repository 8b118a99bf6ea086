"""The float builtins."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from fzn_multiset.flatzinc.constants import LEAST_FLOAT
from fzn_multiset.flatzinc.meanings.floats import IRRATIONAL
from fzn_multiset.model import floats
from fzn_multiset.model.constraints import AT_MOST, EQUAL, UNEQUAL, Truth
from fzn_multiset.model.floats import BELOW

if TYPE_CHECKING:
    from fzn_multiset.flatzinc.forms import Form, Types

# With the sign that turns each into that relation.
_RELATIONS = {
    "eq": (EQUAL, 1),
    "ne": (UNEQUAL, 1),
    "le": (AT_MOST, 1),
    "lt": (BELOW, 1),
    "ge": (AT_MOST, -1),
    "gt": (BELOW, -1),
}


def _linear(
    relation: str, sign: int, weights: Any, terms: Any, limit: float, truth: Truth = True
) -> floats.Linear:
    if sign < 0:
        weights, limit = tuple([-weight for weight in weights]), -limit
    elif relation == AT_MOST and weights == (1, -1) and not limit:
        # MiniZinc writes x > 0 as x >= the least positive float.
        if terms[0] == LEAST_FLOAT:
            relation, terms = BELOW, (0, terms[1])
        elif terms[1] == -LEAST_FLOAT:
            relation, terms = BELOW, (terms[0], 0)
    return floats.Linear(weights, terms, relation, limit, truth)


def _comparison(relation: str, sign: int) -> Form:
    return lambda x, y, truth=True: _linear(relation, sign, (1, -1), (x, y), 0, truth)


def _function(kind: type[floats.Function]) -> Form:
    return lambda *args: kind(args[:-1], args[-1])


TYPES: Types = {"float_dom": floats.Domain, "float_in": floats.Between, "float_if_present": floats.IfPresent}
FORMS: dict[str, Form] = {
    **{f"float_{name}": _comparison(*relation) for name, relation in _RELATIONS.items()},
    **{f"float_lin_{name}": partial(_linear, *relation) for name, relation in _RELATIONS.items()},
    **{f"float_{name}": partial(floats.Irrational, name) for name in IRRATIONAL},
    "float_plus": lambda *terms: floats.Linear((1, 1, -1), terms, EQUAL, 0),
    "int2float": _function(floats.OfInteger),
    "int_as_float": _function(floats.OfInteger),
    "float_times": _function(floats.Product),
    "float_div": _function(floats.Quotient),
    "float_pow": _function(floats.Power),
    "float_abs": _function(floats.Absolute),
    "float_min": _function(floats.Minimum),
    "float_max": _function(floats.Maximum),
    "array_float_minimum": lambda result, terms, truth=True: floats.Minimum(terms, result, truth),
    "array_float_maximum": lambda result, terms, truth=True: floats.Maximum(terms, result, truth),
    "array_float_element": _function(floats.Lookup),
    "array_var_float_element": _function(floats.Element),
}
