"""Decides when the tree's bound is proved, while a proof is logged."""

from __future__ import annotations

from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_multiset.colgen.generation import Generation
    from fzn_multiset.colgen.record import Record

# A bound that does not end the search is first proved after so much work, and again once that has grown so.
_FIRST_WAIT, _GROWTH = 30_000_000, 4


class Certifier:
    """For one programme. Proving a tree takes a pricing for each leaf, so it is seldom done."""

    def __init__(self, notary: Any, generation: Generation) -> None:
        self._notary, self._generation, self._store = notary, generation, generation.store
        self._start = self._store.work()
        self._wait = _FIRST_WAIT
        self._tried = INFINITE

    def name_gaps(self) -> None:
        """The run says so if a bound could have been rounded further."""
        if self._generation.attainable.has_met_gap:
            self._notary.context.may_use("gaps in sums of prices")

    def proved(self, root: Record, bound: int, *, is_last: bool) -> int:
        """The bound, a weaker one, or INFINITE: whichever the proof now has."""
        wanted, spent = self._generation.wanted(), self._store.work() - self._start
        is_due = is_last or bound < wanted or bound == -INFINITE or spent > self._wait
        if not is_due or (target := max(bound, wanted - 1, -INFINITE)) >= self._tried:
            return INFINITE
        before, self._tried, self._wait = self._tried, target, max(self._wait, _GROWTH * spent)
        programme, rounding = self._generation.programme, self._generation.attainable.rounding()
        for each in [target, *[root.bound] * (target < root.bound < before)]:
            if self._notary.certifies_patterns(
                programme, root, None if each == -INFINITE else each, rounding
            ):
                return each
            self._notary.context.may_use("some bounds from patterns")
        return INFINITE
