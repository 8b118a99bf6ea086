"""The global constraints, as propagators or directly as clauses."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from fzn_multiset.encode.builder import Builder


def are_modest(builder: Builder, views: Iterable[int]) -> bool:
    """Whether the views' magnitudes add up to so little that a propagator may compute in 64 bits."""
    return sum([max(-builder.lower(view), builder.upper(view)) for view in views]) < 2**60
