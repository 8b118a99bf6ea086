"""Finds the sets on whose sizes it pays to reason."""

from __future__ import annotations

from fzn_multiset.flatzinc.meanings import group_of
from fzn_multiset.model.variables import variables_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.flatzinc.model import Model


def sized_sets(model: Model, leaders: list[int]) -> set[int]:
    """The leaders of the sets whose size the model takes, and of all that constraints tie to them."""
    waiting: list[list[int]] = []
    ties: dict[int, list[list[int]]] = {}
    for constraint in model.constraints:
        if group_of(constraint.name) == "sets":
            sets = [leaders[x.index] for x in variables_in(constraint.args) if x.kind == "set"]
            if constraint.name == "set_card":
                waiting.append(sets)
            for each in sets:
                ties.setdefault(each, []).append(sets)
    sized: set[int] = set()
    while waiting:
        tie = waiting.pop()
        while tie:
            each = tie.pop()
            sized.add(each)
            waiting += ties.pop(each, [])
    return sized
