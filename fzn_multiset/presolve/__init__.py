"""Looks at a model before it is loaded, and restates it. It knows no engine."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.flatzinc.model import Model
    from fzn_multiset.presolve.recognition.draft import Draft

_CLUES = frozenset(("bool2int", "fzn_mset_card", "fzn_mset_variety", "fzn_mset_intersect"))


def recognise(model: Model) -> Draft | None:
    """The restated model has the same solutions. None if there is no multiset in sight."""
    if not any(constraint.name in _CLUES for constraint in model.constraints):
        return None
    from fzn_multiset.presolve.recognition.draft import Draft
    from fzn_multiset.presolve.recognition.measures import recognise_measures

    draft = Draft(model)
    recognise_measures(draft)
    if not any(constraint.name.startswith("fzn_mset_") for constraint in draft.constraints):
        return None
    from fzn_multiset.presolve.recognition.operations import recognise_operations
    from fzn_multiset.presolve.recognition.overlaps import recognise_overlaps

    recognise_operations(draft)
    recognise_overlaps(draft)
    return draft
