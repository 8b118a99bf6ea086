"""The program that MiniZinc starts. Its time limit and `solveTime` cover only CP-SAT's own work."""

import argparse
import sys
import time

from fzn_multiset.benchmark.cpsat.configuration import LIMIT_FLAG
from fzn_multiset.errors import SolverError
from fzn_multiset.flatzinc import output


def main() -> int:
    started = time.perf_counter()
    parser = argparse.ArgumentParser(prog="cpsat")
    parser.add_argument("file")
    parser.add_argument("-f", action="store_true", help="no effect: CP-SAT always chooses its own search")
    parser.add_argument("-s", action="store_true", help="print statistics")
    parser.add_argument("-p", type=int, default=1, metavar="WORKERS")
    parser.add_argument("-r", type=int, default=1, metavar="SEED")
    parser.add_argument(LIMIT_FLAG, dest="limit", type=int, default=0, metavar="MILLISECONDS")
    try:
        _solve(parser.parse_args(), started)
    except SolverError as error:
        print(f"cpsat: error: {error}", file=sys.stderr)
        return 1
    return 0


def _solve(options: argparse.Namespace, started: float) -> None:
    # Imported here, so that `frontEndTime` covers them.
    from ortools.sat.python import cp_model

    from fzn_multiset.batch.recording import as_solution_times
    from fzn_multiset.benchmark.cpsat.translation import Stopwatch, Translation
    from fzn_multiset.flatzinc.reader import read_file

    model = read_file(options.file)
    translation = Translation(model)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = options.p
    solver.parameters.random_seed = options.r
    if options.limit:
        solver.parameters.max_time_in_seconds = options.limit / 1000
    stopwatch = Stopwatch()
    status = solver.solve(translation.target, stopwatch)
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refuses the model: {translation.target.validate()[:300]}")
    if status in (cp_model.FEASIBLE, cp_model.OPTIMAL):
        print(output.format_solution(model, [solver.value(term) for term in translation.terms]), end="")
    if status == cp_model.OPTIMAL and model.goal != "satisfy":
        print(output.SEARCH_COMPLETE)
    elif status in (cp_model.INFEASIBLE, cp_model.UNKNOWN):
        print(output.UNSATISFIABLE if status == cp_model.INFEASIBLE else output.UNKNOWN)
    if options.s:
        statistics: dict[str, object] = {
            "failures": solver.num_conflicts,
            "solveTime": solver.wall_time,
            "frontEndTime": time.perf_counter() - started - solver.wall_time,
        }
        if model.goal != "satisfy":
            statistics["objectiveBound"] = round(solver.best_objective_bound)
            statistics |= as_solution_times(stopwatch.times)
        print(output.format_statistics(statistics), end="")
