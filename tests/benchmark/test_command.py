import json
import shutil
import subprocess
import sys
from itertools import pairwise, product
from pathlib import Path
from xml.etree import ElementTree

import pytest
from ortools.sat.python import cp_model

from fzn_multiset.benchmark import cpsat
from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.solvers import find_peers, our_solver
from fzn_multiset.benchmark.suites import overheads

INSTANCES = Path(__file__).parents[2] / "instances"
STEINER = "t,k,v,b,min_variety,optimum\n2,3,4,3,2,{}\n"


@pytest.fixture
def benchmark(tmp_path, minizinc_environment):
    """The command, on instances with one small row in each file."""
    folder = shutil.copytree(INSTANCES, tmp_path / "instances") / "benchmark"
    for name in ("steiner_hard.csv", "steiner_paper.csv"):
        (folder / name).write_text(STEINER.format(7))
    (folder / "template.csv").write_text("order,templates,max_variety,optimum\ncatfood,1,7,550\n")

    def run(*arguments, status=0):
        command = [
            sys.executable,
            "-m",
            "fzn_multiset",
            "benchmark",
            "--instances",
            "instances",
            "--out",
            "out",
        ]
        done = subprocess.run(
            [*command, "--seeds", "1", "--without", "chuffed", *arguments],
            cwd=tmp_path,
            env=minizinc_environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
        return done.stderr

    return run


def test_a_small_run_and_its_resumption(benchmark, tmp_path):
    (tmp_path / "models/a|b").mkdir(parents=True)
    (tmp_path / "models/a|b/pick.mzn").write_text("var 1..3: x; solve maximize x;")
    arguments = "hard", "template", "paper", "same-search", "--outside", "models"
    assert "Chuffed is missing" in benchmark(*arguments)
    results, page = ((tmp_path / "out" / name).read_text() for name in ("results.jsonl", "benchmarks.md"))
    records = [json.loads(line) for line in results.splitlines()]
    assert {(each["configuration"].split()[0], each["status"], each["objective"]) for each in records} == {
        *product(["multiset", "Gecode", "CP-SAT"], ["OPTIMAL_SOLUTION"], [7, 550]),
        *product(["multiset", "Gecode"], ["OPTIMAL_SOLUTION"], [3]),
    }
    assert "| Templates: the listed optimum reached | all | 1 of 1 | met |" in page
    assert "| Outside models: proved | as many as Chuffed | 1 | not measured |" in page
    assert r"| a\|b | pick |" in page
    assert str(tmp_path) not in page
    plot = ElementTree.parse(tmp_path / "out/benchmarks-hard.svg")
    assert "CP-SAT + lex (1)" in plot.getroot().itertext()

    benchmark(*arguments)
    assert (tmp_path / "out/results.jsonl").read_text() == results
    assert (tmp_path / "out/benchmarks.md").read_text() == page


def test_an_answer_that_differs_from_the_list_fails_the_run(benchmark, tmp_path):
    (tmp_path / "instances/benchmark/steiner_paper.csv").write_text(STEINER.format(8))
    assert "the CSV file says the optimum is 8" in benchmark("paper", status=3)
    assert "cannot all be right" in (tmp_path / "out/benchmarks.md").read_text()


def test_a_run_that_fails_is_reported(benchmark, tmp_path):
    (tmp_path / "models/broken").mkdir(parents=True)
    (tmp_path / "models/broken/m.mzn").write_text("solve maximize nothing;")
    arguments = "outside", "--outside", "models", "--without", "outside:gecode"
    assert "Failed: broken" in benchmark(*arguments, status=1)
    page = (tmp_path / "out/benchmarks.md").read_text()
    assert "| broken | m | error |\n" in page and "Gecode was left out here." in page
    assert "Gecode runs" not in page
    assert str(tmp_path) not in page


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["easy"], 2, "there is no suite 'easy'"),
        (["outside"], 2, "needs --outside"),
        (["--without", "easy:gecode"], 2, "expected one of chuffed"),
        (["--limit", "soon"], 2, "expected a number of seconds"),
        (["--instances", "nowhere"], 1, "nowhere: no benchmark here"),
        (["--outside", "instances/data"], 1, "no subfolder holds"),
    ],
)
def test_bad_arguments(benchmark, arguments, status, message):
    assert message in benchmark(*arguments, status=status)


def test_every_overhead_is_measured(tmp_path, monkeypatch):
    monkeypatch.setattr(overheads, "LOADED", ((3, 4, 6, 6), (3, 4, 6, 2)))
    monkeypatch.setattr(overheads, "ELEMENTS", (10, 100))
    peers, _ = find_peers(["chuffed", "cp-sat"])
    lab = Lab(instances=INSTANCES, out=tmp_path, ours=our_solver(), peers=peers, seeds=1, long_run=0.5)
    assert [target.work for target in overheads.run(lab).targets if target.met is None] == []
    assert [record.error for record in lab.runs.values() if record.failed] == []


def test_cp_sat_orders_exactly_the_lexicographic_pairs():
    found = []

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.append(tuple(tuple(map(self.value, row)) for row in rows))

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    rows = [[model.new_int_var(0, 2, "") for _ in range(3)] for _ in range(2)]
    for first, second in pairwise(rows):
        cpsat._lex_greater_or_equal(model, first, second)
    solver.parameters.enumerate_all_solutions = True
    solver.solve(model, Collector())
    assert sorted(found) == [(x, y) for x, y in product(product(range(3), repeat=3), repeat=2) if x >= y]
