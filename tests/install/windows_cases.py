"""What only Windows can show. `make wine` runs these; they change the user's MiniZinc settings."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from fzn_multiset.api import solve
from fzn_multiset.driver.configuration import environment_with, write_configuration
from fzn_multiset.driver.locations import find_minizinc, solver_command
from fzn_multiset.driver.windows import press_stop
from tests.batch.support import wait_until, wait_until_gone
from tests.support.rulers import ENDLESS

# Solutions come at once, and no proof.
ENDLESS_MODEL = """include "alldifferent.mzn"; array[1..16] of var 0..500: mark;
constraint forall(i in 2..16)(mark[i - 1] < mark[i]);
constraint alldifferent([mark[j] - mark[i] | i, j in 1..16 where i < j]);
solve :: int_search(mark, input_order, indomain_min) minimize mark[16];
output ["größe ≤ \\(mark[16])\\n"];"""
MILLISECONDS = 12_000
PRESS_CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole(), kernel.AttachConsole(int(sys.argv[1])), kernel.SetConsoleCtrlHandler(None, True)
sys.exit(not kernel.GenerateConsoleCtrlEvent(0, 0))
"""


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "mes modèles Ł"
    folder.mkdir()
    (folder / "règle.fzn").write_text(ENDLESS, encoding="utf-8")
    (folder / "règle.mzn").write_text(ENDLESS_MODEL, encoding="utf-8")
    return folder


@pytest.fixture
def start(folder):
    """On a console of its own, as from a terminal."""
    processes = []

    def launch(*arguments, program=None):
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen(
            [program or solver_command()[0], *map(str, arguments)],
            cwd=folder,
            env=environment_with(write_configuration(folder / "solvers").parent) if program else None,
            encoding="utf-8",
            creationflags=subprocess.CREATE_NO_WINDOW,
            **pipes,
        )
        processes.append(process)
        return process

    yield launch
    for process in processes:
        process.kill()


def finished(process, status=0):
    output, log = process.communicate()
    assert process.returncode == status and "Traceback" not in log, output + log
    return output


def await_solution(process):
    """Returns the processes that are then at work."""
    assert any(re.search(r"objective \d", line) for line in process.stderr)
    return psutil.Process(process.pid).children(recursive=True)


def press_ctrl_c(process):
    subprocess.run([sys.executable, "-c", PRESS_CTRL_C, str(process.pid)], check=True)


def test_register_names_an_executable_in_the_folder_that_minizinc_reads(start):
    path = Path(os.environ["APPDATA"], "MiniZinc/solvers/multiset.msc")
    assert f"Wrote {path}" in finished(start("register")).replace("/", "\\")
    executable = json.loads(path.read_bytes())["executable"]
    assert executable.endswith(".exe") and subprocess.check_output([executable, "--version"])


def test_doctor_passes_only_while_registered(start):
    find_minizinc()
    finished(start("register"))
    assert "All is well" in finished(start("doctor"))
    finished(start("register", "--remove"))
    assert "does not list the solver" in finished(start("doctor"), 1)


@pytest.mark.parametrize(("model", "cores"), [("règle.fzn", 1), ("règle.fzn", 2), ("règle.mzn", 1)])
def test_ctrl_c_prints_the_best_solution(start, model, cores):
    if model.endswith(".mzn"):
        find_minizinc()
    process = start("-v", "-p", cores, "--param", "patience=0", model)
    at_work = await_solution(process)
    press_ctrl_c(process)
    assert "\n----------\n" in finished(process)
    wait_until_gone(at_work)


def test_the_stop_button_of_the_ide_prints_the_best_solution(start):
    process = start("--solver", "multiset", "--verbose-solving", "règle.mzn", program=find_minizinc())
    await_solution(process)
    press_stop(process.pid)
    assert "größe ≤ " in process.communicate()[0]


def test_minizinc_and_the_solver_end_when_the_command_is_killed(start):
    find_minizinc()
    process = start("-v", "règle.mzn")
    at_work = await_solution(process)
    process.kill()
    wait_until_gone(at_work)


def test_the_time_limit_of_minizinc_interrupts_neither_the_command_nor_a_program(start, folder):
    run = solve(folder / "règle.mzn", time_limit_ms=MILLISECONDS)
    assert [each.objective for each in run] == [run.best.objective]
    assert "größe ≤ " in finished(start("-t", MILLISECONDS, "règle.mzn"))


def test_a_batch_with_a_library_a_time_limit_and_a_report(start, folder):
    find_minizinc()
    (folder / "bibliothèque").mkdir()
    (folder / "bibliothèque/côté.mzn").write_text("int: n;", encoding="utf-8")
    (folder / "sac.mzn").write_text('include "côté.mzn"; var 0..n: x; solve maximize x;', encoding="utf-8")
    (folder / "données Ł.json").write_text('{"n": 5000000000}', encoding="utf-8")
    finished(start("batch", "sac.mzn", "données Ł.json", "--solver", "multiset -I bibliothèque"))
    finished(start("batch", "règle.mzn", "--time-limit", f"{MILLISECONDS}ms"))
    records = map(json.loads, (folder / "results.jsonl").read_bytes().splitlines())
    quick, endless = records
    assert (quick["status"], quick["objective"], endless["status"]) == (
        "OPTIMAL_SOLUTION",
        5 * 10**9,
        "SATISFIED",
    )
    assert "données Ł" in finished(start("report", "results.jsonl"))


def test_ctrl_c_ends_a_batch_and_records_nothing_unfinished(start, folder, monkeypatch):
    find_minizinc()
    monkeypatch.setenv("TEMP", str(folder.parent))
    process = start("batch", "règle.mzn", "--time-limit", "1h")
    wait_until(lambda: any(folder.parent.glob("fzn-multiset-*/*.fzn")))
    processes = psutil.Process(process.pid).children(recursive=True)
    press_ctrl_c(process)
    finished(process, 130)
    wait_until_gone(processes)
    assert (folder / "results.jsonl").read_bytes() == b""


def test_an_error_in_a_batch_has_the_whole_path(start, folder):
    find_minizinc()
    (folder / "faux.mzn").write_text("constraint inconnu;", encoding="utf-8")
    finished(start("batch", "faux.mzn"), 1)
    assert json.loads((folder / "results.jsonl").read_bytes())["error"].startswith(
        f"{folder / 'faux.mzn'}:1:"
    )


def test_a_proof_about_a_model_is_accepted_and_a_short_one_is_not(start, folder):
    find_minizinc()
    text = "var 0..9: x; var 0..9: y; constraint 5 * x + 7 * y <= 23; solve maximize 2 * x + 3 * y;"
    (folder / "sac Ł.mzn").write_text(text, encoding="utf-8")
    assert "==========" in finished(start("--proof", "preuve Ł", "sac Ł.mzn"))
    finished(start("check-proof", "preuve Ł.fzn", "preuve Ł"))
    proof = (folder / "preuve Ł").read_bytes()
    (folder / "preuve Ł").write_bytes(proof[: len(proof) // 2])
    finished(start("check-proof", "preuve Ł.fzn", "preuve Ł"), 1)


def test_explain_names_the_file_and_its_constraints(start, folder):
    find_minizinc()
    text = 'var 0..9: x;\nvar 0..9: y;\nconstraint x + y >= 15 :: "größe";\nconstraint x + 2 * y <= 12;\n'
    (folder / "impossible Ł.mzn").write_bytes(text.replace("\n", "\r\n").encode())
    output = finished(start("explain", "impossible Ł.mzn"))
    assert "impossible Ł.mzn:3" in output and "impossible Ł.mzn:4" in output and "größe" in output
