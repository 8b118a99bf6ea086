import os
import pty
import termios

import pytest

from fzn_multiset.batch.destination import destination_of
from fzn_multiset.batch.flat import find_goal, parse_solution, printing
from fzn_multiset.batch.plan import Configuration, Instance, every_run
from fzn_multiset.batch.runner import run_batch
from fzn_multiset.errors import InputError
from tests.batch.support import CRASHES, GECODE, LIES, QUITS_AFTER_A_SOLUTION

PUPPET = ("batch", "pick.mzn", "data", "--solver", "puppet")


def test_takes_dzn_json_folders_and_flatzinc(work):
    work.data(9, 10)
    work.write("data/deeper/j.json", '{"n": 4}')
    work.write("data/notes.txt", "not data")
    work.write("data/._n9.dzn", b"\0\5")
    work.write("flat.fzn", "var 2..5: cost;\nvar 1..1: y :: output_var;\nsolve minimize cost;\n")
    output = work.run("batch", "pick.mzn", "data", "data/n9.dzn", "flat.fzn", "--solver", "gecode")
    assert work.outcomes() == [
        (name, "OPTIMAL_SOLUTION", best) for name, best in [("j", 4), ("n9", 9), ("n10", 10), ("flat", 2)]
    ]
    first, *_, flat = work.records()
    assert (first["format"], first["instance"], first["model"]) == (1, "data/deeper/j.json", "pick.mzn")
    assert (first["solution"], first["method"]) == ({"x": 4}, "maximize")
    assert (flat["solution"], flat["method"]) == ({"cost": 2, "y": 1}, "minimize")
    assert "nodes" in first["statistics"] and None not in first["times"].values()
    assert output.splitlines()[1].split()[:6] == ["gecode", "4", "4", "0", "0", "0"]
    assert not list(work.scratch.iterdir())


@pytest.mark.parametrize(
    ("model", "flags", "expected"),
    [
        ("var 1..3: x; solve satisfy;", "", ("SATISFIED", 1)),
        ("var 1..3: x; solve satisfy;", "-a", ("ALL_SOLUTIONS", 3)),
        ("var 1..3: x; constraint x > 3; solve satisfy;", "", ("UNSATISFIABLE", 0)),
    ],
)
def test_statuses(work, model, flags, expected):
    work.write("alone.mzn", model)
    work.run("batch", "alone.mzn", "--solver", f"gecode {flags}")
    assert [(each["status"], each["solutions"]) for each in work.records()] == [expected]


def test_the_time_limit_keeps_the_best_solution(work):
    work.write(
        "pigeons.mzn",
        "array[1..30] of var 1..30: p; constraint forall(i, j in 1..30 where i < j)(p[i] != p[j]);"
        "solve minimize max(p);",
    )
    # However slow the machine, one of these limits leaves time for a solution.
    for limit in ("1s", "4s", "16s", "64s"):
        output = work.run("batch", "pigeons.mzn", "--solver", "gecode", "-t", limit)
        if work.outcomes()[-1][1] != "UNKNOWN":
            break
    assert work.outcomes()[-1] == ("pigeons", "SATISFIED", 30)
    assert output.splitlines()[1].split()[:4] == ["gecode", "1", "0", "1"]


def test_each_failure_is_that_runs_result(work):
    work.data(1, CRASHES, QUITS_AFTER_A_SOLUTION, 999)
    work.write("data/bad.dzn", "% a comment\nn = ;")
    (work.folder / "data/lost.dzn").symlink_to("nowhere.dzn")
    work.write("void.fzn", "")
    output = work.run(*PUPPET, "void.fzn", "--jobs", 2, status=1)
    assert sorted(work.outcomes()) == [
        ("bad", "ERROR", None),
        ("lost", "ERROR", None),
        ("n1", "OPTIMAL_SOLUTION", 1),
        ("n901", "ERROR", None),
        ("n905", "ERROR", 7),
        ("n999", "OPTIMAL_SOLUTION", 999),
        ("void", "ERROR", None),
    ]
    assert "void.fzn: this file is empty" in output
    assert f"{work.folder}/data/bad.dzn:2:5: syntax error" in output
    assert "No such file" in output and "puppet: out of strings" in output
    assert str(work.scratch) not in output


def test_compares_configurations_and_seeds(work):
    work.data(LIES)
    output = work.run(*PUPPET, "--solver", "free=gecode -f", "--seeds", "1,2", status=3)
    assert [(each["configuration"], each["flags"], each["seed"]) for each in work.records()] == [
        (name, flags, seed) for seed in (1, 2) for name, flags in [("puppet", []), ("free", ["-f"])]
    ]
    assert "puppet (seed 1) says the optimum is 903; free (seed 1) says the optimum is 904" in output


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_reads_data_with_a_byte_order_mark(work, encoding):
    work.write("data/N.DZN", "% é\r\nn = 5;\r\n".encode(encoding))
    work.run(*PUPPET)
    assert work.outcomes() == [("N", "OPTIMAL_SOLUTION", 5)]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["pick.mzn", "dta"], 1, "dta: no such file or folder"),
        (["data/n1.dzn"], 1, "a data file needs a model"),
        (["data"], 1, "name their model too"),
        (["pick.mzn", "other.mzn"], 1, "other.mzn: a batch takes one model"),
        (["pick.mzn", "data", "--solver", "gecod"], 1, "cannot use the solver 'gecod'"),
        (["pick.mzn", "data", "--solver", "a=gecode", "--solver", "a=puppet"], 1, "both called 'a'"),
        (["pick.mzn", "data", "--solver", "gecode -D 'n"], 1, "no closing quotation"),
        (["pick.mzn", "data", "--out", "other.mzn"], 1, "other.mzn:1:1: not a line of a results file"),
        (["pick.mzn", "data", "--out", "data"], 1, "must name an ordinary file"),
        (["pick.mzn", "data", "--out", "other.mzn/r.jsonl"], 1, "cannot write the results: Not a directory"),
        (["pick.mzn", "data", "--out", "r.xlsx"], 1, "r.xlsx: end this name with .jsonl"),
        (["pick.mzn", "data", "--solver", "gecode -t soon"], 1, "such as 500ms"),
        (["pick.mzn", "data", "--jobs", "0"], 2, "at least 1"),
        (["pick.mzn", "data", "-t", "soon"], 2, "such as 500ms"),
    ],
)
def test_bad_arguments_run_nothing(work, arguments, status, message):
    work.data(1)
    other = work.write("other.mzn", "solve satisfy;")
    assert message in work.run("batch", *arguments, status=status)
    assert not work.records() and other.read_text() == "solve satisfy;"


def test_progress_shows_only_on_a_terminal(work):
    work.data(1, 2)
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    assert work.start(*PUPPET, stderr=terminal).wait() == 0
    assert "0/2" in os.read(screen, 10_000).decode()
    os.close(screen)
    os.close(terminal)
    assert "0/2" not in work.run(*PUPPET, "--out", "piped.jsonl")


def test_the_python_entry_point_takes_data_as_text(work, inside):
    instances = [Instance(work.folder / "pick.mzn", parameters=f"n={n};") for n in (3, 1, 2)]
    runs = every_run(instances, [Configuration.parse("gecode")], time_limit=60)
    records = run_batch(runs, work.folder / "out.jsonl", jobs=2)
    assert [(each.instance, each.objective) for each in records] == [("n=3;", 3), ("n=1;", 1), ("n=2;", 2)]
    assert run_batch(runs, work.folder / "out.jsonl") == records


def test_flatzinc_solutions_take_minizincs_json_shapes():
    text = (
        "b = true;\nm = array2d(1..2, 0..1, [1, -2, 3, 4]);\ns = array1d(1..3,[{1, 3}, 2..4, {}]);\nf = 1.5;"
    )
    assert parse_solution(text + "e = array1d({}, []);") == {
        "b": True,
        "m": [[1, -2], [3, 4]],
        "s": [{"set": [1, 3]}, {"set": [[2, 4]]}, {"set": []}],
        "f": 1.5,
        "e": [],
    }


def test_only_the_objective_gains_an_output_annotation():
    flatzinc = b"var 1..2: xx;\nvar 1..2: x :: is_defined_var;\nsolve :: a(minimize_it) maximize x; % end\n"
    assert find_goal(flatzinc) == ("maximize", "x")
    annotated = printing(flatzinc, "x")
    assert annotated == flatzinc.replace(b"x :: is", b"x :: output_var :: is")
    assert printing(annotated, "x") == annotated


def test_runs_this_solver_unregistered_and_others_on_the_same_multiset_model(work, minizinc):
    model = work.write(
        "bag.mzn",
        'include "multiset.mzn"; array[1..3] of var 0..3: bag :: cardinality(4) :: variety(2);'
        "solve maximize mset_weight(bag, [1, 2, 5]); output [show_mset(bag)];",
    )
    work.run("batch", model, *(f"--solver={each}" for each in ("multiset --learning off --verify", "gecode")))
    minizinc("-c", model)
    work.run("batch", "bag.fzn")
    ours, theirs, flat = work.records()
    assert [(each["objective"], each["solution"]["bag"]) for each in (ours, theirs, flat)] == 3 * [
        (17, [0, 1, 3])
    ]
    assert ours["output"] == theirs["output"] == "{{2, 3, 3, 3}}"
    assert (
        ours["solver"].startswith("org.fznmultiset.multiset@") and ours["statistics"]["objectiveBound"] == 17
    )


def test_a_reports_name_gets_a_report_and_the_results_go_beside_it(work):
    work.data(1)
    assert "are in r.jsonl" in work.run(*PUPPET, "-o", "r.csv")
    assert "0 to run" in work.run(*PUPPET, "-o", "r.csv")
    assert "0 to run" in work.run(*PUPPET, "-o", "r.html")
    assert (work.folder / "r.csv").read_text().splitlines()[1].startswith("data/n1.dzn,pick.mzn,puppet,")
    assert destination_of(work.folder / "r.html", pytest.fail).report.read_text().startswith("<!DOCTYPE")

    with pytest.raises(InputError, match="not a report of fzn-multiset"):
        destination_of(work.write("mine.csv", "name,price"), pytest.fail)
    notes = []
    misnamed = work.write("old.csv", (work.folder / "r.jsonl").read_text())
    assert destination_of(misnamed, notes.append) == (misnamed, None)
    assert "holds JSON Lines" in notes[0]


def test_takes_minizincs_long_flags_and_durations(work):
    flags = ("--free-search", "--cmdline-data", "n=4", "--random-seed", 7, "--time-limit", "1.5min")
    work.run("batch", "pick.mzn", "--solver", f"{GECODE} -t 20s", "--solver", "named=puppet", *flags)
    assert [(each["configuration"], each["flags"]) for each in work.records()] == [
        (f"{GECODE} -t 20s -f -D n=4", ["-G", "std", "-t", "20000", "-f", "-D", "n=4"]),
        ("named", ["-f", "-D", "n=4"]),
    ]
    assert {(each["objective"], each["seed"], each["time_limit"]) for each in work.records()} == {(4, 7, 90)}
