"""`fzn-multiset model.mzn data.dzn`, long flag names, and mistakes on the command line."""

import json
import os
import signal
import subprocess

import psutil
import pytest

from fzn_multiset.cli.benchmark import _options as benchmark_options
from fzn_multiset.cli.solve_arguments import parse_arguments
from fzn_multiset.driver.configuration import solver_configuration
from fzn_multiset.driver.locations import solver_command
from fzn_multiset.parameters.durations import milliseconds
from tests.support.rulers import ENDLESS_MINIZINC

MODEL = """% Größe
include "multiset.mzn"; include "bag.mzn";
solve maximize mset_weight(bag, [2, 3, 5]);
output ["\\(bag) " ++ label];"""
DATA = 'n = 4; label = "é";'
ANSWER = "[0, 1, 3] é\n----------\n==========\n"


@pytest.fixture
def here(command, tmp_path):
    """Runs the command in a folder with a model, for a user who has registered nothing."""
    (tmp_path / "tmp").mkdir()
    (tmp_path / "m.mzn").write_text(MODEL, encoding="utf-8")
    (tmp_path / "bag.mzn").write_text(
        "int: n; string: label; array[1..3] of var 0..3: bag :: cardinality(n);"
    )
    (tmp_path / "d.dzn").write_text(DATA, encoding="utf-8")
    environment = os.environ | {"HOME": str(tmp_path), "MZN_SOLVER_PATH": "", "TMPDIR": str(tmp_path / "tmp")}
    yield lambda *arguments: command(*arguments, cwd=tmp_path, env=environment)
    assert list((tmp_path / "tmp").iterdir()) == [] and not (tmp_path / ".minizinc").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        ("m.mzn", "d.dzn"),
        (
            "-t",
            "10m",
            "--data=d.dzn",
            "--free-search",
            "--parallel",
            "2",
            "--learning=off",
            "m.mzn",
            "--verify",
        ),
        ("m.mzn", "-D", DATA, "--gap", "0%", "-r5", "--no-half-reifications"),
    ],
)
def test_a_model_is_solved_without_registering(here, arguments):
    done = here(*arguments)
    assert (done.returncode, done.stdout, done.stderr) == (0, ANSWER, "")


def test_flags_reach_minizinc_and_the_solver(here, tmp_path):
    done = here("--json-stream", "m.mzn", "d.dzn", "-s", "--output-mode", "json", "-o", "out.json")
    messages = [json.loads(line) for line in (done.stdout + (tmp_path / "out.json").read_text()).splitlines()]
    assert [each["output"]["json"] for each in messages if "output" in each] == [{"bag": [0, 1, 3]}]
    assert any("nodes" in each.get("statistics", ()) for each in messages)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_models_and_data_as_windows_saves_them(here, tmp_path, encoding):
    (tmp_path / "-a b.MZN").write_bytes(MODEL.replace("\n", "\r\n").encode(encoding))
    (tmp_path / "d.JSON").write_bytes('{"n": 4, "label": "é"}'.encode(encoding))
    done = here("--", "-a b.MZN", "d.JSON")
    assert (done.returncode, done.stdout, done.stderr) == (0, ANSWER, "")


def test_a_legacy_code_page_is_refused_only_where_it_would_garble(here, tmp_path):
    (tmp_path / "m.mzn").write_bytes(MODEL.encode("cp1252"))
    assert here("m.mzn", "d.dzn").stdout == ANSWER
    (tmp_path / "d.dzn").write_bytes(f"\n{DATA}".encode("cp1252"))
    done = here("m.mzn", "d.dzn")
    assert done.returncode == 1 and "d.dzn:2: the byte 0xE9 is not UTF-8" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (("m.mzn",), 1, "`n' must be defined"),
        (("m.mzn", "none.dzn"), 1, "none.dzn: cannot read the file"),
        (("m.mzn", "d.txt"), 1, "d.txt: the name of a model must end in .mzn"),
        (("m.mzn", "d.dzn", "--lerning", "off"), 2, "unknown option --lerning; did you mean --learning?"),
        (("m.fzn", "--time-limt=5"), 2, "did you mean --time-limit?"),
        (("m.fzn", "--verify=yes"), 2, "--verify takes no value"),
        (("d.dzn", "m.fzn"), 2, "or give a .mzn model and its data"),
        (("regster", "--dir", "x"), 2, "there is no command or file 'regster'; did you mean register?"),
        (("Explian", "m.mzn"), 2, "did you mean explain?"),
        (("help",), 2, "did you mean --help?"),
        (("solve", "m.mzn"), 2, "just name the files"),
        (("zebra",), 1, "zebra: cannot read the file"),
        (("explain",), 2, "expected a .mzn model"),
        (("explain", "m.mzn", "-t", "soon"), 2, "expected a time such as"),
        (("explain", "none.mzn"), 1, "none.mzn: cannot read the file"),
        (("report", "none.jsonl"), 1, "none.jsonl: "),
        (("register", "--dir", "d.dzn/solvers"), 1, "solvers: not a directory"),
    ],
)
def test_mistakes(here, arguments, status, message):
    done = here(*arguments)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr and "Errno" not in done.stderr


def test_a_file_named_almost_like_a_command_is_still_solved(here, tmp_path):
    (tmp_path / "batch1").write_text("solve satisfy;")
    assert here("batch1").stdout == "----------\n"


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_progress_is_shown_and_a_signal_prints_the_best_solution(tmp_path, stop):
    (tmp_path / "m.mzn").write_text(ENDLESS_MINIZINC)
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*solver_command(), "-v", tmp_path / "m.mzn"], text=True, **pipes) as process:
        assert any(line.startswith("% time") and "objective -" not in line for line in process.stderr)
        others = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(stop)
        output, _ = process.communicate(timeout=60)
    assert process.returncode == 0 and "length = " in output and "==========" not in output
    assert len(others) == 2 and not others[0].is_running()


def test_long_names_mean_what_the_short_ones_do():
    short = "-a -i -f -s -v -n 3 -p 2 -r 7 -t 90000 m.fzn"
    for long in (
        "--all-solutions --intermediate-solutions --free-search --statistics --verbose-solving "
        "--num-solutions 3 --parallel=2 --random-seed 7 --time-limit 1.5m m.fzn",
        "--all-solns --intermediate -f --solver-statistics --verbose -n3 -p2 --seed=7 "
        "--solver-time-limit=90s m.fzn",
    ):
        assert vars(parse_arguments(long.split())) == vars(parse_arguments(short.split()))


def test_durations():
    written = {"0": 0, "250": 250, "500ms": 500, "10s": 10_000, ".5 S": 500, "2m": 120_000, "1.5h": 5_400_000}
    assert {text: milliseconds(text) for text in written} == written
    for text in ("", "s", "-1s", "1e3", "1,5s", "10 seconds", "nan", "0.1ms", "1.2.3s"):
        with pytest.raises(ValueError, match=r"expected a time|less than 1 ms"):
            milliseconds(text)


@pytest.mark.parametrize("flags", ["-t 10s", "--time-limit 10000", "--limit 10", "--limit 10s"])
def test_the_benchmark_takes_durations(flags):
    assert benchmark_options(flags.split()).limit == 10


def test_a_file_beside_the_model_does_not_hide_the_library(here, tmp_path):
    (tmp_path / "multiset.mzn").write_text("constraint false;")
    (tmp_path / "bag.mzn").write_text((tmp_path / "bag.mzn").read_text(), encoding="utf-16")
    assert here("m.mzn", "d.dzn").stdout == ANSWER


def test_only_minizinc_may_say_that_less_than_no_time_is_left(here):
    for temporary in ("/tmp/mznfileAb12Cd.fzn", r"C:\Temp\tmp1A2B.tmp.fzn"):
        assert parse_arguments(["-t", "-3", temporary]).settings == {"time_limit_ms": 1}
    done = here("-t", "-3", "m.fzn")
    assert done.returncode == 2 and "-t takes a time of 0 or more" in done.stderr


def test_the_time_limit_ends_a_compilation_that_minizinc_would_not(here, tmp_path):
    (tmp_path / "m.mzn").write_text("constraint sum(i in 1..1000000)(sum(j in 1..1000000)(i mod j)) > 0;")
    done = here("m.mzn", "-t", "100ms")
    assert (done.returncode, done.stdout) == (0, "=====UNKNOWN=====\n")
    (tmp_path / "m.mzn").write_text(
        "array[1..1, 1..sum(i in 1..1000000)(sum(j in 1..1000000)(i mod j))] of int: a;"
    )
    done = here("m.mzn", "-t", "100ms", "--cmdline-json-data", '{"a": [[1]]}')
    assert (done.returncode, done.stdout) == (0, "=====UNKNOWN=====\n")


@pytest.mark.parametrize(
    ("goal", "flags", "count"),
    [("satisfy", "-a -n 1", 1), ("satisfy", "-a -n 2", 2), ("satisfy", "-n 0", 3), ("maximize x", "-n 2", 1)],
)
def test_a_limit_on_solutions_means_what_it_does_for_flatzinc(here, tmp_path, goal, flags, count):
    for name, note in (("m.mzn", ""), ("m.fzn", ":: output_var")):
        (tmp_path / name).write_text(f"var 1..3: x {note}; solve {goal};")
        done = here(name, *flags.split())
        assert (done.returncode, done.stdout.count("----------")) == (0, count)


def test_a_parameter_file_stands_for_its_flags(here, tmp_path):
    (tmp_path / "conf").mkdir()
    (tmp_path / "conf/all.mpc").write_text(
        '{"solver": "multiset", "model": "../m.mzn", "data": ["../d.dzn"]}'
    )
    (tmp_path / "conf/out.mpc").write_text('{"param-file": "all.mpc", "-o": "out.txt", "time-limit": 600000}')
    (tmp_path / "other.mpc").write_text('{"solver": "org.gecode.gecode@6.2.0"}')
    assert here("conf/all.mpc").stdout == ANSWER
    assert here("--param-file=conf/out.mpc").stdout == ""
    assert (tmp_path / "conf/out.txt").read_text(encoding="utf-8") == ANSWER
    done = here("m.mzn", "d.dzn", "other.mpc")
    assert done.returncode == 1 and "for another solver, 'org.gecode.gecode@6.2.0'" in done.stderr


def test_the_defaults_that_the_ide_sends_change_nothing(command, minizinc, tmp_path):
    def outcome(done):
        kept = ("x = ", "=====", "%%%mzn-stat: nodes", "%%%mzn-stat: failures", "%%%mzn-stat: propagations")
        return [line for line in done.stdout.splitlines() if line.startswith(kept)]

    described = solver_configuration()
    defaults = {
        flag: json.loads(default) if kind in ("bool", "float") else default
        for flag, _, kind, default in described["extraFlags"]
    }
    parameters, model = tmp_path / "ide.mpc", tmp_path / "m.mzn"
    solver = f"{described['id']}@{described['version']}"
    parameters.write_text(json.dumps(defaults | {"solver": solver}))
    model.write_text("""array[1..6] of var 0..30: x; solve minimize x[6];
        constraint forall(i in 2..6)(x[i - 1] < x[i]);
        constraint forall(i, j, k, l in 1..6 where i < j /\\ i < k /\\ k < l)(x[j] - x[i] != x[l] - x[k]);""")
    plain = outcome(minizinc("-s", model))
    assert len(plain) == 5 and "==========" in plain
    assert outcome(minizinc("-s", model, parameters, solver=solver)) == plain
    assert outcome(command("-s", model, parameters)) == plain
    assert command("batch", model, "--solver", f"multiset '{parameters}'", cwd=tmp_path).returncode == 0
    assert {"int", "set", "float"} <= set(described["tags"])


def test_an_output_that_cannot_be_written_is_an_error(command, tmp_path):
    (tmp_path / "m.fzn").write_text("solve satisfy;")
    for arguments in ([tmp_path / "m.fzn"], ["portable-lib"], ["--help"]):
        done = command(*arguments, preexec_fn=lambda: os.close(1))
        assert (done.returncode, done.stderr) == (1, "fzn-multiset: error: standard output is closed\n")
        done = command(*arguments, preexec_fn=lambda: os.dup2(os.open("/dev/full", os.O_WRONLY), 1))
        assert (done.returncode, done.stderr) == (1, "fzn-multiset: error: no space left on device\n")
    done = command("none.fzn", preexec_fn=lambda: os.close(2))
    assert (done.returncode, done.stdout) == (1, "")


def test_peak_memory_leaves_out_the_process_that_started_the_solver(command):
    ballast = b"x" * 200 * 2**20
    # With a function to call first, Python forks as MiniZinc does.
    done = command("-s", "-", data=b"solve satisfy;", preexec_fn=ballast.isascii)
    assert 1 < float(done.stdout.partition("peakMem=")[2].split()[0]) < 100
