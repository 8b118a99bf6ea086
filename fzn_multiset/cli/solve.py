"""The solve command: flags in, FlatZinc output out."""

from __future__ import annotations

import _signal as signal  # type: ignore[import-not-found]  # `signal` imports enum, a tenth of start-up
import os
import sys

from fzn_multiset.cli import usage_error
from fzn_multiset.cli.solve_arguments import parse_arguments
from fzn_multiset.errors import SolverError
from fzn_multiset.flatzinc import output
from fzn_multiset.flatzinc.reader import read_file
from fzn_multiset.parameters.table import Parameters
from fzn_multiset.solve.session import Session, Stopped

_PROCESS_STATUS = "/proc/self/status"
_STATUS_LINES = {
    "UNKNOWN": output.UNKNOWN,
    "UNSATISFIABLE": output.UNSATISFIABLE,
    "UNBOUNDED": output.UNBOUNDED,
    "ALL_SOLUTIONS": output.SEARCH_COMPLETE,
    "OPTIMAL_SOLUTION": output.SEARCH_COMPLETE,
}


def run(arguments: list[str]) -> int:
    try:
        request = parse_arguments(arguments)
        parameters = Parameters(**request.settings)
    except ValueError as error:
        return usage_error(str(error))
    known = None
    if request.known_solution is not None:
        from fzn_multiset.cli.solution_file import read_solution

        known = request.known_solution, read_solution(request.known_solution)
    if request.is_minizinc:
        from fzn_multiset.cli.through_minizinc import solve_model

        return solve_model(request, parameters.seconds)
    path, prints_statistics = request.paths[0], request.prints_statistics
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or importing numpy would start idle threads
    session = Session(lambda: read_file(path), parameters, known=known)
    _stop_on_signals(session, parameters.seconds)
    try:
        for values in session.solutions():
            _write(output.format_solution(session.model, values))
    except SolverError:
        if prints_statistics and session.status == "SATISFIED":
            _write(_report(session, parameters))
        raise
    if session.status in ("UNSATISFIABLE", "OPTIMAL_SOLUTION") and session.normal.has_assumptions():
        from fzn_multiset.explain.assumptions import core_line

        _write(core_line(session))
    if session.status in _STATUS_LINES:
        _write(_STATUS_LINES[session.status] + "\n")
    if prints_statistics:
        _write(_report(session, parameters))
    # Freeing a large model object by object would keep MiniZinc waiting.
    os._exit(0)


def _report(session: Session, parameters: Parameters) -> str:
    """Under -v, the session has printed the table of subsolvers itself."""
    table = "" if parameters.verbose else session.table()
    return output.format_statistics(session.statistics() | _peak_memory()) + table


def _write(text: str) -> None:
    sys.stdout.write(text)
    sys.stdout.flush()


def _stop_on_signals(session: Session, seconds: float | None) -> None:
    def stop(*_: object) -> None:
        session.stop()
        if session.loading:
            session.loading = False
            raise Stopped

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)
    # The search watches the clock itself; the reader does not.
    if seconds and hasattr(signal, "setitimer"):
        signal.signal(signal.SIGALRM, stop)
        signal.setitimer(signal.ITIMER_REAL, seconds)


def _peak_memory() -> dict[str, int | float]:
    if sys.platform == "win32":
        return {}
    if os.path.exists(_PROCESS_STATUS):
        # Linux's ru_maxrss survives fork and exec, so it would count MiniZinc's memory as ours.
        with open(_PROCESS_STATUS, "rb") as status:
            kilobytes = status.read().partition(b"VmHWM:")[2].partition(b"kB")[0]
        if kilobytes:
            return {"peakMem": int(kilobytes) / 1024}
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return {"peakMem": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20}
