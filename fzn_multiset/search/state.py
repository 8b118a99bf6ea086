"""What one search knows, for the strategies that plan it."""

from __future__ import annotations

from fzn_multiset.engine.trail import value_in
from fzn_multiset.engine.views import minus
from fzn_multiset.search.activity import Activity
from fzn_multiset.search.brancher import Hints, RandomGenerator
from fzn_multiset.search.episodes import FINDING
from fzn_multiset.search.problem import SetPhase
from fzn_multiset.search.restarts import ENDLESS
from fzn_multiset.search.tree import Tree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from fzn_multiset.search.brancher import Brancher
    from fzn_multiset.search.episodes import Arm
    from fzn_multiset.search.problem import Phase, Problem

    # After so much work, a function that loads and starts further kinds of search, and their purpose.
    Recruit = tuple[int, Callable[["State"], list[Arm]], int]


_PATIENCE = 150_000_000


class State:
    def __init__(
        self,
        problem: Problem,
        *,
        free: bool,
        learning: bool,
        enumerating: bool,
        seed: int,
        recruits: Sequence[Recruit] = (),
        shows_every_step: bool = False,
    ) -> None:
        self.problem = problem
        self.free = free or not problem.phases
        self.learning = learning
        self.enumerating = enumerating
        self.shows_every_step = shows_every_step
        # For each purpose, the factor on the shares of its arms. One of several cores may leave one out.
        self.emphasis = [1.0] * 4
        # The most work for an episode that can be cut short.
        self.longest_turn = ENDLESS
        self.rng = RandomGenerator(seed)
        self.activity = Activity(problem.store, problem.objective or 0)
        if seed:
            self.activity.shuffle(self.rng)
        self.tree = Tree(problem.store, self.activity, learning)
        if problem.ordering is not None and learning:
            self.tree.order_on_demand(problem.ordering, problem.objective or 0)
        elif problem.ordering is not None:
            problem.store.add_clause([problem.ordering])
        self.phases = [self._labelling(phase) for phase in problem.phases]
        # The value of the objective view in the best solution known.
        self.best: int | None = None
        self.snapshot: bytes | None = None
        # How many solutions this search has found by itself, and the arm that found the best one.
        self.found = 0
        self.finder: Arm | None = None
        self.restarts = 0
        self.recruited: list[Arm] = []
        self._waiting = sorted(recruits, key=lambda recruit: recruit[0])
        self._rested_at = 0
        self.variable_count = problem.store.variable_count
        self._warm_start = Hints()
        for view, value in problem.warm_start:
            self._warm_start.prefer(view, value)
            self._warm_start.prefer(minus(view), -value)
            self.activity.aim(view, value)

    def improve_on(self, snapshot: bytes) -> None:
        objective = self.problem.objective
        assert objective is not None
        value = value_in(snapshot, objective)
        if self.best is not None and value <= self.best:
            return
        self.best, self.snapshot, self.finder = value, snapshot, None
        self.activity.adopt_best(snapshot)
        self.activity.follows_best = True
        self.tree.require(objective, self.best + 1)

    def recruit(self) -> list[Arm]:
        """Starts the kinds of search whose time has come, if the search is at the root."""
        store, known = self.problem.store, len(self.recruited)
        while self.work_until_recruit() == 0 and self.tree.reach_fixpoint() and store.level == 0:
            recruit = self._wanted_recruits()[0]
            self._waiting.remove(recruit)
            start = store.work()
            arms = recruit[1](self)
            self.recruited += arms
            # New arms get as long to prove themselves as they took to build.
            self._rested_at = 2 * store.work() - start if arms else 0
        return self.recruited[known:]

    def work_until_recruit(self) -> int:
        wanted = self._wanted_recruits()
        if not wanted or any(arm.is_confident and self.emphasis[arm.purpose] for arm in self.recruited):
            return ENDLESS
        return max(0, max(wanted[0][0], self._rested_at) - self.problem.store.work())

    def _wanted_recruits(self) -> list[Recruit]:
        return [
            each for each in self._waiting if self.emphasis[each[2]] and (self.free or each[2] != FINDING)
        ]

    def despair(self) -> float:
        """From 0 towards 1 as a proof fails to come, and only better solutions are left to gain."""
        work = self.problem.store.work()
        return work / (work + _PATIENCE)

    def warm_start(self) -> list[Brancher]:
        return [self._warm_start] if self.best is None and self.problem.warm_start else []

    def _labelling(self, phase: Phase) -> Brancher:
        if isinstance(phase, SetPhase):
            from fzn_multiset.search.set_labelling import SetLabelling

            return SetLabelling(self.problem.store, phase, self.activity, self.rng)
        from fzn_multiset.search.labelling import Labelling

        return Labelling(self.problem.store, phase, self.activity, self.rng)
