"""Finds multisets, matrices and symmetry in a model before it is loaded. It knows no engine."""

from __future__ import annotations

from fzn_multiset.model.variables import Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.flatzinc.model import Constraint, Model
    from fzn_multiset.structure.recognition.draft import Draft

ALIASING = frozenset(("bool2int", "int_eq", "bool_eq"))
_CLUES = frozenset(("bool2int", "fzn_mset_card", "fzn_mset_variety", "fzn_mset_intersect"))


def recognise(model: Model) -> Draft | None:
    """The restated model has the same solutions. None if there is no multiset in sight."""
    names = {constraint.name for constraint in model.constraints}
    if _CLUES.isdisjoint(names):
        return None
    from fzn_multiset.structure.recognition.draft import Draft
    from fzn_multiset.structure.recognition.measures import recognise_measures

    draft = Draft(model)
    recognise_measures(draft)
    if not (draft.statistics["recognisedMultisets"] or any(name.startswith("fzn_mset_") for name in names)):
        return None
    from fzn_multiset.structure.recognition.operations import recognise_operations
    from fzn_multiset.structure.recognition.overlaps import recognise_overlaps

    recognise_operations(draft)
    recognise_overlaps(draft)
    return draft


def is_alias(constraint: Constraint) -> bool:
    """Whether it only says that two variables are equal."""
    args = constraint.args
    return constraint.name in ALIASING and isinstance(args[0], Variable) and isinstance(args[1], Variable)
