"""Leaps over the rounds of a cycle that passes through a choice, as x < m, y < m, m = max(x, y) does.

Suppose that each moving bound has risen by k times its rate. The latest prunings are replayed on these
bounds, which are lines in k. If each ends at least one rate higher, then by induction on k they rise for
ever, or until some line that was not the lowest of its choice becomes so.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Protocol

    from fzn_multiset.engine.views import Inequality

    Pair = tuple[int, int]
    # At least one of the inequalities holds.
    Rule = Sequence[Inequality]

    class Propagation(Protocol):
        """What the store tells of a propagation under way."""

        def bounds(self, view: int) -> Pair: ...
        def recent_prunings(self, count: int) -> list[Pair]: ...
        def recent_rises(self, count: int) -> list[int]: ...
        def count_work(self, work: int) -> None: ...
        def suspects(self, view: int, source: int) -> list[int]: ...
        def inequalities_of(self, number: int) -> list[Inequality]: ...
        def alternatives_of(self, number: int) -> list[Inequality]: ...


_ENDLESS = 2**300
# Fewer rounds are sooner walked.
_FEWEST_ROUNDS = 200
# Rounding that repeats every two or three periods then shows as a steady rate.
_PERIODS = 6
_MOST_TRIES = 4
# A replay may look at so many terms for each pruning in the window. Each costs so much of the store's work.
_TERMS_PER_PRUNING, _WORK_PER_TERM = 5, 15


def find_leap(
    store: Propagation, window: int, fewest: int = _FEWEST_ROUNDS
) -> tuple[list[Pair], Pair] | None:
    """True literals and what they imply, which is not yet true."""
    prunings = store.recent_prunings(window)
    replay = _Replay(store, fewest, _TERMS_PER_PRUNING * window)
    steps = prunings[-4 * len(set(prunings)) :]
    leap = replay.leap(steps, {view: 1 for view, _ in steps})
    if leap is None and (length := _PERIODS * _period(prunings)):
        rates: dict[int, int] = {}
        for (view, _), rise in zip(prunings[-length:], store.recent_rises(length), strict=True):
            rates[view] = rates.get(view, 0) + rise
        leap = replay.leap(2 * prunings[-length:], rates)
    return leap


def _period(prunings: list[Pair]) -> int:
    """The length of a stretch that the last prunings repeat, or 0."""
    for length in range(1, len(prunings) // _PERIODS + 1):
        if prunings[-1 - length] == prunings[-1] and all(
            prunings[-place] == prunings[-place - length] for place in range(1, (_PERIODS - 1) * length)
        ):
            return length
    return 0


class _Line:
    """A view is at least value + slope * k, for k from 0 to `reach`, if `premises` and `parents` hold."""

    def __init__(self, value: int, slope: int, start: int | None = None) -> None:
        self.value = value
        self.slope = slope
        # The view, if this is a bound that the induction supposes.
        self.start = start
        self.reach = _ENDLESS
        # Whether it holds for negative k too.
        self.is_two_way = True
        self.premises: list[Pair] = []
        self.parents: list[_Line] = []


class _Replay:
    def __init__(self, store: Propagation, fewest: int, allowance: int) -> None:
        self._store = store
        self._allowance = allowance
        self._fewest = fewest
        self._offers: dict[int, dict[int, list[Rule]]] = {}
        self._rates: dict[int, int] = {}
        self._lines: dict[int, _Line] = {}

    def leap(self, steps: list[Pair], rates: dict[int, int]) -> tuple[list[Pair], Pair] | None:
        for _ in range(_MOST_TRIES):
            self._rates, self._lines = rates, {}
            for view, source in steps:
                for number in self._store.suspects(view, source):
                    for rule in self._rules(number).get(view, ()):
                        self._apply(view, rule)
                    if self._allowance < 0:
                        return None
            steady = {view: rate for view, rate in rates.items() if self._rounds(view) >= self._fewest}
            if not steady:
                return None
            if len(steady) == len(rates):
                return self._conclude(next(reversed(steady)))
            rates = steady
        return None

    def _rules(self, number: int) -> dict[int, list[Rule]]:
        """A propagator's rules, by the views that they can raise."""
        if number not in self._offers:
            found = self._offers[number] = {}
            rules = [[each] for each in self._store.inequalities_of(number)]
            for rule in filter(None, [*rules, self._store.alternatives_of(number)]):
                for view in set.intersection(*[{view for _, view in each[1]} for each in rule]):
                    found.setdefault(view ^ 1, []).append(rule)
        return self._offers[number]

    def _line(self, view: int) -> _Line:
        if view not in self._lines:
            self._lines[view] = _Line(self._store.bounds(view)[0], self._rates.get(view, 0), view)
        return self._lines[view]

    def _apply(self, view: int, rule: Rule) -> None:
        line = _Line(0, 0)
        options = []
        size = sum([len(each[1]) for each in rule])
        self._allowance -= size
        self._store.count_work(_WORK_PER_TERM * size)
        for premises, terms, limit in rule:
            value, slope, scale = -limit, 0, 0
            for weight, other in terms:
                if other == view ^ 1:
                    scale += weight
                else:
                    parent = self._line(other)
                    value += weight * parent.value
                    slope += weight * parent.slope
                    line.parents.append(parent)
            options.append((-(-value // scale), slope // scale))
            line.is_two_way &= slope % scale == 0
            line.premises += premises
        line.value, line.slope = min(options)
        for value, slope in options:
            line.is_two_way &= slope == line.slope
            if slope < line.slope:
                line.reach = min(line.reach, (value - line.value) // (line.slope - slope))
        known = self._line(view)
        if (line.value, line.slope) > (known.value, known.slope):
            self._lines[view] = line

    def _rounds(self, view: int) -> int:
        """The largest k for which the replay raises the view by its rate."""
        line, rate = self._line(view), self._rates[view]
        spare = line.value - self._store.bounds(view)[0] - rate
        return -1 if spare < 0 else _ENDLESS if line.slope >= rate else spare // (rate - line.slope)

    def _support(self, view: int) -> tuple[list[int], list[_Line]]:
        """The moving views, and all the lines, that the view's rise rests on."""
        moving = {view: None}
        waiting = [self._lines[view]]
        seen = {id(waiting[0]): waiting[0]}
        while waiting:
            line = waiting.pop()
            further = line.parents
            if line.start is not None and line.start in self._rates:
                moving[line.start] = None
                further = [self._lines[line.start]]
            for each in further:
                if id(each) not in seen:
                    seen[id(each)] = each
                    waiting.append(each)
        return list(moving), list(seen.values())

    def _conclude(self, view: int) -> tuple[list[Pair], Pair] | None:
        moving, lines = self._support(view)
        # A view that only trails the cycle rests on more than the cycle does.
        while len((inner := self._support(moving[-1]))[0]) < len(moving):
            moving, lines = inner
        rounds = min([*map(self._rounds, moving), *[line.reach for line in lines]])
        if rounds < self._fewest:
            return None
        # Then the induction can begin as low as any solution, so it matters not where the bounds stand.
        is_free = all(line.is_two_way for line in lines) and all(
            self._lines[each].slope == self._rates[each] for each in moving
        )
        premises = [premise for line in lines for premise in line.premises]
        premises += [
            (line.start, line.value)
            for line in lines
            if line.start is not None and not (is_free and line.start in self._rates)
        ]
        view = moving[0]
        bound = self._store.bounds(view)[0] + (rounds + 1) * self._rates[view]
        return list(dict.fromkeys(premises)), (0, 1) if rounds == _ENDLESS else (view, bound)
