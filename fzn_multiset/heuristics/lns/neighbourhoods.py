"""Chooses which decisions keep their values from the best solution while the others are searched again."""

from __future__ import annotations

from fzn_multiset.engine.trail import value_in
from fzn_multiset.engine.views import at_most, plain
from fzn_multiset.heuristics.factors import two_sides
from fzn_multiset.search.brancher import Hints

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fzn_multiset.search.brancher import Brancher
    from fzn_multiset.subsolvers.interface import Shared

_FEWEST_TIMES = 8
_LEAST_MERIT = 0.03


class Neighbourhood:
    """The share that it frees adapts to how hard that proves, and its merit to how often it succeeds."""

    def __init__(self, shared: Shared) -> None:
        self._shared, self._rng = shared, shared.rng
        self._kept = Hints()
        self._share = 0.2
        self.merit = 0.2

    def hints(self) -> list[Brancher]:
        self._kept.clear()
        self._shared.activity.prefer_best(self._kept, self.kept_views())
        return [self._kept]

    def kept_views(self) -> list[int]:
        """In the order in which they should be fixed: conflicts undo the last ones first."""
        raise NotImplementedError

    def adapt(self, *, improved: bool) -> None:
        was_easy = self._kept.rounds > 2
        self.merit = 0.9 * self.merit + 0.1 * improved
        if not improved:
            self._share = min(0.9, self._share * 1.1) if was_easy else max(0.01, self._share / 1.1)


class _Parts(Neighbourhood):
    """Frees some of the parts, at random or as one run. The `held` views are never freed."""

    def __init__(
        self, parts: list[list[int]], shared: Shared, *, contiguous: bool = False, held: Sequence[int] = ()
    ) -> None:
        super().__init__(shared)
        self._parts, self._contiguous, self._held = parts, contiguous, held

    def kept_views(self) -> list[int]:
        parts = self._parts
        if self._contiguous:
            start = self._rng.below(len(parts))
            parts = parts[start:] + parts[:start]
        else:
            parts = self._rng.shuffled(parts)
        freed = max(1, round(self._share * len(parts)))
        return [*self._held, *[view for part in reversed(parts[freed:]) for view in part]]


class _Items(_Parts):
    """Ruin and recreate: the kept parts keep their items, and may take those of the freed ones too."""

    def hints(self) -> list[Brancher]:
        self._kept.clear()
        self._shared.activity.prefer_items(self._kept, self._shared.store, self.kept_views())
        return [self._kept]


class _Window(Neighbourhood):
    """Frees a stretch of a schedule. What comes before it stays, and what comes after moves up as a block."""

    def __init__(self, times: list[int], shared: Shared) -> None:
        super().__init__(shared)
        self._times = times

    def hints(self) -> list[Brancher]:
        snapshot, kept = self._shared.snapshot, self._kept
        assert snapshot is not None
        timed = sorted([(value_in(snapshot, view), view) for view in self._times])
        freed = max(3, round(self._share * len(timed)))
        start = max(0, min(self._rng.below(len(timed)) - freed // 2, len(timed) - freed))
        kept.clear()
        for time, view in [
            *timed[:start],
            *[(time - 1, view) for time, view in timed[: start + freed - 1 : -1]],
        ]:
            kept.prefer(*at_most(view, time))
            kept.prefer(view, time)
        return [kept]


class _Reordering(Neighbourhood):
    """Builds a schedule again in the best one's order, in which some tasks have moved."""

    def __init__(self, times: list[int], shared: Shared) -> None:
        from fzn_multiset.heuristics.lns.earliest import Earliest

        super().__init__(shared)
        self._times, self._list = times, Earliest()
        among = set(map(plain, times))
        self._others = [view for view in shared.problem.decisions if plain(view) not in among]

    def kept_views(self) -> list[int]:
        return self._rng.shuffled(self._others)[self._rng.below(2 + len(self._others) // 5) :]

    def hints(self) -> list[Brancher]:
        snapshot, rng = self._shared.snapshot, self._rng
        assert snapshot is not None
        order = sorted(self._times, key=lambda view: value_in(snapshot, view))
        for _ in range(1 << rng.below(len(order).bit_length() - 1)):
            place = rng.below(len(order))
            order.insert(max(0, place - 1 - rng.below(len(order) >> rng.below(4) or 1)), order.pop(place))
        self._list.clear()
        for view in order:
            self._list.prefer(view, 0)
        return [*super().hints(), self._list]


class Neighbourhoods:
    def __init__(self, shared: Shared) -> None:
        self._shared, self._problem, self._rng = shared, shared.problem, shared.rng
        problem = shared.problem
        singles = [[view] for view in problem.decisions]
        self._all: list[Neighbourhood] = [
            _Parts(parts, shared) for parts in problem.partitions if len(parts) > 2
        ]
        self._all += [_Parts(singles, shared), _Parts(singles, shared, contiguous=True), *self._by_factor()]
        self._all += self._by_items(singles)
        if len(times := problem.times()) >= _FEWEST_TIMES:
            self._all += [_Window(times, shared), _Reordering(times, shared)]

    def choose(self) -> Neighbourhood:
        self._problem.store.count_work(3 * len(self._problem.decisions))
        return self._rng.pick({each: each.merit + _LEAST_MERIT for each in self._all})

    def _by_items(self, singles: list[list[int]]) -> list[Neighbourhood]:
        """Where most decisions are at their least, holding those there leaves the others nowhere to go."""
        shared, bounds = self._shared, self._problem.store.bounds
        assert shared.snapshot is not None
        if 2 * sum([value_in(shared.snapshot, plain(x)) <= bounds(plain(x))[0] for (x,) in singles]) < len(
            singles
        ):
            return []
        # Amounts often follow from the yes-or-no choices.
        choices = [part for part in singles if bounds(part[0])[1] - bounds(part[0])[0] == 1]
        cuts = [singles, choices if len(choices) < len(singles) else [], *self._problem.partitions]
        return [_Items(parts, shared) for parts in cuts if len(parts) > 2]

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
                    found.append(_Parts(free, self._shared, contiguous=parts is rest, held=side))
        return found
