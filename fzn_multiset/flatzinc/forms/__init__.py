"""The typed constraint that each predicate comes to. The files mirror those of `meanings`.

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


def form_of(name: str, model: Model) -> Form | None:
    """A form that needs a variable of its own makes it in the model, and gives several constraints."""
    if name.endswith("_imp"):
        reified = form_of(name.removesuffix("_imp") + "_reif", model)
        return reified and (lambda *args: _implied(model, reified, *args))
    tables, plain = tables_of(group_of(name)), name.removesuffix("_reif")
    if name in getattr(tables, "FORMS_WITH_VARIABLES", ()):
        return lambda *args: tables.FORMS_WITH_VARIABLES[name](model, *args)
    form: Form | None = tables.FORMS.get(plain) or tables.TYPES.get(plain)
    return form


def tables_of(group: str) -> Any:
    return __import__(f"{__name__}.{group}", fromlist=["FORMS"])


def _implied(model: Model, reified: Form, *args: Any) -> Constraint | list[Constraint]:
    """Our library declares no half-reified predicate, but a model may."""
    if not isinstance(args[-1], Variable):
        return reified(*args) if args[-1] else []
    truth = model.new_variable("bool")
    parts = reified(*args[:-1], truth)
    return [*(parts if isinstance(parts, list) else [parts]), Clause((truth,), args[-1:])]
