"""One search on one core: runs a strategy's episodes and yields the solutions."""

from __future__ import annotations

from fzn_multiset.engine.views import minus, variable_of
from fzn_multiset.search import strategies
from fzn_multiset.search.problem import Phase
from fzn_multiset.search.state import State

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_multiset.search.brancher import Brancher

# Free enumeration pays a clause for each solution; after this many it branches on the output first.
_MOST_BLOCKING_CLAUSES = 2000


class Solver(State):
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
            is_shown[variable_of(view)] = True
        flags = bytes(is_shown)
        output_first: list[Brancher] = []
        for episode in strategies.free(self) if self.free else strategies.annotated(self):
            if self.enumerating and self.free and tree.blocked > _MOST_BLOCKING_CLAUSES:
                output_first = output_first or [self._output_labelling()]
                episode.wishes, episode.branchers = (), output_first
            tree.follow(list(episode.wishes), list(episode.branchers), episode.bounder)
            limits = tree.failures + episode.failures, store.work() + episode.work
            while tree.find_solution(*limits):
                snapshot = store.snapshot(self._variable_count)
                self.has_solution = True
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

    def objective_limit(self) -> int | None:
        """No solution better than the best so far has a larger objective view."""
        objective = self.problem.objective
        bound = None if objective is None else self.problem.store.proved_lower(minus(objective))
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
        } | self._recruits_statistics()

    def _recruits_statistics(self) -> dict[str, int]:
        totals: dict[str, int] = {}
        for arm in self.recruited:
            for name, value in arm.statistics().items():
                totals[name] = totals.get(name, 0) + value
        return totals

    def _output_labelling(self) -> Brancher:
        return self._labelling(Phase(self.problem.shown, [], "input_order", "indomain_min"))
