import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]

# Finding a Golomb ruler is easy, and nobody proves one of 16 marks shortest in seconds.
TIME_LIMIT = """
from datetime import timedelta
from minizinc import Instance, Solver

instance = Instance(Solver.lookup("multiset"))
instance.add_string('''
    include "all_different.mzn";
    array[1..16] of var 0..500: mark;
    constraint forall(i in 2..16)(mark[i - 1] < mark[i]);
    constraint all_different([mark[j] - mark[i] | i, j in 1..16 where i < j]);
    solve :: int_search(mark, input_order, indomain_min) minimize mark[16];
''')
# However slow the machine, one of these limits leaves time for a solution.
for seconds in (1, 4, 16, 64):
    result = instance.solve(time_limit=timedelta(seconds=seconds), verify=True)
    if result.status.name != "UNKNOWN":
        break
print(result.status.name, result.objective == result["mark"][-1] == result.statistics["objective"])
"""


def python(environment, *arguments):
    """The package looks for MiniZinc and its solvers once, so it gets a process of its own."""
    done = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_examples_in_the_manual(minizinc_environment):
    page = ROOT / "docs/python.md"
    output = python(minizinc_environment, "-m", "doctest", "-v", str(page))
    assert f"{page.read_text().count('>>> ')} passed" in output


def test_the_minizinc_package_keeps_the_best_solution_at_a_time_limit(minizinc_environment):
    assert python(minizinc_environment, "-c", TIME_LIMIT) == "SATISFIED True\n"
