"""Objective probing from the best solution, in steps that double."""

from __future__ import annotations

from fzn_multiset.search.brancher import Hints

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.search.brancher import Brancher
    from fzn_multiset.search.problem import Problem


class ObjectiveSteps:
    """Asks for ever larger gains while solutions come at once, so that a wide objective is not crawled.

    It begins after `crawl` improvements in a row, and while the gap is at least `narrow`.
    """

    def __init__(self, problem: Problem, crawl: int, narrow: int = 2) -> None:
        self._problem, self._crawl, self._narrow = problem, crawl, narrow
        self._hint = Hints()
        self._streak = 0

    def hints(self, best: int | None) -> list[Brancher]:
        objective = self._problem.objective
        if self._streak < self._crawl or best is None or objective is None:
            return []
        room = self._problem.store.bounds(objective)[1] - best
        if room < self._narrow:
            return []
        self._hint.clear()
        self._hint.prefer(objective, best + 2 ** min(self._streak - self._crawl + 1, room.bit_length() - 1))
        return [self._hint]

    def adapt(self, improved: bool) -> None:
        self._streak = min(self._streak + 1, self._crawl + 62) if improved else self._streak // 2
