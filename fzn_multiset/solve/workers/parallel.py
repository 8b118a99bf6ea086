"""What searches on several cores have in common: a solo start, and statistics that add up."""

from __future__ import annotations

from fzn_multiset.solve.workers.pool import Pool
from fzn_multiset.subsolvers.report import added

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from fzn_multiset.solve.solver import Solver
    from fzn_multiset.subsolvers.report import Tally

# About what forking and ending the workers costs, many times over.
_SOLO_WORK, _SOLO_WORK_PER_MENTION = 2_000_000, 5


class Parallel:
    """Workers are forked from the solver where it stops, and inherit all that it has learned."""

    def __init__(self, solver: Solver, size: int, tick: Callable[[], None]) -> None:
        self._solver, self._size, self._tick = solver, size, tick
        self._pool = Pool()
        self._is_complete = self._relied_on_limit = False
        self._at_fork: dict[str, int] = {}
        self._tallies_at_fork: dict[str, Tally] = {}
        # The latest of each worker.
        self._tallies: dict[object, dict[str, Tally]] = {}
        self._statistics: dict[object, dict[str, int]] = {}

    @property
    def complete(self) -> bool:
        return self._is_complete or self._solver.complete

    @property
    def relied_on_limit(self) -> bool:
        return self._relied_on_limit or self._solver.relied_on_limit

    def solutions(self) -> Generator[bytes, None, None]:
        solver, store = self._solver, self._solver.problem.store
        wait = _SOLO_WORK + _SOLO_WORK_PER_MENTION * sum(store.sizes())
        solo = store.work() + int(wait * solver.parameters.patience)
        for snapshot in solver.solutions(solo) if solo > store.work() else ():
            self._note_solo(snapshot)
            yield snapshot
        if solver.complete:
            return
        self._at_fork, self._tallies_at_fork = solver.statistics(), solver.tallies()
        try:
            yield from self._with_workers()
        finally:
            self._pool.end()

    def objective_limit(self) -> int | None:
        return self._solver.objective_limit()

    def statistics(self) -> dict[str, int]:
        totals = self._solver.statistics()
        for latest in self._statistics.values():
            for name, value in latest.items():
                known = totals.get(name, 0)
                gain = value - self._at_fork.get(name, 0)
                totals[name] = max(known, value) if name == "peakDepth" else known + gain
        return totals | {"forks": len(self._statistics)}

    def tallies(self) -> dict[str, Tally]:
        totals = self._solver.tallies()
        for latest in self._tallies.values():
            totals = added(totals, latest, less=self._tallies_at_fork)
        return totals

    def _note_solo(self, snapshot: bytes) -> None:
        pass

    def _with_workers(self) -> Generator[bytes, None, None]:
        raise NotImplementedError
