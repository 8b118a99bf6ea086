"""Strengthens a loaded store at its root, once the model has resisted. No step loses a solution."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.flatzinc.model import Model

# Fewer make no all_different that is worth finding.
_FEWEST_DISEQUALITIES = 10


def has_many_disequalities(model: Model) -> bool:
    names = [each.name for each in model.constraints]
    return names.count("int_ne") + names.count("int_lin_ne") >= _FEWEST_DISEQUALITIES
