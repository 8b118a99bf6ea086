import shlex
import signal
from contextlib import suppress

import psutil
import pytest

from fzn_multiset.driver.locations import find_minizinc
from tests.batch.support import CRASHES, MODEL, STICKS, wait_until, wait_until_gone

PUPPET = ("batch", "pick.mzn", "data", "--solver", "puppet")


def names(work):
    return [name for name, *_ in work.outcomes()]


def test_skips_what_is_recorded_and_retries_failures_on_request(work):
    work.data(1, CRASHES)
    work.run(*PUPPET, status=1)
    assert "0 to run, 2 already in" in work.run(*PUPPET, status=1)
    assert names(work) == ["n1", "n901"]
    work.run(*PUPPET, "--retry", status=1)
    assert names(work) == ["n1", "n901", "n901"]


def test_skips_from_another_folder(work):
    work.data(1)
    work.run(*PUPPET)
    arguments = ("batch", "../pick.mzn", ".", "--solver", "puppet", "--out", "../results.jsonl")
    assert "0 to run" in work.run(*arguments, cwd=work.folder / "data")


def test_notices_changed_data_models_included_files_and_flags(work):
    work.write("pick.mzn", 'include "parts/outer.mzn"; % include "unused.mzn";\n')
    work.write("parts/outer.mzn", 'include /* beside this file */ "inner.mzn";')
    work.write("parts/inner.mzn", MODEL)
    work.write("unused.mzn", "")
    work.data(1, 2)

    def objectives_added(solver="one=gecode"):
        before = len(work.records())
        work.run("batch", "pick.mzn", "data", "--solver", solver)
        return [each["objective"] for each in work.records()[before:]]

    assert objectives_added() == [1, 2]
    work.write("unused.mzn", "% changed")
    work.write("data/n2.dzn", "n = 5;")
    assert objectives_added() == [5]
    work.write("parts/inner.mzn", MODEL.replace("maximize x", "maximize 2 * x"))
    assert objectives_added() == [2, 10]
    assert objectives_added("one=gecode -f") == [2, 10]


def test_a_new_time_limit_repeats_only_what_it_could_change(work):
    work.data(1, CRASHES)
    work.run(*PUPPET, status=1)
    work.run(*PUPPET, "-t", "2m", status=1)
    assert names(work) == ["n1", "n901", "n901"]


@pytest.mark.parametrize(("kept", "tail"), [(3, b""), (150, b""), (150, b"\0" * 9), (-1, b"")])
def test_survives_a_half_written_last_line(work, kept, tail):
    work.data(1, 2)
    work.run(*PUPPET)
    first, second = (work.folder / "results.jsonl").read_bytes().splitlines(keepends=True)
    work.write("results.jsonl", first + second[:kept] + tail)
    work.data(3)
    assert ("1 to run" if kept == -1 else "2 to run") in work.run(*PUPPET)
    assert names(work) == ["n1", "n2", "n3"]


def test_never_drops_a_whole_record(work):
    work.data(1, 2)
    work.run(*PUPPET)
    lines = (work.folder / "results.jsonl").read_bytes()
    work.write("results.jsonl", lines.replace(b"\n", b"\r"))
    assert "0 to run" in work.run(*PUPPET)
    joined = work.write("results.jsonl", lines.replace(b"\n", b""))
    assert "Extra data" in work.run(*PUPPET, status=1)
    assert joined.read_bytes() == lines.replace(b"\n", b"")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_killing_it_loses_nothing_and_leaves_nothing(work, number):
    work.data(1, 2, STICKS, 999)
    batch = work.start(*PUPPET, "-t", 0, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    solvers = work.stuck_solvers()
    descendants = batch.children(recursive=True)
    assert set(solvers) < set(descendants)
    batch.send_signal(number)
    wait_until_gone([batch, *descendants])
    wait_until(lambda: not list(work.scratch.iterdir()))
    assert names(work) == ["n1", "n2"]
    work.release_solvers()
    work.run(*PUPPET, "-t", 0)
    assert names(work) == ["n1", "n2", "n902", "n999"]


def test_a_second_batch_cannot_share_the_file(work):
    work.data(STICKS)
    first = work.start(*PUPPET)
    work.stuck_solvers()
    assert "another batch is writing" in work.run(*PUPPET, status=1)
    work.release_solvers()
    work.finish(first)
    assert names(work) == ["n902"]


def test_a_crashed_minizinc_is_recorded_and_its_solver_ended(work):
    work.data(STICKS, 999)
    batch = work.start(*PUPPET, "-t", 0)
    (solver,) = work.stuck_solvers()
    solver.parent().kill()
    assert "signal 9" in work.finish(batch, status=1)
    wait_until_gone([solver])
    assert work.outcomes() == [("n902", "ERROR", None), ("n999", "OPTIMAL_SOLUTION", 999)]


def test_a_hung_minizinc_is_recorded_and_its_solver_is_told_to_stop(work):
    """This one never ends, whatever the limit, and passes no signal on."""
    solver = (
        f"trap 'touch {work.signals}/told' TERM; echo $$ > {work.signals}/pid; while :; do sleep 0.1; done"
    )
    hangs = f'case "$*" in *--time-limit*) sh -c {shlex.quote(solver)}; exit ;; esac'
    work.write("bin/minizinc", f'#!/bin/sh\n{hangs}\nexec {find_minizinc()} "$@"\n').chmod(0o755)
    work.environment["PATH"] = f"{work.folder / 'bin'}:{work.environment['PATH']}"
    work.data(1)
    assert "hung" in work.run(*PUPPET, "-t", "1ms", status=1)
    assert work.outcomes() == [("n1", "ERROR", None)] and (work.signals / "told").exists()
    with suppress(psutil.NoSuchProcess):
        wait_until_gone([psutil.Process(int((work.signals / "pid").read_text()))])
