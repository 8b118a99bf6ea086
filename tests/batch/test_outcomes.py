"""What MiniZinc prints becomes the right record."""

import json

import pytest

from fzn_multiset.batch.recording import read_stream
from fzn_multiset.batch.summary import summary
from fzn_multiset.driver.arguments import solutions_wanted
from tests.batch.support import FOUND, GECODE, NONE, OPTIMAL, record


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [
        ("-f", 1),
        *(
            (flag, 0)
            for flag in ("-a", "--all", "--all-solns", "--all-solutions", "--all-satisfaction", "-n 0")
        ),
        ("--fzn-flags -a", 0),
        ("-a --disable-all-satisfaction", 1),
        ("-a -n 5", 5),
        ("-a -n 1", 1),
        ("-n5 -n-i", 5),
        ("--num-solutions 3", 3),
    ],
)
def test_a_run_is_solved_only_with_the_solutions_that_it_asked_for(flags, wanted):
    assert solutions_wanted(flags.split()) == wanted
    run = record(status=FOUND, objective=None, method="satisfy", solutions=3, flags=flags.split())
    assert run.solved == (wanted in (1, 3))


def test_an_enumeration_that_the_solver_cuts_short_is_not_solved(inside):
    inside.write("pick.mzn", "array[1..9] of var 1..9: x;")
    inside.write("all.mpc", '{"all-solns": true, "-node": 30}')
    (run,) = inside.solve(f"{GECODE} all.mpc")
    assert (run.status, run.solutions_wanted, run.solved) == (FOUND, 0, False)


@pytest.mark.parametrize(("goal", "method"), [("maximize x", "maximize"), ("satisfy", "satisfy")])
def test_a_model_refuted_while_compiling_keeps_its_method(inside, goal, method):
    inside.write("pick.mzn", f"var 1..3: x; constraint x > 3; solve {goal};")
    (run,) = inside.solve(GECODE)
    assert (run.status, run.method) == (NONE, method)


@pytest.mark.parametrize("mode", ["dzn", "item"])
def test_no_output_mode_loses_the_objective(inside, mode):
    (run,) = inside.solve(f"{GECODE} --output-mode {mode} -D n=3")
    assert (run.objective, run.solution) == (3, {"x": 3})


def test_an_enum_objective_is_the_solvers_number(inside):
    inside.write("pick.mzn", "enum Size = {S, M, L}; var Size: x; solve maximize x;")
    assert inside.solve("multiset")[0].objective == 3


def test_infinity_and_floats_are_kept(inside):
    inside.write(
        "pick.mzn",
        "var 0.0..2.5: x :: add_to_output; float: low :: add_to_output = -infinity;"
        'string: s :: add_to_output = "\\"to infinity"; solve maximize x;',
    )
    (run,) = inside.solve(GECODE)
    assert (run.status, run.objective, run.bound) == (OPTIMAL, 2.5, 2.5)
    assert run.solution == {"x": 2.5, "low": "-infinity", "s": '"to infinity'}
    assert inside.solve(GECODE) == [run]


def test_a_statistic_that_is_not_finite_loses_no_other():
    run = record(status="UNKNOWN")
    read_stream(
        ['{"type": "statistics", "statistics": {"objectiveBound": -infinity, "a": 1e999, "b": 2}}'], run
    )
    assert run.statistics == {"objectiveBound": "-infinity", "a": "1e999", "b": 2} and run.bound is None


def test_the_batchs_seed_and_the_shorter_time_limit_reach_the_solver(inside):
    described = inside.signals.parent / "puppet.msc"
    described.write_text(json.dumps(json.loads(described.read_text()) | {"stdFlags": ["-r", "-t"]}))
    (inside.signals.parent / "puppet").write_text('#!/bin/sh\necho "$@" >&2; exit 1\n')
    longer, shorter = inside.solve(
        *(f"puppet -D n=1 -r 1 --time-limit {ms}" for ms in (900_000, 30_000)), seed=7
    )
    for run, limit in [(longer, 60_000), (shorter, 30_000)]:
        words = run.error.split()
        assert int(words[words.index("-t") + 1]) <= limit
        assert words[max(at for at, word in enumerate(words) if word == "-r") + 1] == "7"


SOLUTION = {"type": "solution", "output": {"json": {"x": 1}}}


def says(text):
    return {"type": "checker", "output": {"raw": text}}


def wrapped(*messages):
    return {"type": "checker", "messages": list(messages)}


@pytest.mark.parametrize(
    ("before_each_solution", "verdict"),
    [
        ([says("CORRECT: all is well")], "correct"),
        ([says("CORRECT"), says("x is odd\nINCORRECT"), says("CORRECT")], "incorrect"),
        ([says("looks fine")], "unknown"),
        ([{"type": "status", "status": NONE}], "incorrect"),
        ([{"type": "error", "what": "assertion failed", "message": "odd"}], "incorrect"),
        ([{"type": "error", "what": "type error", "message": "odd"}], "unknown"),
        ([wrapped({"type": "solution", "output": {"default": "CORRECT"}})], "correct"),
        ([wrapped({"type": "status", "status": NONE})], "incorrect"),
        ([wrapped({"type": "warning", "message": "solution checking not supported"})], "unknown"),
    ],
)
def test_a_checkers_messages_are_its_verdict_and_not_the_runs_status(before_each_solution, verdict):
    run = record(status="UNKNOWN")
    lines = [json.dumps(each) for said in before_each_solution for each in (said, SOLUTION)]
    errors = read_stream(lines, run, has_checker=True)
    assert (run.status, run.checker, len(errors)) == (FOUND, verdict, verdict == "incorrect")
    assert run.checker_output


def test_a_checkers_verdict_is_recorded_and_shown(inside, minizinc):
    text = 'int: x; output [if x < 3 then "CORRECT" else "INCORRECT: too big" endif]; int: n;'
    checker = inside.write("look.mzc.mzn", text)
    inside.data(2, 3)
    runs = [inside.solve(f"{GECODE} look.mzc.mzn", data=f"data/n{n}.dzn")[0] for n in (2, 3)]
    outcomes, shown = [(run.status, run.checker) for run in runs], "\n".join(summary(runs))
    # Only a MiniZinc with Gecode built in runs checkers.
    if "not supported" in minizinc("pick.mzn", "data/n2.dzn", checker).stdout:
        assert outcomes == 2 * [(OPTIMAL, "unknown")] and "2 with no verdict (solution checking not" in shown
    else:
        assert outcomes == [(OPTIMAL, "correct"), ("ERROR", "incorrect")]
        assert "1 correct, 1 incorrect" in shown and "INCORRECT: too big" in shown
