"""Strengthens a loaded store at its root, once the model has resisted. No step loses a solution."""

from __future__ import annotations

from fzn_multiset.model.constraints import UNEQUAL, Linear

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.model import Model

# Fewer make no all_different that is worth finding.
_FEWEST_DISEQUALITIES = 10


def has_many_disequalities(model: Model) -> bool:
    plain = [each for each in model.constraints if isinstance(each, Linear) and each.truth is True]
    return sum([each.relation == UNEQUAL for each in plain]) >= _FEWEST_DISEQUALITIES
