"""Runs FlatZinc text through the Python API, with every solution verified."""

from fzn_multiset.api import solve

# Far beyond what any of these models needs: a hang then fails its test.
GUARD_MS = 60_000


def flatzinc(variables, constraints=(), goal="satisfy", annotation=""):
    """`variables` maps each name to its type, and all are outputs."""
    lines = [f"var {kind}: {name} :: output_var;" for name, kind in variables.items()]
    lines += [f"constraint {each};" for each in constraints]
    return "\n".join([*lines, f"solve {annotation and ':: '}{annotation} {goal};"])


def answers(text, **options):
    """The status, and the solutions in order as tuples of output values."""
    run = solve(text=text, **{"all_solutions": True, "verify": True, "time_limit_ms": GUARD_MS, **options})
    found = [tuple(solution.values.values()) for solution in run]
    return run.status, found


def all_solutions(variables, constraints=(), annotation="", **options):
    status, found = answers(flatzinc(variables, constraints, annotation=annotation), **options)
    assert status == ("ALL_SOLUTIONS" if found else "UNSATISFIABLE")
    return found


def optimum(variables, constraints, goal, annotation="", **options):
    status, found = answers(flatzinc(variables, constraints, goal, annotation), **options)
    assert status == "OPTIMAL_SOLUTION"
    return found[-1]
