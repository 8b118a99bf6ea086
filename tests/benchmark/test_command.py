import json
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import pytest

from fzn_multiset.benchmark import peers
from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.solvers import our_solver
from fzn_multiset.benchmark.suites import overheads, packings
from fzn_multiset.cli.benchmark import _options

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
    arguments += "--without", "highs", "--without", "scip"
    assert "Chuffed is missing" in benchmark(*arguments)
    results, page = ((tmp_path / "out" / name).read_text() for name in ("results.jsonl", "benchmarks.md"))
    records = [json.loads(line) for line in results.splitlines()]
    assert {(each["configuration"].split()[0], each["status"], each["objective"]) for each in records} == {
        *product(["multiset", "Gecode", "CP-SAT"], ["OPTIMAL_SOLUTION"], [7, 550, 3]),
    }
    assert "| catfood 1,7 | 550 | " in page and "| The best peer + lex on each row: its solver time" in page
    assert "| CP-SAT | 0 | 1 | 0 | 1 | 0 | 1 | " in page.partition("## Outside models")[2]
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
    assert "| broken | m | error | error | error |\n" in page and "Gecode was left out here." in page
    assert "Gecode runs" not in page and "| **no solution and no proof** |  | 1 | 1 | 1 |" in page
    assert str(tmp_path) not in page


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["easy"], 2, "there is no suite 'easy'"),
        (["outside"], 2, "needs --outside"),
        (["soundness"], 2, "name one of those too"),
        (["--without", "easy:gecode"], 2, "expected one of chuffed"),
        (["cutstock"], 2, "`cutstock` needs --outside"),
        (["cutstock", "--outside", "instances"], 1, "instances/cutstock: no such folder"),
        (["bpplib", "--outside", "instances"], 1, "instances: no file of BPPLIB is here"),
        (["bpplib", "--set", "easy"], 2, "expected one of Falkenauer"),
        (["linear", "--set", "AI"], 2, "--set belongs to the suite `bpplib`"),
        (["--outside", "nowhere"], 1, "nowhere: no such folder"),
        (["--page", "docs/page"], 2, "--out gives the folder"),
        (["--limit", "soon"], 2, "expected a number of seconds"),
        (["--instances", "nowhere"], 1, "nowhere: no benchmark here"),
        (["--outside", "instances/data"], 1, "no subfolder holds"),
    ],
)
def test_bad_arguments(benchmark, arguments, status, message):
    assert message in benchmark(*arguments, status=status)


def test_every_overhead_is_measured(tmp_path):
    found, _ = peers.find_peers(["Gecode"], [], tmp_path)
    lab = Lab(instances=INSTANCES, out=tmp_path, ours=our_solver(), peers=found, seeds=1, long_run=0.5)
    section = overheads.run(lab, loaded=((3, 4, 6, 6), (3, 4, 6, 2)), elements=(10, 100))
    lines = [line.split("|")[1:-1] for line in section.blocks[1].splitlines()[2:]]
    assert len(lines) == 10 and all(seconds.strip() for _, seconds, _ in lines)
    assert all(megabytes.strip() for *_, megabytes in lines[2:])
    assert [record.error for record in lab.runs.values() if record.failed] == []


def test_a_page_for_some_suites(benchmark, tmp_path):
    folder = tmp_path / "instances/benchmark"
    (folder / "pick.mzn").write_text(
        'include "multiset.mzn"; int: n; array[1..2] of var 0..n: x; solve maximize mset_card(x);'
    )
    for suite, n in (("linear", 1), ("multiset", 2)):
        rows = f"name,model,data,parameters,optimum\n{suite} row,../pick.mzn,,n={n};,{2 * n}\n"
        (folder / suite / "rows.csv").write_text(rows)
    (tmp_path / "models/cutstock").mkdir(parents=True)
    (tmp_path / "models/cutstock/m.mzn").write_text("int: n; var 1..n: x; solve maximize x;")
    for n in (5, 6):
        (tmp_path / f"models/cutstock/{n}.dzn").write_text(f"n={n};")
    without = "--without", "highs", "--without", "scip", "--without", "multiset:cp-sat"
    benchmark("linear", "multiset", "cutstock", "--outside", "models", "--page", "some", *without)

    records = [json.loads(line) for line in (tmp_path / "out/results.jsonl").read_text().splitlines()]
    assert sorted((each["configuration"].split()[0], each["objective"]) for each in records) == [
        *product(["CP-SAT"], [2, 5]),
        *product(["Gecode"], [4, 5]),
        *product(["multiset"], [2, 4, 5, 6]),
    ]
    assert {(each["configuration"].split()[0], *each["flags"][-2:]) for each in records} == {
        ("CP-SAT", "--cp-sat-time-limit", "10000"),
        *product(["multiset", "Gecode"], ["--solver-time-limit"], ["10000"]),
    }
    assert {path.name for path in (tmp_path / "out").glob("*.[ms][dv]*")} == {"some.md", "some-multiset.svg"}
    page = (tmp_path / "out/some.md").read_text()
    assert "linear multiset cutstock --seeds 1 --jobs 1 --outside FOLDER --page some " in page
    assert "**HiGHS is missing:** left out" in page and "CP-SAT was left out here." in page
    assert "](some-multiset.svg)" in page and "Outside models" not in page and str(tmp_path) not in page


def test_the_three_parts_of_the_practice_suite(benchmark, tmp_path):
    folder = tmp_path / "instances/benchmark/practice"
    (folder / "pick.mzn").write_text("int: n; var 1..n: x; solve maximize x;")
    (folder / "rows.csv").write_text("name,model,data,parameters,optimum\na/large,pick.mzn,,n=3;,3\n")
    benchmark("practice", "practice-long", "practice-cores", "--without", "highs", "--without", "scip")
    records = [json.loads(line) for line in (tmp_path / "out/results.jsonl").read_text().splitlines()]
    assert [
        (each["configuration"].split()[0], *each["flags"][1:3], each["flags"][-1]) for each in records
    ] == [
        *(
            run
            for limit in ("10000", "60000")
            for run in (
                ("multiset", "--intermediate", "--output-time", limit),
                ("CP-SAT", "--cp-sat-time-limit", limit, limit),
                ("CP-SAT", "-p", "8", limit),
            )
        ),
        ("multiset", "-p", "2", "10000"),
    ]
    assert all(each["statistics"]["solutionTimes"].endswith(":3") for each in records)
    page = (tmp_path / "out/benchmarks.md").read_text()
    assert page.count("| **the best on each row** | 0 | 1 | 0 |") == 2
    assert page.count("| Rows on which we find a good solution | 1 |") == 3


@pytest.mark.parametrize("arguments", [[], ["--outside", "."], ["practice", "soundness"]])
def test_the_test_problems_run_only_if_named(arguments):
    suites = _options(arguments).suites
    assert "practice" in suites and not [name for name in suites if name.startswith("test")]


def test_the_proofs_suite_counts_what_is_certified_and_says_why_the_rest_is_not(benchmark, tmp_path):
    (tmp_path / "models/real").mkdir(parents=True)
    (tmp_path / "models/real/m.mzn").write_text("var 0.0..1.0: x; solve maximize x;")
    rows = tmp_path / "instances/benchmark/linear/rows.csv"
    rows.write_text("name,model,data,optimum\nknapsack,knapsack40.mzn,,1857\n")
    benchmark("proofs", "--outside", "models", status=1)
    page = (tmp_path / "out/benchmarks.md").read_text()
    assert "| **all** | 5 | 4 |" in page and "the model has floats" in page


def test_two_cores_and_then_soundness_against_a_peers_solution(benchmark, tmp_path):
    (tmp_path / "models/pick").mkdir(parents=True)
    (tmp_path / "models/pick/m.mzn").write_text(
        "array[1..3] of var 0..4: x; constraint sum(x) = 7; solve maximize 3 * x[1] + 2 * x[2];"
    )
    benchmark("soundness", "outside-cores", "--outside", "models")
    page = (tmp_path / "out/benchmarks.md").read_text()
    assert "| CP-SAT `-p 8` | 0 | 1 | 0 | 1 | 0 | 1 | " in page
    assert "| 1 | 1 | 1 | " in page.partition("## Soundness")[2]
    (known,) = (tmp_path / "out/files").glob("known-*.json")
    assert json.loads(known.read_text()) == {"x": [4, 3, 0], "_objective": 18}


def test_packings_run_with_and_without_the_flag(tmp_path):
    folder = tmp_path / "benchmark/packings"
    folder.mkdir(parents=True)
    (folder / "m.mzn").write_text("int: n; var 1..n: x; solve maximize x;")
    for n in (2, 20):
        (folder / f"{n}.dzn").write_text(f"n={n};")
    (folder / "rows.csv").write_text("name,model,data,optimum\na,m.mzn,2.dzn,2\na x10,m.mzn,20.dzn,\n")
    lab = Lab(instances=tmp_path, out=tmp_path, ours=our_solver(), peers={}, seeds=1)
    assert packings.run(lab).blocks[-1].count("Ten times the size") == 2
    runs = sorted((record.flags[:-2], record.objective) for record in lab.runs.values())
    assert [flags for flags, objective in runs[2:4] if objective] == [["--gap", "1e30"]] * 2
    assert runs[:2] + runs[4:] == list(product([[], ["--patterns", "off"]], [2, 20]))


def test_coupled_rows_and_one_set_of_bpplib(benchmark, tmp_path):
    folder = tmp_path / "instances/benchmark/coupled"
    (folder / "pick.mzn").write_text("var 1..3: x; solve maximize x;")
    (folder / "rows.csv").write_text("name,model,data,optimum\npick,pick.mzn,,3\n")
    (tmp_path / "files").mkdir()
    # First-fit decreasing needs three bins, and two suffice.
    (tmp_path / "files/Hard28_BPP2.txt").write_text("3\n10\n4 2\n3 3\n3 1\n")
    (tmp_path / "files/HARD1.txt").write_text("never read")
    without = [f"--without={peer}" for peer in ("cp-sat", "highs", "scip")]
    benchmark("coupled", "bpplib", "--outside", "files", "--set", "hard28", *without)
    page = (tmp_path / "out/benchmarks.md").read_text()
    assert page.count(" s for 3 |") == 2 and "| Hard28 | 10 | 1 of 1 | " in page and " --set Hard28 " in page
    assert json.loads((tmp_path / "out/results.jsonl").read_text().splitlines()[-1])["objective"] == 2


def test_a_mip_solver_takes_part_only_if_it_runs(tmp_path, monkeypatch):
    """Gecode stands in for HiGHS, and `false` for a SCIP that lacks its library."""
    for name, program in (("highs", "fzn-gecode"), ("scip", "false")):
        described = {"id": f"test.{name}", "name": name, "version": "1", "executable": shutil.which(program)}
        (tmp_path / f"{name}.msc").write_text(json.dumps(described))
    monkeypatch.setenv("MZN_SOLVER_PATH", str(tmp_path))
    listed = [each for each in peers.known_solvers(peers.find_minizinc()) if each["id"].startswith("test.")]
    monkeypatch.setattr(peers, "known_solvers", lambda _: listed)
    found, missing = peers.find_peers(["HiGHS", "SCIP", "Chuffed"], [], tmp_path)
    assert [solver.id for solver in found.values()] == ["test.highs"]
    assert missing == {
        "SCIP": "MiniZinc lists it, but cannot run it",
        "Chuffed": "`minizinc --solvers` does not list it",
    }
