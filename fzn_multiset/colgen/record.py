"""What the tree keeps of each node while a proof is logged."""

from __future__ import annotations

from array import array

from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Sequence

    from fzn_multiset.colgen.pricing.parts import RankOne


class Record:
    """The duals that gave a node's bound, by the `keys` of their rows, and the rows that banned patterns.

    The `decision` that led to it is a row or the number of a shared variable, a sign, and a value.
    """

    __slots__ = ("bans", "bound", "children", "decision", "duals", "keys")

    def __init__(self) -> None:
        self.bound = INFINITE
        self.keys: Sequence[Hashable] = ()
        self.duals: Sequence[int] = ()
        self.bans: Sequence[RankOne] = ()
        self.decision: tuple[RankOne | int, int, int] | None = None
        self.children: Sequence[Record] = ()

    def note(
        self, bound: int, keys: Sequence[Hashable], duals: Sequence[int], bans: Sequence[RankOne]
    ) -> None:
        if bound < self.bound:
            self.bound, self.keys, self.duals, self.bans = bound, keys, array("q", duals), bans

    def child(self) -> Record:
        child = Record()
        child.bound, child.keys, child.duals, child.bans = self.bound, self.keys, self.duals, self.bans
        return child
