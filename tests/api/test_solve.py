"""`fzn_multiset.api`, as a Python user meets it."""

import inspect
import pickle
import re
import signal
import subprocess
import sys
import threading
from enum import Enum

import numpy
import psutil
import pytest

from fzn_multiset.api import InputError, SolverError, solve
from fzn_multiset.parameters.table import TABLE
from tests.batch.support import wait_until
from tests.support.rulers import ENDLESS, ENDLESS_MINIZINC

GRID = """
var 1..9: x :: output_var; var set of 1..2: s :: output_var;
array [1..6] of var int: grid :: output_array([0..1,1..3]) = [1,2,3,4,5,x];
array [1..0] of var int: none :: output_array([1..2,1..0]) = [];
constraint set_card(s,2); solve maximize x;
"""
BASKET = """include "multiset.mzn";
enum Fruit; array[Fruit] of int: price; array[0..1, Fruit] of int: most; set of Fruit: banned;
set of int: sizes; string: shop; bool: open; float: tax; Fruit: liked;
array[0..1, Fruit] of var 0..9: basket; var Fruit: best; var set of Fruit: unsold;
var opt 1..2: none; var 3..3: k;
constraint forall(r in 0..1, f in Fruit)(basket[r, f] <= most[r, f] * (not (f in banned)));
constraint best = liked /\\ unsold = banned /\\ absent(none) /\\ open /\\ tax < 1 /\\ k in sizes;
solve maximize sum(r in 0..1)(mset_weight(basket[r, ..], price));
output ["\\(best) at " ++ shop];"""


@pytest.fixture
def model(tmp_path):
    def write(text, name="m.mzn"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture(params=["FlatZinc", "MiniZinc"])
def endless(request, model):
    """Starts a run that finds solutions at once and never ends, and checks that it leaves no process."""
    before = set(psutil.Process().children(recursive=True))
    path = model(ENDLESS_MINIZINC) if request.param == "MiniZinc" else model(ENDLESS, "m.fzn")
    yield lambda **options: solve(path, **options)

    def none_is_left():
        return set(psutil.Process().children(recursive=True)) <= before

    if sys.platform == "win32":  # where a process that was ended stays listed for a moment
        wait_until(none_is_left)
    assert none_is_left()


def once_solved(run, act):
    """Acts from another thread as soon as the run has a solution."""

    def watch():
        while run.best is None:
            threading.Event().wait(0.01)
        act()

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    return thread


def test_the_words_of_the_command_line_are_honoured(model):
    def clauses(path, **options):
        run = solve(path, **options)
        assert list(run) == [] and run.status == "UNSATISFIABLE"
        return run.statistics["nogoods"]

    pigeons = [f"var 1..4: p{a};" for a in range(5)]
    apart = [f"constraint int_ne(p{a}, p{b});" for a in range(5) for b in range(a)]
    flat = model("\n".join([*pigeons, *apart, "solve satisfy;"]), "m.fzn")
    full = model("array[1..5] of var 1..4: p; constraint forall(i, j in 1..5 where i < j)(p[i] != p[j]);")
    for path in (flat, full):
        assert clauses(path, learning="off", symmetry="off") == clauses(path, learning=False) == 0
        assert clauses(path, learning="on", seed=numpy.int64(3), verify=numpy.True_, time_limit_ms=1e6) > 0


@pytest.mark.parametrize(
    "options",
    [
        *({name: "no"} for name in ("all_solutions", "intermediate", "free_search", "verify", "verbose")),
        *({"learning": value} for value in ("auto", "OFF", None, 0, [])),
        *({"symmetry": value} for value in ("on", "false", 1)),
        *({name: value} for name in ("solution_limit", "processes", "seed") for value in ("2", 1.5, True)),
        *({"time_limit_ms": value} for value in ("10s", True, float("nan"))),
        *(
            {name: value}
            for name in ("lp", "patterns", "reasoning", "gap")
            for value in (False, ["off"], "5%")
        ),
    ],
    ids=str,
)
def test_any_other_value_is_refused_by_name(options):
    ((name, value),) = options.items()
    with pytest.raises(ValueError, match=name) as raised:
        solve(text=GRID, **options)
    assert repr(value) in str(raised.value)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((5,), "the path must be"),
        (("m.fzn", {"n": 1}), "only a .mzn model takes data"),
        (("m.mzn", 5), "data must be a path, a dictionary"),
        (("m.mzn", {"a": [1, object()]}), r"data\['a'\]\[1\] is of type object"),
        (("m.mzn", {"a": float("inf")}), r"data\['a'\] is inf"),
        (("m.mzn", {"a": 2**63}), "beyond 64 bits"),
        (("m.mzn", {1: 2}), "its keys must be the model's names"),
    ],
)
def test_bad_paths_and_data(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(*arguments)


def test_a_pickle_of_the_first_release():
    solution = pickle.loads(
        b"cfzn_multiset.api\n_StoredSolution\np0\n((dp1\nVx\np2\nI3\ns(dp3\ng2\n(tsI3\n"
        b"Vx = 3;\\u000a----------\\u000a\np4\ntp5\nRp6\n."
    )
    assert (solution.values, solution.objective, str(solution)) == ({"x": 3}, 3, "x = 3;\n----------\n")


def test_a_solution_by_name_in_shape_and_pickled():
    (original,) = solve(text=GRID)
    for solution in (original, pickle.loads(pickle.dumps(original))):
        solution["grid"].clear()
        assert (solution["x"], solution["s"], solution["grid"]) == (9, {1, 2}, [1, 2, 3, 4, 5, 9])
        assert [solution.shaped(name) for name in ("grid", "none", "x")] == [
            [[1, 2, 3], [4, 5, 9]],
            [[], []],
            9,
        ]
        assert "x" in solution and "y" not in solution and list(solution) == list(original.values)
        assert (solution.objective, str(solution), repr(solution)) == (9, str(original), repr(original))
        with pytest.raises(KeyError, match="'y' is not an output of the model, which has x, s, grid"):
            solution["y"]


def test_a_minizinc_model_with_a_file_and_a_dictionary(model, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("MZN_SOLVER_PATH", raising=False)
    fruit = Enum("Fruit", ["Apple", "Pear", "Plum"])
    data = {"Fruit": fruit, "most": numpy.array([[1, 2, 3], [4, 5, 6]]), "banned": {fruit.Pear}, "tax": 0.5}
    data |= {"sizes": range(1, 4), "shop": 'Café "; \\', "open": True, "liked": "Plum"}
    run = solve(model(BASKET), [model("price = [2, 3, 5];", "d.dzn"), data])
    (solution,) = map(pickle.loads, map(pickle.dumps, run))
    assert (run.status, solution.objective, run.statistics["objective"]) == ("OPTIMAL_SOLUTION", 55, 55)
    assert solution.values == {
        "basket": [1, 0, 3, 4, 0, 6],
        "best": "Plum",
        "unsold": {"Pear"},
        "none": None,
        "k": 3,
    }
    assert solution.shaped("basket") == [[1, 0, 3], [4, 0, 6]]
    assert str(solution) == 'Plum at Café "; \\\n----------\n'


@pytest.mark.parametrize(
    ("n", "options", "count", "status"),
    [
        (3, {"all_solutions": True}, 3, "ALL_SOLUTIONS"),
        (3, {"solution_limit": 2, "seed": -(10**30), "time_limit_ms": 10**30}, 2, "SATISFIED"),
        (3, {"solution_limit": 0}, 3, "ALL_SOLUTIONS"),
        (3, {"solution_limit": 1, "all_solutions": True}, 1, "SATISFIED"),
        (0, {}, 0, "UNSATISFIABLE"),
    ],
)
def test_statuses_of_a_minizinc_model(model, n, options, count, status):
    run = solve(model("int: n; var 1..9: x; constraint x <= n;"), {"n": n}, **options)
    assert [str(each) for each in run] == [f"x = {x};\n----------\n" for x in range(1, count + 1)]
    assert (run.status, run.statistics["nSolutions"]) == (status, count)


@pytest.mark.parametrize(
    ("text", "data", "place", "cause"),
    [
        ("var 1..3: x;\nconstraint x > ;", None, "m.mzn:2:16", "syntax error"),
        ('int: n;\nconstraint assert(n > 1, "too few");', {"n": 1}, "m.mzn:2:", "too few"),
        ("int: m; int: n;", {"m": 1, "n": "4"}, "<data>", "the value of 'n': type error"),
        ("int: n;", "none.dzn", "none.dzn", "cannot read the file"),
        ("int: n;", "data.txt", "data.txt", "that of data in .dzn or .json"),
        (
            "var 1.0..2.0: f; var 1.0..2.0: g; constraint sin(f) * g > 1.5;",
            None,
            "m.mzn:1:46: ",
            "cannot be computed exactly",
        ),
    ],
)
def test_a_fault_in_a_minizinc_model_has_its_place(model, text, data, place, cause):
    with pytest.raises(InputError) as raised:
        list(solve(model(text), data))
    assert place in str(raised.value) and cause in raised.value.cause


def test_without_minizinc_the_error_says_where_to_get_it(model, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    with pytest.raises(SolverError, match="MiniZinc was not found"):
        list(solve(model("var bool: b;")))


def signal_main_thread(number):
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident, number)
    else:
        signal.raise_signal(number)


def test_ctrl_c_keeps_the_best_solution(endless):
    run = endless(processes=2)
    assert run.best is None
    with pytest.raises(KeyboardInterrupt):
        once_solved(run, lambda: signal_main_thread(signal.SIGINT))
        list(run)
    assert run.best["length"] == run.best.objective >= 435 and run.status == "SATISFIED"


def test_another_thread_closes_a_run(endless):
    run = endless()
    closer = once_solved(run, run.close)
    assert list(run) == []
    closer.join()
    assert run.best.objective >= 435 and run.status == "SATISFIED"


def test_another_thread_stops_a_run_and_the_best_is_yielded(endless):
    run = endless()
    once_solved(run, run.stop)
    assert [each.objective for each in run] == [run.best.objective]


def test_a_signal_handler_closes_a_run(endless):
    run = endless()
    earlier = signal.signal(signal.SIGTERM, lambda *_: run.close())
    try:
        once_solved(run, lambda: signal_main_thread(signal.SIGTERM))
        assert list(run) == [] and run.best is not None
    finally:
        signal.signal(signal.SIGTERM, earlier)


def test_a_run_that_is_left_or_stopped_early(endless):
    with endless(intermediate=True) as run:
        assert next(run).objective >= 435
    run = endless()
    run.stop()
    assert (list(run), run.status) == ([], "UNKNOWN")


def test_a_time_limit_ends_a_run_and_the_best_is_yielded(endless):
    # However slow the machine, one of these limits leaves time for a solution.
    for limit in (300, 1500, 7500, 60_000):
        run = endless(time_limit_ms=limit)
        if found := list(run):
            break
        assert (run.status, run.best) == ("UNKNOWN", None)
    assert [each.values for each in found] == [run.best.values]
    assert run.status == "SATISFIED" and run.best["length"] == run.best.objective >= 435


def test_the_time_limit_starts_with_the_first_step(monkeypatch):
    clock = [1.0]
    monkeypatch.setattr("fzn_multiset.solve.session.monotonic", lambda: clock[0])
    run = solve(text=GRID, time_limit_ms=50)
    clock[0] += 3600
    assert [each.objective for each in run] == [9] and run.statistics["initTime"] == 0


@pytest.mark.parametrize("form", ["text", "file", "json"])
def test_the_time_limit_ends_the_reading(monkeypatch, model, form):
    """Each look at the clock takes a second, and the fault at the end must not be reached."""
    seconds = iter(range(1, 10**9))
    monkeypatch.setattr("fzn_multiset.solve.session.monotonic", lambda: next(seconds))
    text = "".join(f"var 1..9: x{k};\n" for k in range(40_000)) + "fault"
    if form == "json":
        variables = ", ".join(f'"x{k}": {{"type": "int"}}' for k in range(100))
        text = f'{{"variables": {{{variables}}}, "constraints": [], "solve": "fault"}}'
    run = (
        solve(model(text, "m.fzn"), time_limit_ms=5500)
        if form == "file"
        else solve(text=text, time_limit_ms=5500)
    )
    assert (list(run), run.status) == ([], "UNKNOWN")


def test_a_flatzinc_solve_imports_nothing_for_minizinc(model):
    code = """import os, sys
from fzn_multiset.api import solve
from fzn_multiset.cli import main
list(solve(sys.argv[-1]))
os._exit = lambda _: sys.exit(" ".join(sys.modules))
main()"""
    command = [sys.executable, "-c", code, "-t", "60000", "--free-search", model(GRID, "m.fzn")]
    modules = subprocess.run(command, capture_output=True, text=True).stderr.split()
    assert "fzn_multiset.cli.solve" in modules
    unwanted = ("driver", "explain", "durations", "suggestions", "through_minizinc", "subprocess", "argparse")
    assert [name for name in modules if any(word in name for word in unwanted)] == []


def test_the_keywords_are_the_parameters_that_have_flags():
    keywords = {name: each for name, each in inspect.signature(solve).parameters.items() if name in TABLE}
    flagged = {name: each.default for name, each in TABLE.items() if each.flags}
    assert {name: each.default for name, each in keywords.items()} == flagged
    for name, each in keywords.items():
        words = set(re.findall(r"'(\w+)'", each.annotation))
        assert TABLE[name].is_bare or words == set(getattr(TABLE[name].kind, "meanings", ())), name
