"""The rows that multisets give the linear relaxation.

Each count x has a presence p, the truth of x >= 1, and the relaxation itself adds p <= x <= u * p. With
V = sum(p), those imply rules 3 and 4; the rows here tie the presences of related multisets together.
"""

from __future__ import annotations

from fzn_multiset.multisets.multiset import columns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.engine.description import Listener, Step
    from fzn_multiset.multisets.multiset import Multiset


def variety(listener: Listener, counts: Sequence[int], view: int) -> None:
    listener.at_most([(-1, view)], 0, steps=_presences(1, counts))
    listener.at_most([(1, view)], 0, steps=_presences(-1, counts))


def subset(listener: Listener, x: Multiset, y: Multiset) -> None:
    for a, b in columns((x, y)):
        listener.implied((), [*_presences(1, [a]), *_presences(-1, [b])], 0)


def cover(listener: Listener, rows: Sequence[Multiset], z: Multiset) -> None:
    """Each element of z is in some row."""
    for count, *column in columns([z, *rows]):
        listener.implied((), [*_presences(1, [count]), *_presences(-1, column)], 0)


def meet(listener: Listener, x: Multiset, y: Multiset, z: Multiset) -> None:
    """Each element of both x and y is in z."""
    for a, b, c in columns((x, y, z)):
        listener.implied((), [*_presences(1, [a, b]), *_presences(-1, [c])], 1)


def _presences(weight: int, counts: Sequence[int]) -> list[Step]:
    return [(weight, (count, 1)) for count in counts]
