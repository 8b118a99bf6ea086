"""The set builtins."""

from __future__ import annotations

from fzn_multiset.model import sets
from fzn_multiset.model.constraints import EQUAL
from fzn_multiset.model.linear import in_domain, linear
from fzn_multiset.model.variables import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.flatzinc.forms import Form, Types
    from fzn_multiset.model.constraints import Constraint, Truth
    from fzn_multiset.model.variables import Operand


def _member(item: Operand, x: sets.Set, truth: Truth = True) -> Constraint:
    return in_domain(item, x, truth) if isinstance(x, IntSet) else sets.Member(item, x, truth)


def _cardinality(x: sets.Set, size: Operand) -> Constraint:
    return linear((1,), (size,), EQUAL, x.size) if isinstance(x, IntSet) else sets.Cardinality(x, size)


TYPES: Types = {
    "set_card": sets.Cardinality,
    "set_in": sets.Member,
    "set_eq": sets.Equal,
    "set_ne": sets.Unequal,
    "set_subset": sets.Subset,
    "set_lt": sets.Less,
    "set_le": sets.LessOrEqual,
    "set_union": sets.Union,
    "set_intersect": sets.Intersection,
    "set_diff": sets.Difference,
    "set_symdiff": sets.SymmetricDifference,
    "array_set_element": sets.Element,
    "array_var_set_element": sets.Element,
}
FORMS: dict[str, Form] = {
    "set_card": _cardinality,
    "set_in": _member,
    "set_superset": lambda x, y, truth=True: sets.Subset(y, x, truth),
}
