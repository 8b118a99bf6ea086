"""One search on one core: runs a strategy's episodes and yields the solutions."""

from __future__ import annotations

from fzn_multiset.search import strategies
from fzn_multiset.search.activity import Activity
from fzn_multiset.search.brancher import Dice, Preferences
from fzn_multiset.search.problem import Phase, SetPhase
from fzn_multiset.search.tree import Tree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_multiset.search.brancher import Brancher
    from fzn_multiset.search.problem import Problem

# Free enumeration pays a clause for each solution; after this many it branches on the output first.
_MOST_BLOCKING_CLAUSES = 2000


class Solver:
    def __init__(self, problem: Problem, *, free: bool, learning: bool, enumerating: bool, seed: int) -> None:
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
        self.restarts = 0
        self._variable_count = problem.store.variable_count
        self._warm_start = Preferences()
        for view, value in problem.warm_start:
            self._warm_start.prefer(view, value)
            self._warm_start.prefer(view ^ 1, -value)
            self.activity.aim(view, value)

    @property
    def complete(self) -> bool:
        return bool(self.tree.exhausted)

    @property
    def relied_on_limit(self) -> bool:
        return bool(self.problem.store.relied_on_limit)

    def solutions(self) -> Generator[bytes, None, None]:
        """Snapshots of the store: each better than the last, or else each different in the output."""
        tree, store = self.tree, self.problem.store
        shown = self.problem.shown
        is_shown = bytearray(self._variable_count)
        for view in shown:
            is_shown[view >> 1] = True
        flags = bytes(is_shown)
        output_first: list[Brancher] = []
        for branchers, budget in strategies.free(self) if self.free else strategies.annotated(self):
            if self.enumerating and self.free and tree.blocked > _MOST_BLOCKING_CLAUSES:
                branchers = output_first = output_first or [self._output_labelling()]
            tree.branchers = [*branchers, self.activity]
            limit = tree.failures + budget
            while tree.find_solution(limit):
                snapshot = store.snapshot(self._variable_count)
                yield snapshot
                if self.problem.objective is None:
                    tree.exclude(shown, flags)
                    if self.free and tree.blocked > _MOST_BLOCKING_CLAUSES and not output_first:
                        break
                else:
                    self.improve_on(snapshot)
                    if self.learning or self.free:
                        break
            if tree.exhausted:
                return
            tree.restart(self.enumerating)
            self.restarts += 1
            self.between_episodes()

    def between_episodes(self) -> None:
        """Called at the root; a portfolio exchanges what it knows here."""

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

    def warm_start(self) -> list[Brancher]:
        return [self._warm_start] if self.best is None and self.problem.warm_start else []

    def objective_limit(self) -> int | None:
        """No solution better than the best so far has a larger objective view."""
        objective = self.problem.objective
        bound = None if objective is None else self.problem.store.proved_lower(objective ^ 1)
        return None if bound is None or self.relied_on_limit else -bound

    def statistics(self) -> dict[str, int]:
        tree = self.tree
        return {
            "nodes": tree.nodes,
            "failures": tree.failures,
            "restarts": self.restarts,
            "propagations": self.problem.store.propagations,
            "peakDepth": tree.peak_depth,
            "nogoods": tree.nogoods,
            "backjumps": tree.backjumps,
        }

    def _labelling(self, phase: Phase) -> Brancher:
        if isinstance(phase, SetPhase):
            from fzn_multiset.search.set_labelling import SetLabelling

            return SetLabelling(self.problem.store, phase, self.activity, self.dice)
        from fzn_multiset.search.labelling import Labelling

        return Labelling(self.problem.store, phase, self.activity, self.dice)

    def _output_labelling(self) -> Brancher:
        return self._labelling(Phase(self.problem.shown, [], "input_order", "indomain_min"))


def value_in(snapshot: bytes, view: int) -> int:
    value: int = memoryview(snapshot).cast("q")[view >> 1]
    return -value if view & 1 else value
