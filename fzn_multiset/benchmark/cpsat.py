"""steiner_plain.mzn and template_plain.mzn in CP-SAT's own API, as a program that prints FlatZinc output.

    python cpsat.py steiner|template PARAMETERS_AS_JSON SECONDS SEED

It imports nothing from this package, whose start-up would be charged to CP-SAT.
"""

import json
import sys
import time
from collections.abc import Sequence
from itertools import combinations, pairwise

_STARTED = time.perf_counter()

from ortools.sat.python import cp_model  # noqa: E402  # The time limit covers this import.

Counts = Sequence[cp_model.IntVar]


def steiner(t: int, k: int, v: int, b: int, min_variety: int, break_symmetry: bool) -> cp_model.CpModel:
    model = cp_model.CpModel()
    blocks = [[model.new_int_var(0, k, "") for _ in range(v)] for _ in range(b)]
    kinds = [model.new_int_var(min_variety, k, "") for _ in range(b)]
    for block, variety in zip(blocks, kinds, strict=True):
        model.add(sum(block) == k)
        model.add(sum(_positive(model, block)) == variety)
    for one, other in combinations(blocks, 2):
        shared = [model.new_int_var(0, k, "") for _ in range(v)]
        for least, *counts in zip(shared, one, other, strict=True):
            model.add_min_equality(least, counts)
        model.add(sum(shared) < t)
    if break_symmetry:
        for first, second in [*pairwise(blocks), *pairwise(zip(*blocks, strict=True))]:
            _lex_greater_or_equal(model, first, second)
    model.maximize(sum(kinds))
    return model


def template(slots: int, templates: int, demand: list[int], max_variety: int) -> cp_model.CpModel:
    model = cp_model.CpModel()
    most = max(demand)
    layouts = [[model.new_int_var(0, slots, "") for _ in demand] for _ in range(templates)]
    pressings = [model.new_int_var(1, most, "") for _ in layouts]
    total = model.new_int_var((sum(demand) + slots - 1) // slots, templates * most, "")
    model.add(sum(pressings) == total)
    for layout in layouts:
        model.add(sum(layout) == slots)
        model.add(sum(_positive(model, layout)) <= max_variety)
    for design, wanted in enumerate(demand):
        printed = [model.new_int_var(0, slots * most, "") for _ in layouts]
        for product, layout, times in zip(printed, layouts, pressings, strict=True):
            model.add_multiplication_equality(product, [layout[design], times])
        model.add(sum(printed) >= wanted)
    for fewer, more in pairwise(pressings):
        model.add(fewer <= more)
    model.minimize(total)
    return model


def _positive(model: cp_model.CpModel, counts: Counts) -> Counts:
    flags = [model.new_bool_var("") for _ in counts]
    for count, flag in zip(counts, flags, strict=True):
        model.add(count > 0).only_enforce_if(flag)
        model.add(count == 0).only_enforce_if(~flag)
    return flags


def _lex_greater_or_equal(model: cp_model.CpModel, first: Counts, second: Counts) -> None:
    tied_so_far = model.new_constant(1)
    for one, other in zip(first, second, strict=True):
        still_tied = model.new_bool_var("")
        model.add(one >= other).only_enforce_if(tied_so_far)
        model.add(one > other).only_enforce_if([tied_so_far, ~still_tied])
        model.add(one == other).only_enforce_if(still_tied)
        model.add_implication(still_tied, tied_so_far)
        tied_so_far = still_tied


def main() -> None:
    problem, parameters, seconds, seed = sys.argv[1:]
    model = (steiner if problem == "steiner" else template)(**json.loads(parameters))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = int(seed)
    solver.parameters.max_time_in_seconds = max(0, float(seconds) - (time.perf_counter() - _STARTED))
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        sys.exit(model.validate())
    if status in (cp_model.FEASIBLE, cp_model.OPTIMAL):
        print(f"----------\n%%%mzn-stat: objective={round(solver.objective_value)}")
    if status in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        print("==========" if status == cp_model.OPTIMAL else "=====UNSATISFIABLE=====")
    print(f"%%%mzn-stat: failures={solver.num_conflicts}\n%%%mzn-stat: solveTime={solver.wall_time}")


if __name__ == "__main__":
    main()
