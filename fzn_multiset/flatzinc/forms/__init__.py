"""The typed constraint that each predicate comes to. The files mirror those of `model`.

In each, `TYPES` has the predicates whose arguments are the fields of a type, and `FORMS` a function of the
arguments for each of the others. `name_reif` shares the entry of `name`, and passes its truth last.
"""

from __future__ import annotations

from fzn_multiset.flatzinc.meanings import group_of
from fzn_multiset.model.constraints import Clause
from fzn_multiset.model.variables import Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from fzn_multiset.model import Model
    from fzn_multiset.model.constraints import Constraint

    Form = Callable[..., Constraint | list[Constraint]]
    Types = dict[str, type[Constraint]]

# Where a group of meanings has its forms, unless in the file of its own name.
_FILES = {
    "integer": ["constraints", "arithmetic"],
    "boolean": ["constraints", "arithmetic"],
    "multiset": ["multisets"],
}


def form_of(name: str, model: Model) -> Form | None:
    """A form that needs a variable of its own makes it in the model, and gives several constraints."""
    if name.endswith("_imp"):
        reified = form_of(name.removesuffix("_imp") + "_reif", model)
        return reified and (lambda *args: _implied(model, reified, *args))
    plain = name.removesuffix("_reif")
    for tables in map(tables_of, _FILES.get(group_of(name)) or [group_of(name)]):
        if with_variables := getattr(tables, "FORMS_WITH_VARIABLES", {}).get(name):
            return lambda *args: with_variables(model, *args)
        if plain in tables.FORMS or plain in tables.TYPES:
            form: Form = tables.FORMS.get(plain) or tables.TYPES[plain]
            return form
    return None


def tables_of(family: str) -> Any:
    return __import__(f"{__name__}.{family}", fromlist=["FORMS"])


def _implied(model: Model, reified: Form, *args: Any) -> Constraint | list[Constraint]:
    """Our library declares no half-reified predicate, but a model may."""
    if not isinstance(args[-1], Variable):
        return reified(*args) if args[-1] else []
    truth = model.new_variable("bool")
    parts = reified(*args[:-1], truth)
    return [*(parts if isinstance(parts, list) else [parts]), Clause((truth,), args[-1:])]
