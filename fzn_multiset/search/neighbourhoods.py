"""Chooses which decisions keep their values from the best solution while the others are searched again."""

from __future__ import annotations

from fzn_multiset.engine.views import plain
from fzn_multiset.search.factors import two_sides

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.search.brancher import Dice
    from fzn_multiset.search.problem import Problem

# The constraint graph is built once the search has done this much work for each mention of a variable.
_WAIT_PER_MENTION, _LEAST_WAIT = 200, 2_000_000
_WORK_PER_MENTION = 10
_LEAST_MERIT = 0.03


class Neighbourhood:
    """The share that it frees adapts to how hard that proves, and its merit to how often it succeeds."""

    def __init__(self, dice: Dice) -> None:
        self._dice = dice
        self._share = 0.2
        self.merit = 0.2

    def kept_views(self) -> list[int]:
        """In the order in which they should be fixed: conflicts undo the last ones first."""
        raise NotImplementedError

    def adapt(self, *, improved: bool, was_easy: bool) -> None:
        self.merit = 0.9 * self.merit + 0.1 * improved
        if not improved:
            self._share = min(0.9, self._share * 1.1) if was_easy else max(0.01, self._share / 1.1)


class _Parts(Neighbourhood):
    """Frees some of the parts, at random or as one run. The `held` views are never freed."""

    def __init__(
        self, parts: list[list[int]], dice: Dice, *, contiguous: bool = False, held: Sequence[int] = ()
    ) -> None:
        super().__init__(dice)
        self._parts, self._contiguous, self._held = parts, contiguous, held

    def kept_views(self) -> list[int]:
        parts = self._parts
        if self._contiguous:
            start = self._dice.below(len(parts))
            parts = parts[start:] + parts[:start]
        else:
            parts = self._dice.shuffled(parts)
        freed = max(1, round(self._share * len(parts)))
        return [*self._held, *[view for part in reversed(parts[freed:]) for view in part]]


class _Region(Neighbourhood):
    """Frees decisions that are close in the constraint graph."""

    def __init__(self, problem: Problem, dice: Dice) -> None:
        from fzn_multiset.search.regions import Regions

        assert problem.scopes is not None
        super().__init__(dice)
        scopes, numbers = problem.scopes()
        problem.store.count_work(_WORK_PER_MENTION * sum(map(len, scopes)))
        self._decisions = problem.decisions
        self._regions = Regions(problem.store, scopes, numbers, dice)

    def kept_views(self) -> list[int]:
        freed = set(self._regions.grow(max(2, round(self._share * len(self._decisions)))))
        return self._dice.shuffled([view for place, view in enumerate(self._decisions) if place not in freed])


class Neighbourhoods:
    def __init__(self, problem: Problem, dice: Dice) -> None:
        self._problem, self._dice = problem, dice
        singles = [[view] for view in problem.decisions]
        self._all: list[Neighbourhood] = [
            _Parts(parts, dice) for parts in problem.partitions if len(parts) > 2
        ]
        self._all += [_Parts(singles, dice), _Parts(singles, dice, contiguous=True), *self._by_factor()]
        self._graph_due: int | None = _LEAST_WAIT + _WAIT_PER_MENTION * sum(problem.store.sizes())

    def choose(self) -> Neighbourhood:
        problem = self._problem
        if self._graph_due is not None and problem.scopes and problem.store.work() > self._graph_due:
            self._all.append(_Region(problem, self._dice))
            self._graph_due = None
        problem.store.count_work(3 * len(problem.decisions))
        odds = [each.merit + _LEAST_MERIT for each in self._all]
        draw = sum(odds) * self._dice.below(1000) / 1000
        while len(odds) > 1 and draw >= odds[-1]:
            draw -= odds.pop()
        return self._all[len(odds) - 1]

    def _by_factor(self) -> list[Neighbourhood]:
        """With one factor of each product held, what is left is linear."""
        problem = self._problem
        decisions = {plain(view): view for view in problem.decisions}
        pairs = [(plain(x), plain(y)) for x, y in problem.products]
        found: list[Neighbourhood] = []
        for side in two_sides([(x, y) for x, y in pairs if x in decisions and y in decisions]):
            held = set(side)
            rest = [[view] for view in decisions if view not in held]
            for parts in [rest, *problem.partitions] if held and rest else ():
                free = [kept for part in parts if (kept := [x for x in part if plain(x) not in held])]
                if len(free) > 1:
                    found.append(_Parts(free, self._dice, contiguous=parts is rest, held=side))
        return found
