"""All that `--presolve` stands for: exact algebra on wide variables, and strengthening at the root."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.model import Model

# Search may be slow to try each value of a wide domain, and would never finish a vast one.
WIDE, VAST = 1000, 2**24


def widest_decision(model: Model) -> int:
    """Of the declared domains of the variables that no constraint defines."""
    widest, latest = 0, None
    for each in model.variables:
        if each.domain is not latest and not each.defined:
            latest = each.domain
            if latest and each.kind == "int":
                widest = max(widest, latest.ranges[-1][1] - latest.ranges[0][0])
    return widest
