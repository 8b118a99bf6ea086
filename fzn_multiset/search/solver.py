"""One search on one core: runs a strategy's episodes and yields the solutions."""

from __future__ import annotations

from fzn_multiset.engine.views import minus, variable_of
from fzn_multiset.search import strategies
from fzn_multiset.search.episodes import FINDING, PROVING
from fzn_multiset.search.problem import Phase
from fzn_multiset.search.restarts import ENDLESS
from fzn_multiset.search.state import State

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from fzn_multiset.search.brancher import Brancher
    from fzn_multiset.search.episodes import Episode

# Free enumeration pays a clause for each solution; after this many it branches on the output first.
_MOST_BLOCKING_CLAUSES = 2000
_ORDERED_WORK = 25_000_000
_FAILURES_IN_A_DIVE = 3


class Solver(State):
    # Decides first in episodes that prove, where several cores divide the work.
    divider: Brancher | None = None
    # Called between episodes.
    on_restart: Callable[[], None] | None = None
    _episodes: Iterator[Episode] | None = None
    _output_first: Brancher | None = None

    @property
    def complete(self) -> bool:
        return bool(self.tree.exhausted)

    @property
    def relied_on_limit(self) -> bool:
        return bool(self.problem.store.relied_on_limit)

    def solutions(self, most_work: int = ENDLESS) -> Generator[bytes, None, None]:
        """Snapshots of the store: each better than the last, or else each different in the output.

        If it ends for want of work, another call goes on.
        """
        tree, store = self.tree, self.problem.store
        is_shown = bytearray(self.variable_count)
        for view in self.problem.shown:
            is_shown[variable_of(view)] = True
        flags = bytes(is_shown)
        self._episodes = self._episodes or (strategies.free if self.free else strategies.annotated)(self)
        for episode in self._episodes:
            self._start(episode)
            # A recruit's episode is short, and would be wasted if it were cut.
            end = most_work if episode.adjustable else ENDLESS
            limits = tree.failures + episode.failures, min(store.work() + episode.work, end)
            # Until it meets conflicts, all that a turn has done would be lost.
            tree.spare_dive(tree.failures + _FAILURES_IN_A_DIVE * episode.adjustable, end)
            plan = None if self.problem.objective is None else episode.plan
            while (plan is not None and tree.try_at_once(plan)) or tree.find_solution(*limits):
                snapshot = store.snapshot(self.variable_count)
                self.found += 1
                yield snapshot
                if self.problem.objective is None:
                    tree.exclude(self.problem.shown, flags)
                    if self._has_blocked_enough() and self._output_first is None:
                        break
                else:
                    self.improve_on(snapshot)
                    if self.learning or self.free:
                        break
            if tree.exhausted:
                return
            tree.restart(self.enumerating)
            self.restarts += 1
            if self.on_restart is not None:
                self.on_restart()
            if store.work() >= most_work:
                return

    def _start(self, episode: Episode) -> None:
        hints, branchers = list(episode.hints), list(episode.branchers)
        if self.enumerating and self._has_blocked_enough():
            self._output_first = self._output_first or self._output_labelling()
            hints, branchers = [], [self._output_first]
        if self.divider is not None and episode.purpose == PROVING:
            hints.insert(0, self.divider)
        # In a short search, what neighbourhoods learn under the ordering is worth more than their freedom.
        is_early = episode.adjustable and self.best is not None and self.problem.store.work() < _ORDERED_WORK
        self.tree.follow(hints, branchers, episode.lp_propagator, episode.purpose != FINDING or is_early)

    def _has_blocked_enough(self) -> bool:
        return self.free and self.tree.blocked > _MOST_BLOCKING_CLAUSES

    def go_free(self) -> None:
        """Between episodes, leaves the annotated search."""
        if not self.free:
            self.free, self._episodes = True, None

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
