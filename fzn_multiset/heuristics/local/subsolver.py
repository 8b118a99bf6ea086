"""Local search as a subsolver. It walks in rounds, and offers the engine what it finds."""

from __future__ import annotations

from collections.abc import Callable

from fzn_multiset.engine.trail import value_in
from fzn_multiset.engine.views import Literal, negated
from fzn_multiset.heuristics.local.blocks import responder_for
from fzn_multiset.heuristics.local.expressions import Unsupported
from fzn_multiset.heuristics.local.layout import Layout
from fzn_multiset.heuristics.local.walker import Walker
from fzn_multiset.model.variables import Operand, Variable
from fzn_multiset.search.brancher import Hints
from fzn_multiset.search.episodes import Episode, budgets, offer, pause
from fzn_multiset.subsolvers.interface import NotApplicable, Shared, Subsolver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.subsolvers.interface import Episodes

# Gives an integer's view, or a Boolean's literal.
Locator = Callable[[Operand], int | Literal]

# In usual turns: the shortest round, and the longest part of one between two offers.
_SHORTEST_ROUND, _LONGEST_PART = 0.2, 2
# It asks for the second where few constraints are broken, or where products leave small linear blocks.
_TRIAL_SHARE, _FAIR_SHARE = 0.3, 1.0
# One of its solutions is a whole run of improvements, so it earns more than an episode of the engine.
_FRUITFUL_SHARE = 3.0
_FEW_VIOLATIONS = 20
# A round's first temperature is the usual change of the objective, halved up to so many times.
_MOST_HALVINGS = 6
# However hot it starts, it ends at least this cold, in a local optimum.
_LAST_HALVINGS = 6.5
_RESPONSE_PRIOR = 4.0
_FAILURES_TO_COMPLETE = 20
# How far an unbounded decision may stray.
_WIDEST = 10**6


def _layout_of(shared: Shared) -> tuple[Layout, Locator]:
    context, store = shared.loaded.context, shared.store
    model, members, place_of = context.model, context.members, context.locate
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
        best = low if shared.snapshot is None else _value(shared.snapshot, place)
        return min(low, best), max(high, best)

    try:
        if members:
            from fzn_multiset.heuristics.local.sets import WithoutSets

            plain = WithoutSets(model, members)
            model = plain.model
            views.update(plain.views.items())
        layout = Layout(model, range_of, store.count_work)
    except Unsupported as refusal:
        raise NotApplicable(str(refusal)) from None
    return layout, locate


def _value(snapshot: bytes, place: int | Literal) -> int:
    return (
        int(value_in(snapshot, place[0]) >= place[1])
        if isinstance(place, tuple)
        else value_in(snapshot, place)
    )


class LocalSearch(Subsolver):
    weight = _TRIAL_SHARE

    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        layout, locate = _layout_of(shared)
        self._store, self._rng = shared.store, shared.rng
        self._places = {number: locate(operand) for number, operand in layout.operands.items()}
        responder = responder_for(layout, shared.rng)
        self.walker = Walker(self._store, layout, responder, shared.rng)
        if not self.walker.can_move():
            raise NotApplicable("no decision is free to move")
        self._unit = max(int(_SHORTEST_ROUND * shared.parameters.turn), 1000 * len(self._places))
        self.trial = 10 * self._unit / shared.parameters.turn
        # Each style of round, with a fading count of the rounds in which it found a better solution.
        self._styles = dict.fromkeys([self._jump, self._anneal], 1.0)
        if responder is not None:
            self._styles[self._respond] = _RESPONSE_PRIOR
        self._lengths = {style: budgets("luby", self._unit) for style in self._styles}
        self._fewest_broken = self.walker.fewest_broken
        # How often the usual change is halved to give a round's first temperature; and in the last success.
        self._halvings = self._good_halvings = 2.0

    def statistics(self) -> dict[str, int]:
        return {"localMoves": self.walker.moves, "localSolutions": self.solutions}

    def episodes(self) -> Episodes:
        while True:
            self._catch_up()
            styles = [*self._styles]
            if self.shared.best is None:
                styles = [style for style in styles if style in (self._jump, self._respond)]
            style, solutions = self._rng.pick({each: self._styles[each] for each in styles}), self.solutions
            yield from style(next(self._lengths[style]))
            if self.solutions > solutions and style != self._jump:
                self._good_halvings = min(max(self._halvings, 0), _MOST_HALVINGS)
            prior = _RESPONSE_PRIOR if style == self._respond else 1.0
            self._styles[style] = 0.9 * self._styles[style] + 0.05 * prior + (self.solutions > solutions)

    def _catch_up(self) -> None:
        """Goes to the best solution, if another search has found a better one than the walk."""
        shared, walker = self.shared, self.walker
        if shared.snapshot is not None and shared.best is not None and -shared.best < walker.record:
            self._store.count_work(10 * len(self._places))
            snapshot = shared.snapshot
            walker.adopt({number: _value(snapshot, at) for number, at in self._places.items()}, -shared.best)
            walker.go_to_best()
        if shared.best is not None:
            walker.measure_moves()

    def _turns(self, work: int) -> list[tuple[float, float]]:
        """The parts of a round, as fractions."""
        count = -(-work // (_LONGEST_PART * self.shared.parameters.turn))
        return [(turn / count, (turn + 1) / count) for turn in range(count)]

    def _jump(self, work: int) -> Episodes:
        for start, end in self._turns(work):
            had_best = self.shared.best is not None
            self.walker.jump(int(work * (end - start)))
            yield from self._offer()
            if not had_best and self.shared.best is not None:
                return

    def _cooling(self, work: int, scale: float) -> list[tuple[int, float, float]]:
        """The work and the temperatures of each turn of a round, which starts at a random heat."""
        self._halvings = self._rng.below(100 * _MOST_HALVINGS) / 100
        if self._rng.below(2):
            self._halvings = self._good_halvings + (self._halvings / _MOST_HALVINGS - 0.5) * 2
        hot, ratio = scale * 2**-self._halvings, min(1 / 20, 2 ** (self._halvings - _LAST_HALVINGS))
        return [
            (int(work * (end - start)), hot * ratio**start, hot * ratio**end)
            for start, end in self._turns(work)
        ]

    def _anneal(self, work: int) -> Episodes:
        self.walker.go_to_best()
        for turn in self._cooling(4 * work, self.walker.usual_change):
            self.walker.anneal(*turn)
            yield from self._offer()

    def _respond(self, work: int) -> Episodes:
        if self.shared.best is not None:
            self.walker.go_to_best()
        for turn in self._cooling(4 * work, abs(self.shared.best or 0) / 20 + 1):
            self.walker.respond(*turn)
            yield from self._offer()

    def _offer(self) -> Episodes:
        shared, walker = self.shared, self.walker
        if walker.fewest_broken < self._fewest_broken:
            self._fewest_broken = walker.fewest_broken
            self.progress += 1
        is_near = shared.best is None and self._fewest_broken <= _FEW_VIOLATIONS
        self.weight = _FRUITFUL_SHARE if self.solutions else _FAIR_SHARE if is_near else _TRIAL_SHARE
        self.least_share = _FAIR_SHARE * (shared.best is not None and self._respond in self._styles)
        if walker.is_news and (shared.best is None or -walker.record > shared.best):
            yield self._plan()
        else:
            yield pause()

    def _plan(self) -> Episode:
        walker = self.walker
        walker.is_news = False
        hints = Hints()
        self._store.count_work(10 * len(self._places))
        for number, place in self._places.items():
            value = walker.best_value(number)
            if isinstance(place, tuple):
                hints.prefer(*(place if value else negated(place)))
            else:
                hints.prefer_value(place, value)
        return offer(hints, _FAILURES_TO_COMPLETE)
