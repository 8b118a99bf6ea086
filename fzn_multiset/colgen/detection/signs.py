"""A quick test for a packing, to spare most models the search for one."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.flatzinc.model import Model


def repeats_a_measure(model: Model) -> bool:
    """Whether several sums have the same uneven weights, or several multisets a weight or a variety."""
    counts: dict[object, int] = {}
    for constraint in model.constraints:
        if constraint.name.startswith("fzn_mset_overlap"):
            return False  # it ties each pair of rows
        if constraint.name in ("int_lin_le", "int_lin_eq"):
            key = constraint.args[0]
            counts[key] = counts.get(key, 0) + 1
        elif constraint.name.startswith(("fzn_mset_weight", "fzn_mset_variety")):
            counts[constraint.name] = counts.get(constraint.name, 0) + 1
    return any(
        count > 2 and (not isinstance(key, tuple) or (len(key) > 3 and len(set(key)) > 2))
        for key, count in counts.items()
    )
