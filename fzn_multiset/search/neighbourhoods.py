"""Chooses which decisions keep their values from the best solution while the others are searched again."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.search.brancher import Dice
    from fzn_multiset.search.problem import Problem


class Neighbourhood:
    """Frees some of the parts, at random or as one run; the share freed adapts to how hard they prove."""

    def __init__(self, parts: list[list[int]], contiguous: bool, dice: Dice) -> None:
        self._parts = parts
        self._contiguous = contiguous
        self._dice = dice
        self._share = 0.2

    def kept_views(self) -> list[int]:
        """In the order in which they should be fixed: conflicts undo the last ones first."""
        parts = self._parts
        if self._contiguous:
            start = self._dice.below(len(parts))
            parts = parts[start:] + parts[:start]
        else:
            parts = self._dice.shuffled(parts)
        freed = max(1, round(self._share * len(parts)))
        return [view for part in reversed(parts[freed:]) for view in part]

    def adapt(self, was_easy: bool) -> None:
        self._share = min(0.9, self._share * 1.1) if was_easy else max(0.01, self._share / 1.1)


def neighbourhoods_of(problem: Problem, dice: Dice) -> list[Neighbourhood]:
    singles = [[view] for view in problem.decisions]
    found = [Neighbourhood(parts, False, dice) for parts in problem.partitions if len(parts) > 2]
    if singles:
        found += [Neighbourhood(singles, False, dice), Neighbourhood(singles, True, dice)]
    return found
