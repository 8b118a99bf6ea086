"""A run as an iterator, whether the solver works in this process or under MiniZinc."""

from __future__ import annotations

from _thread import RLock  # `threading` would slow the import
from time import monotonic

from fzn_multiset.api.solution import Solution, StoredSolution
from fzn_multiset.solve.session import Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Any

    from fzn_multiset.driver.model_run import ModelRun
    from fzn_multiset.solve.session import Status


class IsMiniZinc(Exception):
    """The text that was being read as FlatZinc."""


class Clock:
    """Notes when the latest solution came, which may be long before it is yielded."""

    def __init__(self, latest: Callable[[], object]) -> None:
        self._latest = latest
        self._seen: object = None
        self._start: float | None = None
        self._seconds = 0.0

    def look(self) -> None:
        if self._start is None:
            self._start = monotonic()
        if (latest := self._latest()) is not self._seen:
            self._seen, self._seconds = latest, monotonic() - self._start

    def seconds_of(self, found: object) -> float:
        """An alternative is never the latest, and is yielded at once."""
        self.look()
        return self._seconds if found is self._seen else monotonic() - (self._start or 0)


class Run:
    """Yields solutions as they are found. A fault in the model raises `InputError` at the first step."""

    def __init__(
        self,
        _session: Session | ModelRun,
        _clock: Clock | None = None,
        _as_minizinc: Callable[[], ModelRun] | None = None,
    ) -> None:
        self._session, self._clock, self._as_minizinc = _session, _clock, _as_minizinc
        self._solutions = self._in_either_language()
        self._is_stopped = False
        # Until a solution shows otherwise. The statistics would cost more than each of many solutions.
        self._has_goal = True
        self._turn = RLock()
        self._is_stepping = False
        self._is_closed = False

    def __iter__(self) -> Iterator[Solution]:
        return self

    def __next__(self) -> Solution:
        with self._turn:
            try:
                self._is_stepping = True
                found = None if self._is_closed else next(self._solutions)
            finally:
                self._is_stepping = False
                if self._is_closed:
                    self._solutions.close()
            if self._is_closed:
                raise StopIteration
            return self._solution(found)

    def __enter__(self) -> Run:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def status(self) -> Status:
        """What is known so far; final once iteration has ended."""
        return self._session.status

    @property
    def statistics(self) -> dict[str, int | float]:
        return self._session.statistics()

    @property
    def best(self) -> Solution | None:
        """The best solution so far, yielded or not; without an objective, the latest. It outlasts the run."""
        found = self._session.latest
        return None if found is None else self._solution(found)

    def stop(self) -> None:
        """Ends the search as a time limit would. Safe to call from another thread."""
        self._is_stopped = True
        self._session.stop()

    def close(self) -> None:
        """Abandons the run and ends its processes. From another thread, it waits until they have ended."""
        self._is_closed = True
        self.stop()
        with self._turn:
            # A signal handler may have cut into a step, which then closes the run itself.
            if not self._is_stepping:
                self._solutions.close()

    def _in_either_language(self) -> Generator[object, None, None]:
        try:
            yield from self._session.solutions()
            return
        except IsMiniZinc:
            assert self._as_minizinc is not None
            self._session = self._as_minizinc()
        if not self._is_stopped:
            yield from self._session.solutions()

    def _solution(self, found: Any) -> Solution:
        session = self._session
        if not isinstance(session, Session):
            return StoredSolution(**found._asdict(), bound=session.statistics().get("objectiveBound"))
        assert self._clock is not None
        known = session.statistics() if self._has_goal else {}
        self._has_goal = "objective" in known or session.model.objective is not None
        return Solution(session.model, found, self._clock.seconds_of(found), known)
