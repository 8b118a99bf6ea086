"""Several searches on one problem, each in a forked process, sharing solutions and short clauses.

This process only coordinates. It writes to a worker only in answer to that worker's report, so no pipe
can fill up while its reader is writing. A worker whose coordinator has gone ends at its next report.
"""

from __future__ import annotations

import _signal as signal  # type: ignore[import-not-found]  # `signal` is slow to import
import os
import sys
from time import monotonic

from fzn_multiset.engine.trail import value_in
from fzn_multiset.errors import SolverError
from fzn_multiset.search.channel import Channel, channel_pair, ready
from fzn_multiset.search.solver import Solver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Sequence
    from typing import NoReturn

    from fzn_multiset.search.problem import Problem
    from fzn_multiset.search.state import Recruit

    Clause = list[tuple[int, int]]

_SECONDS_BETWEEN_REPORTS = 0.003
_MOST_WAITING_CLAUSES = 20_000


class Portfolio:
    """Worker 0 searches as a single core would; the others search freely, each with its own seed."""

    def __init__(
        self,
        problem: Problem,
        size: int,
        *,
        free: bool,
        learning: bool,
        seed: int,
        recruits: Sequence[Recruit],
        tick: Callable[[], None],
    ) -> None:
        self._problem = problem
        self._size = size
        self._free = free
        self._learning = learning
        self._seed = seed
        self._recruits = recruits
        self._tick = tick
        self._best: bytes | None = None
        self._peers: dict[Channel, _Peer] = {}
        self.complete = False
        self.relied_on_limit = False

    def solutions(self) -> Generator[bytes, None, None]:
        try:
            for number in range(self._size):
                self._start_worker(number)
            while not self.complete:
                self._tick()
                for channel in ready(self._peers, _SECONDS_BETWEEN_REPORTS):
                    snapshot = self._serve(channel)
                    if snapshot is not None:
                        yield snapshot
        finally:
            for peer in self._peers.values():
                os.kill(peer.process, signal.SIGKILL)
            for channel, peer in self._peers.items():
                os.waitpid(peer.process, 0)
                channel.close()

    def objective_limit(self) -> int | None:
        return min((peer.limit for peer in self._peers.values() if peer.limit is not None), default=None)

    def statistics(self) -> dict[str, int]:
        totals: dict[str, int] = {}
        for peer in self._peers.values():
            for name, value in peer.statistics.items():
                known = totals.get(name, 0)
                totals[name] = max(known, value) if name == "peakDepth" else known + value
        return totals

    def _start_worker(self, number: int) -> None:
        ours, theirs = channel_pair()
        process = os.fork()
        if process == 0:
            for channel in (ours, *self._peers):
                channel.close()
            self._work(number, theirs)
        theirs.close()
        self._peers[ours] = _Peer(process)

    def _work(self, number: int, channel: Channel) -> NoReturn:
        try:
            # The coordinator hears these too, and ends the workers itself.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            _move_to_own_core(os.getppid() + number)
            worker = _Worker(
                self._problem,
                free=self._free or number > 0,
                learning=self._learning,
                enumerating=False,
                seed=self._seed + number,
                recruits=self._recruits,
            )
            worker.run(channel)
        except BaseException as error:
            channel.send("out of memory" if isinstance(error, MemoryError) else f"a worker failed: {error!r}")
        finally:
            os._exit(0)

    def _serve(self, channel: Channel) -> bytes | None:
        """Answers one report, and returns its solution if that is news."""
        peer = self._peers[channel]
        try:
            report = channel.receive()
            if isinstance(report, str):
                raise SolverError(report)
            snapshot, clauses, peer.statistics, peer.limit, finished, relied_on_limit = report
            is_news = snapshot is not None and self._improves(snapshot)
            if is_news:
                self._best = peer.best = snapshot
            for other in self._peers.values():
                if other is not peer and len(other.clauses) < _MOST_WAITING_CLAUSES:
                    other.clauses += clauses
            if finished and not self.complete:
                self.complete, self.relied_on_limit = True, relied_on_limit
            channel.send((None if peer.best is self._best else self._best, peer.clauses))
        except (EOFError, BrokenPipeError):
            raise SolverError("a worker process was killed, perhaps for want of memory") from None
        peer.best, peer.clauses = self._best, []
        return snapshot if is_news else None

    def _improves(self, snapshot: bytes) -> bool:
        objective = self._problem.objective
        if self._best is None or objective is None:
            return self._best is None
        return value_in(snapshot, objective) > value_in(self._best, objective)


def _move_to_own_core(number: int) -> None:
    """A fork starts on its parent's core, and a short search ends before the system moves it."""
    if sys.platform == "linux":
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, {cores[number % len(cores)]})
        os.sched_setaffinity(0, cores)


class _Peer:
    """What the coordinator knows of a worker, and has yet to tell it."""

    def __init__(self, process: int) -> None:
        self.process = process
        self.statistics: dict[str, int] = {}
        self.limit: int | None = None
        self.best: bytes | None = None
        self.clauses: list[Clause] = []


class _Worker(Solver):
    def run(self, channel: Channel) -> None:
        self._channel = channel
        self._next_report = 0.0
        self._received: list[Clause] = []
        self.problem.store.on_tick = self._report_if_due
        # A clause that rests on a limit would carry that to a worker that does not know.
        if not self.problem.store.has_limits:
            self.tree.exported = []
        for snapshot in self.solutions():
            self._report(snapshot)
            if self.problem.objective is None:
                break
        self._report(None)
        channel.receive()  # waits to be ended, since an early exit would look like a crash

    def between_episodes(self) -> None:
        received, self._received = self._received, []
        for clause in received:
            self.problem.store.add_learned_clause(clause)

    def _report_if_due(self) -> None:
        if monotonic() >= self._next_report:
            self._report(None)

    def _report(self, snapshot: bytes | None) -> None:
        clauses = self.tree.exported or []
        self._channel.send(
            (
                snapshot,
                clauses,
                self.statistics(),
                self.objective_limit(),
                self.complete,
                self.relied_on_limit,
            )
        )
        clauses.clear()
        best, received = self._channel.receive()
        self._received = (self._received + received)[-_MOST_WAITING_CLAUSES:]
        if best is not None and self.problem.objective is not None:
            self.improve_on(best)
        self._next_report = monotonic() + _SECONDS_BETWEEN_REPORTS
