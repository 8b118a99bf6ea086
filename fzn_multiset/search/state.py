"""What one search knows, for the strategies that plan it."""

from __future__ import annotations

from fzn_multiset.engine.trail import value_in
from fzn_multiset.engine.views import minus
from fzn_multiset.search.activity import Activity
from fzn_multiset.search.brancher import Dice, Preferences
from fzn_multiset.search.problem import SetPhase
from fzn_multiset.search.restarts import ENDLESS
from fzn_multiset.search.tree import Tree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from fzn_multiset.search.brancher import Brancher
    from fzn_multiset.search.episodes import Arm
    from fzn_multiset.search.problem import Phase, Problem

    # After so much work, a function that loads and starts further kinds of search.
    Recruit = tuple[int, Callable[["State"], list[Arm]]]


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
    ) -> None:
        self.problem = problem
        self.free = free or not problem.phases
        self.learning = learning
        self.enumerating = enumerating
        self.dice = Dice(seed)
        self.activity = Activity(problem.store, problem.objective or 0)
        if seed:
            self.activity.shuffle(self.dice)
        self.tree = Tree(problem.store, self.activity, learning)
        self.phases = [self._labelling(phase) for phase in problem.phases]
        # The value of the objective view in the best solution known.
        self.best: int | None = None
        self.has_solution = False
        self.restarts = 0
        self.recruited: list[Arm] = []
        self._waiting = sorted(recruits, key=lambda recruit: -recruit[0])
        self._variable_count = problem.store.variable_count
        self._warm_start = Preferences()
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
        self.best = value
        self.activity.adopt_best(snapshot)
        self.activity.follows_best = True
        self.tree.require(objective, self.best + 1)

    def recruit(self) -> list[Arm]:
        """Starts the kinds of search whose time has come, if the search is at the root."""
        store, known = self.problem.store, len(self.recruited)
        while (
            self._waiting
            and self.work_until_recruit() == 0
            and self.tree.reach_fixpoint()
            and store.level == 0
        ):
            self.recruited += self._waiting.pop()[1](self)
        return self.recruited[known:]

    def work_until_recruit(self) -> int:
        if not self._waiting or any(arm.is_confident for arm in self.recruited):
            return ENDLESS
        return max(0, self._waiting[-1][0] - self.problem.store.work())

    def warm_start(self) -> list[Brancher]:
        return [self._warm_start] if self.best is None and self.problem.warm_start else []

    def _labelling(self, phase: Phase) -> Brancher:
        if isinstance(phase, SetPhase):
            from fzn_multiset.search.set_labelling import SetLabelling

            return SetLabelling(self.problem.store, phase, self.activity, self.dice)
        from fzn_multiset.search.labelling import Labelling

        return Labelling(self.problem.store, phase, self.activity, self.dice)
