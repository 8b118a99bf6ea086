"""A quick test for a packing, to spare most models the search for one."""

from __future__ import annotations

from collections import Counter

from fzn_multiset.model import Model
from fzn_multiset.model.constraints import UNEQUAL, Linear
from fzn_multiset.model.multisets import OverlapAtMost, VariableWeight, Variety, Weight


def repeats_a_measure(model: Model) -> bool:
    """Whether several sums have the same uneven weights, or several multisets a weight or a variety."""
    types = Counter(map(type, model.constraints))
    if types[OverlapAtMost]:
        return False  # it ties each pair of rows
    sums = Counter(
        [
            each.weights
            for each in model.constraints
            if isinstance(each, Linear) and each.truth is True and each.relation != UNEQUAL
        ]
    )
    uneven = [count for weights, count in sums.items() if len(weights) > 3 and len(set(weights)) > 2]
    return max(types[Weight], types[VariableWeight], types[Variety], *uneven) > 2
