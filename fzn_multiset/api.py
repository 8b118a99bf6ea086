"""Solve FlatZinc from Python.

for solution in (run := solve("model.fzn", time_limit_ms=5000)):
    print(solution.objective, solution.values)
print(run.status)
"""

from __future__ import annotations

import os

from fzn_multiset._options import Options
from fzn_multiset._session import Session
from fzn_multiset.errors import InputError, SolverError
from fzn_multiset.flatzinc.model import IntSet, Variable
from fzn_multiset.flatzinc.output import format_solution
from fzn_multiset.flatzinc.reader import read_file, read_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, Literal

    from fzn_multiset._session import Status
    from fzn_multiset.flatzinc.model import Model, Scalar
    from fzn_multiset.translate.context import Values

__all__ = ["InputError", "Run", "Solution", "SolverError", "solve"]


def solve(
    path: str | os.PathLike[str] | None = None,
    *,
    text: str | None = None,
    all_solutions: bool = False,
    solution_limit: int | None = None,
    intermediate: bool = False,
    free_search: bool = False,
    processes: int = 1,
    seed: int = 0,
    time_limit_ms: int | None = None,
    reasoning: Literal["bounds", "cardinality", "variety", "full"] = "full",
    learning: bool = True,
    symmetry: bool = True,
    lp: Literal["auto", "on", "off"] = "auto",
    gap: float | None = None,
    patterns: Literal["auto", "off"] = "auto",
    verify: bool = False,
    verbose: bool = False,
) -> Run:
    """Prepares a run on the FlatZinc file at `path`, or on `text`. Iterating over it does the work.

    The options are those of the command line: -a, -n, -i, -f, -p, -r, -t, and the rest by name.
    """
    if (path is None) == (text is None):
        raise ValueError("give either a path or text")
    options = Options(
        all_solutions=all_solutions,
        solution_limit=solution_limit,
        intermediate=intermediate,
        free_search=free_search,
        processes=processes,
        seed=seed,
        time_limit_ms=time_limit_ms,
        reasoning=reasoning,
        learning=learning,
        symmetry=symmetry,
        lp=lp,
        gap=gap,
        patterns=patterns,
        verify=verify,
        verbose=verbose,
    )
    return Run(
        Session(lambda: read_text(text or "") if path is None else read_file(os.fspath(path)), options)
    )


class Run:
    """Yields solutions as they are found. A fault in the model raises `InputError` at the first step."""

    def __init__(self, _session: Session) -> None:
        self._session = _session
        self._solutions = _session.solutions()

    def __iter__(self) -> Iterator[Solution]:
        return self

    def __next__(self) -> Solution:
        values = next(self._solutions)
        return Solution(self._session.model, values)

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

    def stop(self) -> None:
        """Ends the search as a time limit would. Safe to call from another thread."""
        self._session.stop()

    def close(self) -> None:
        """Abandons the run and ends its worker processes."""
        self._solutions.close()


class Solution:
    """`str()` gives the solution as the command prints it."""

    def __init__(self, _model: Model, _values: Values) -> None:
        self._model = _model
        self._values = _values

    @property
    def values(self) -> dict[str, Any]:
        """The output variables: int, bool, float or frozenset, and a flat list for an array."""
        return {
            output.name: [self._value(item) for item in output.value]
            if isinstance(output.value, tuple)
            else self._value(output.value)
            for output in self._model.outputs
        }

    @property
    def objective(self) -> int | float | None:
        value: int | float | None = (
            None if self._model.objective is None else self._value(self._model.objective)
        )
        return value

    def __str__(self) -> str:
        return format_solution(self._model, self._values)

    def __repr__(self) -> str:
        return f"Solution(objective={self.objective}, values={self.values})"

    def _value(self, item: Scalar) -> Any:
        if isinstance(item, Variable):
            return self._values[item.index]
        return frozenset(item) if isinstance(item, IntSet) else item
