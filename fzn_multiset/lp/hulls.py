"""The convex hull of a function of one integer, found by probing each of its values.

The function may be any chain of constraints, such as the square of a deviation from a load that comes in
sixes. The rows for its links, taken together, are much weaker.
"""

from __future__ import annotations

from itertools import pairwise
from math import ceil, floor

from fzn_multiset.engine.trials import consequences, set_aside
from fzn_multiset.engine.views import minus, plain
from fzn_multiset.lp.pool import LAZY_ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_multiset.engine.store import Store
    from fzn_multiset.lp.lineariser import Lineariser
    from fzn_multiset.lp.pool import Pool

    Point = tuple[int, int]
    # A value of the argument, and the lower bounds that it raises.
    Trial = tuple[int, dict[int, int]]

# An argument with more values costs too many trials.
_MOST_VALUES = 300
# A propagator on more variables than this is no link of a function of one.
_LARGEST_LINK = 4
_LEAST_VIOLATION = 1e-2


class HullSeparator:
    def __init__(self, store: Store, lineariser: Lineariser, pool: Pool) -> None:
        self._store, self._pool, self._columns = store, pool, lineariser.columns
        has_view, bounds = self._columns.has_view, store.bounds
        views = [plain(view) for view in lineariser.curved if has_view(view)]
        self._outcomes = {*views, *map(minus, views)}
        self._waiting = [view for view in dict.fromkeys(views) if bounds(view)[1] - bounds(view)[0] > 1]

    def separate(self, value: Callable[[int], float], work: int) -> int:
        """At the root. Adds the hulls that these values of the views violate, and says how many."""
        store = self._store
        if store.has_limits or not self._waiting:
            return 0
        set_aside(store, _LARGEST_LINK)
        found = self._examine(value, store.work() + work)
        store.backtrack(0)
        return found

    def _examine(self, value: Callable[[int], float], end: int) -> int:
        store, found = self._store, 0
        for _ in range(len(self._waiting)):
            if store.work() > end:
                break
            x = self._waiting.pop(0)
            near = self._next(minus(x), -floor(value(x) + 1e-6)), self._next(x, ceil(value(x) - 1e-6))
            if near[0] is None or near[1] is None:
                continue
            below, above = (-near[0][0], near[0][1]), near[1]
            functions = [y for y in below[1] if y in self._outcomes and plain(y) != x]
            functions += [minus(y) for y in functions if minus(y) not in below[1]]
            functions = [y for y in functions if self._is_fixed(y, below) and self._is_fixed(y, above)]
            if any(value(y) < self._chord(y, below, above, value(x)) - _LEAST_VIOLATION for y in functions):
                found += self._add_hulls(x, functions)
            elif functions:
                self._waiting.append(x)
        return found

    def _next(self, x: int, least: int) -> Trial | None:
        """For the first value from `least` on that propagation allows."""
        while (raised := consequences(self._store, [(x, least)])) is not None:
            least = max(least, raised.get(x, self._store.bounds(x)[0]))
            if (raised := consequences(self._store, [(x, least), (minus(x), -least)])) is not None:
                return least, raised
            least += 1
        return None

    def _lower(self, y: int, trial: Trial) -> int:
        return trial[1].get(y, self._store.bounds(y)[0])

    def _is_fixed(self, y: int, trial: Trial) -> bool:
        return self._lower(y, trial) == -self._lower(minus(y), trial)

    def _chord(self, y: int, below: Trial, above: Trial, at: float) -> float:
        start, rise = self._lower(y, below), self._lower(y, above) - self._lower(y, below)
        return start + rise * (at - below[0]) / max(1, above[0] - below[0])

    def _add_hulls(self, x: int, functions: list[int]) -> bool:
        trials: list[Trial] = []
        while trial := self._next(x, trials[-1][0] + 1 if trials else self._store.bounds(x)[0]):
            trials.append(trial)
            if len(trials) > _MOST_VALUES:
                return False
        for y in functions:
            corners = lower_hull([(trial[0], self._lower(y, trial)) for trial in trials])
            for (a, b), (c, d) in pairwise(corners):
                side = [(d - b, x), (a - c, y)], (), a * d - b * c
                terms, limit = self._columns.restate(*side)
                if terms and self._pool.add(tuple(terms), None, limit, LAZY_ROW) >= 0 and self._pool.scribe:
                    self._pool.scribe.see_cut(*side, ("hull", x))
        return True


def lower_hull(points: list[Point]) -> list[Point]:
    """Andrew's monotone chain, on points in rising order."""
    corners: list[Point] = []
    for x, y in points:
        while len(corners) > 1:
            (a, b), (c, d) = corners[-2:]
            if (d - b) * (x - a) < (y - b) * (c - a):
                break
            corners.pop()
        corners.append((x, y))
    return corners
