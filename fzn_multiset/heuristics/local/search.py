"""Local search's turn in free search. It walks in rounds, and offers the engine what it finds."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from fzn_multiset.engine.trail import value_in
from fzn_multiset.engine.views import Literal, at_most, negated
from fzn_multiset.heuristics.local.blocks import responder_for
from fzn_multiset.heuristics.local.expressions import Unsupported
from fzn_multiset.heuristics.local.layout import Layout
from fzn_multiset.heuristics.local.walker import Walker
from fzn_multiset.model import Model
from fzn_multiset.model.variables import Operand, Variable
from fzn_multiset.search.brancher import Hints
from fzn_multiset.search.episodes import FINDING, Arm, Episode, offer
from fzn_multiset.search.restarts import budgets
from fzn_multiset.search.state import State

# Gives an integer's view, or a Boolean's literal.
Locator = Callable[[Operand], int | Literal]

_SHORTEST_TURN, _LONGEST_TURN = 200_000, 2_000_000
_LEAST_SHARE, _TRIAL_SHARE, _FAIR_SHARE, _MOST_SHARE = 0.03, 0.3, 1.0, 8.0
_FEW_VIOLATIONS = 20
_MOST_CHILL = 6
_RESPONSE_PRIOR = 4.0
_FAILURES_TO_COMPLETE = 20
# How far an unbounded decision may stray.
_WIDEST = 10**6


def local_arms(
    state: State, model: Model, members: dict[Variable, dict[int, int]], place_of: Locator
) -> list[Arm]:
    """`members` has the views of each set variable's elements."""
    store = state.problem.store
    views: dict[Operand, int] = {}

    def locate(operand: Operand) -> int | Literal:
        return views[operand] if operand in views else place_of(operand)

    def range_of(variable: Variable) -> tuple[int, int]:
        """The root's bounds hold for better solutions only, but a walk may start at the best."""
        place = locate(variable)
        if isinstance(place, tuple):
            low, high = [int(bound >= place[1]) for bound in store.bounds(place[0])]
        else:
            low, high = store.bounds(place)
            middle = min(max(low, 0), high)
            if store.proved_lower(place) is None or high - low > _WIDEST**2:
                low, high = max(low, middle - _WIDEST), min(high, middle + _WIDEST)
        best = low if state.snapshot is None else _value(state.snapshot, place)
        return min(low, best), max(high, best)

    try:
        if members:
            from fzn_multiset.heuristics.local.sets import WithoutSets

            plain = WithoutSets(model, members)
            model = plain.model
            views.update(plain.views.items())
        layout = Layout(model, range_of, store.count_work)
    except Unsupported:
        return []
    arm = LocalArm(state, layout, locate)
    return [arm] if arm.walker.can_move() else []


def _value(snapshot: bytes, place: int | Literal) -> int:
    return (
        int(value_in(snapshot, place[0]) >= place[1])
        if isinstance(place, tuple)
        else value_in(snapshot, place)
    )


class LocalArm(Arm):
    def __init__(self, state: State, layout: Layout, locate: Locator) -> None:
        super().__init__(self._plan(), _LEAST_SHARE, FINDING)
        self._state, self._store, self._rng = state, state.problem.store, state.rng
        self._places = {number: locate(operand) for number, operand in layout.operands.items()}
        responder = responder_for(layout, state.rng)
        self.walker = Walker(self._store, layout, responder, state.rng)
        self._unit = max(_SHORTEST_TURN, 1000 * len(self._places))
        # Each style of round, with a fading count of the rounds in which it found a better solution.
        self._styles = dict.fromkeys([self._jump, self._anneal, self._anneal_strictly], 1.0)
        if responder is not None:
            self._styles[self._respond] = _RESPONSE_PRIOR
        self._lengths = {style: budgets("luby", self._unit) for style in self._styles}
        self._fewest_broken = self.walker.fewest_broken
        self._solutions = self._work_so_far = self._last_gain = 0
        # How often the usual change is halved to give a round's first temperature; and in the last success.
        self._chill = self._good_chill = 2.0
        self.share = _TRIAL_SHARE

    def statistics(self) -> dict[str, int]:
        return {"localMoves": self.walker.moves, "localSolutions": self._solutions}

    def adapt(self, failures: int, work: int, improved: bool) -> None:
        """Without a solution, it goes by how long ago it last got nearer to one."""
        self._work_so_far += work
        self._solutions += improved
        if improved or self.walker.fewest_broken < self._fewest_broken:
            self._last_gain, self._fewest_broken = self._work_so_far, self.walker.fewest_broken
        freshness = (self._last_gain + 10 * self._unit) / (self._work_so_far + 10 * self._unit)
        if self._state.best is None:
            is_near = self._fewest_broken <= _FEW_VIOLATIONS
            self.share = max(_LEAST_SHARE, (_FAIR_SHARE if is_near else _TRIAL_SHARE) * freshness)
        else:
            despair = self._state.despair()
            trust = 1.0 if self._state.finder is self else 0.5 if self._solutions else 0.15
            least = (
                _FAIR_SHARE if self._respond in self._styles else max(_LEAST_SHARE, _TRIAL_SHARE * freshness)
            )
            self.share = max(least, _MOST_SHARE * self.standing, trust * despair)

    def _plan(self) -> Iterator[Episode]:
        while True:
            self._catch_up()
            styles = [*self._styles]
            if self._state.best is None:
                styles = [style for style in styles if style in (self._jump, self._respond)]
            style, solutions = self._rng.pick({each: self._styles[each] for each in styles}), self._solutions
            yield from style(next(self._lengths[style]))
            if self._solutions > solutions and style != self._jump:
                self._good_chill = min(max(self._chill, 0), _MOST_CHILL)
            prior = _RESPONSE_PRIOR if style == self._respond else 1.0
            self._styles[style] = 0.9 * self._styles[style] + 0.05 * prior + (self._solutions > solutions)

    def _catch_up(self) -> None:
        """Goes to the best solution, if another search has found a better one than the walk."""
        state, walker = self._state, self.walker
        if state.snapshot is not None and state.best is not None and -state.best < walker.record:
            self._store.count_work(10 * len(self._places))
            snapshot = state.snapshot
            walker.adopt({number: _value(snapshot, at) for number, at in self._places.items()}, -state.best)
            walker.go_to_best()
        if state.best is not None:
            walker.measure_moves()

    def _turns(self, work: int) -> list[tuple[float, float]]:
        """The parts of a round, as fractions."""
        count = -(-work // _LONGEST_TURN)
        return [(turn / count, (turn + 1) / count) for turn in range(count)]

    def _jump(self, work: int) -> Iterator[Episode]:
        for start, end in self._turns(work):
            had_best = self._state.best is not None
            self.walker.jump(int(work * (end - start)))
            yield self._offer()
            if not had_best and self._state.best is not None:
                return

    def _cooling(self, work: int, scale: float) -> list[tuple[int, float, float]]:
        """The work and the temperatures of each turn of a round, which starts at a random heat."""
        self._chill = self._rng.below(100 * _MOST_CHILL) / 100
        if self._rng.below(2):
            self._chill = self._good_chill + (self._chill / _MOST_CHILL - 0.5) * 2
        hot, ratio = scale * 2**-self._chill, 1 / 20
        return [
            (int(work * (end - start)), hot * ratio**start, hot * ratio**end)
            for start, end in self._turns(work)
        ]

    def _anneal(self, work: int, *, strictly: bool = False) -> Iterator[Episode]:
        self.walker.go_to_best()
        for turn in self._cooling(4 * work, self.walker.usual_change):
            self.walker.anneal(*turn, strictly)
            yield self._offer()

    def _anneal_strictly(self, work: int) -> Iterator[Episode]:
        return self._anneal(work, strictly=True)

    def _respond(self, work: int) -> Iterator[Episode]:
        if self._state.best is not None:
            self.walker.go_to_best()
        for turn in self._cooling(4 * work, abs(self._state.best or 0) / 20 + 1):
            self.walker.respond(*turn)
            yield self._offer()

    def _offer(self) -> Episode:
        state, walker = self._state, self.walker
        if not walker.is_news or (state.best is not None and -walker.record <= state.best):
            return Episode(failures=0, adjustable=False)
        walker.is_news = False
        hints = Hints()
        self._store.count_work(10 * len(self._places))
        for number, place in self._places.items():
            value = walker.best_value(number)
            if isinstance(place, tuple):
                hints.prefer(*(place if value else negated(place)))
            else:
                hints.prefer(place, value)
                hints.prefer(*at_most(place, value))
        return offer(hints, _FAILURES_TO_COMPLETE)
