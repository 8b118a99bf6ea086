"""What it costs to log a proof and to check it, and which of the rows that we close are certified."""

import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from fzn_multiset.benchmark.direct import SEED, Command, flatten
from fzn_multiset.benchmark.families import families_in
from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import Outcome, mean
from fzn_multiset.benchmark.rows import Row, model_rows, steiner_rows, template_rows
from fzn_multiset.benchmark.section import Section, figure, literal, table
from fzn_multiset.benchmark.solvers import OURS, Case
from fzn_multiset.benchmark.suites import bpplib, cutstock
from fzn_multiset.driver.configuration import write_configuration
from fzn_multiset.driver.locations import solver_command
from fzn_multiset.errors import InputError, SolverError

# A run under --proof has so many times the limit, and its check so many times that again.
_PATIENCE = 3
# Of each set of BPPLIB.
_SAMPLE = 6


class _Result(NamedTuple):
    """CPU seconds of whole processes. Without a `check`, `fault` says why."""

    plain: float
    logged: float
    check: float | None = None
    megabytes: float = 0
    fault: str = ""


def run(lab: Lab) -> Section:
    write_configuration(lab.out / "files")
    limit, lines, missed = lab.limit(10), [], []
    everything: list[_Result] = []
    for name, (rows, flags) in _groups(lab).items():
        results = {row: found for row in lab.some(rows) if (found := _measure(lab, name, row, flags, limit))}
        missed += [
            [name, literal(row.name), literal(each.fault)] for row, each in results.items() if each.fault
        ]
        lines.append(_line(name, [*results.values()]))
        everything += results.values()
    blocks = [
        f"The rows that we settle in {limit:g} s are solved again under `--proof`, with {_PATIENCE} times as "
        "long, and each proof is checked. Ratios are geometric means over the certified rows, of the CPU "
        "time of whole processes on FlatZinc, against that of the run without a proof.",
        table(
            ["rows", "settled", "certified", "logging", "checking", "slowest check, s", "largest proof, MB"],
            [*lines, _line("**all**", everything)],
        ),
    ]
    if missed:
        blocks.append(table(["rows", "not certified", "why"], missed, words=3))
    return Section("Proofs", blocks)


def _groups(lab: Lab) -> dict[str, tuple[list[Row], list[str]]]:
    def of(model: str, rows: list[Row]) -> list[Row]:
        return [Row(row.name, row.parameters, row.data, model=lab.instances / model) for row in rows]

    groups = {
        "paper": (of("extended_steiner.mzn", steiner_rows(lab.file("steiner_paper.csv"))), []),
        "hard Steiner": (of("extended_steiner.mzn", steiner_rows(lab.file("steiner_hard.csv"))), ["-f"]),
        "template": (of("template_design.mzn", template_rows(lab.file("template.csv"))), ["-f"]),
        "linear": (model_rows(lab.file("linear/rows.csv")), ["-f"]),
    }
    if lab.outside is None:
        return groups
    try:
        samples = bpplib.samples_in(lab.outside, lab.sets).values()
        rows = [
            each for sample in samples for each in bpplib.rows_of(lab, sample)[:: -(-len(sample) // _SAMPLE)]
        ]
        return groups | {"BPPLIB": (rows, ["-f"])}
    except InputError:
        if (lab.outside / cutstock.FAMILY).is_dir():
            groups["cutstock"] = cutstock.rows_in(lab.outside)[::10], ["-f"]
        rows = [Row(each.name, data=each.data, model=each.model) for each in families_in(lab.outside)]
        return groups | {"outside": (rows, ["-f"])}


def _measure(lab: Lab, group: str, row: Row, flags: list[str], limit: float) -> _Result | None:
    """None for a row that is not settled even without a proof."""
    assert row.model is not None
    name = "".join([each if each.isalnum() else "_" for each in f"{group} {row.name}"])
    data = [*([str(row.data)] if row.data else []), *(["-D", row.parameters] if row.parameters else [])]
    try:
        model = flatten(lab.out / "files" / f"{name}.fzn", row.model, ["--no-chain-compression", *data])
    except SolverError:
        return None

    def solve(label: str, seconds: float, *more: str) -> Outcome:
        words = (
            *solver_command(),
            "-r",
            SEED,
            "-s",
            "-t",
            f"{1000 * seconds:.0f}",
            *flags,
            *more,
            str(model),
        )
        call = Command(f"{group} {row.name}", f"{OURS} {lab.ours.version} {label}", words, seconds)
        return lab.measure({label: {row: Case(call, seconds)}}, seeds=1)[label][row]

    proof = model.with_suffix(".proof")
    if not _is_settled(plain := solve("without a proof", limit)):
        return None
    logged = solve("with a proof", _PATIENCE * limit, "--proof", str(proof))
    result = _Result(_cpu(plain), _cpu(logged))
    if not _is_settled(logged):
        return result._replace(fault=logged.records[0].error or "not settled in time")
    seconds, fault = _check(model, proof, _PATIENCE**2 * limit)
    if (plain.records[0].status, plain.objective) != (logged.records[0].status, logged.objective):
        fault = "the two runs disagree"
    return (
        result._replace(fault=fault) if fault else _Result(*result[:2], seconds, proof.stat().st_size / 1e6)
    )


def _is_settled(outcome: Outcome) -> bool:
    """A solution settles a model that has no objective."""
    record = outcome.records[0]
    is_satisfied = record.status == "SATISFIED" and record.objective is None
    return is_satisfied or record.status in ("OPTIMAL_SOLUTION", "UNSATISFIABLE")


def _cpu(outcome: Outcome) -> float:
    times = outcome.records[0].times
    return times.cpu or times.wall


def _check(model: Path, proof: Path, limit: float) -> tuple[float, str]:
    """Its CPU seconds, and what went wrong if it did not verify the whole answer."""

    def spent() -> float:
        times = psutil.Process().cpu_times()
        return float(times.children_user + times.children_system)

    before, start = spent(), time.monotonic()
    command = [*solver_command(), "check-proof", str(model), str(proof)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=limit, check=False)
    except subprocess.TimeoutExpired:
        return limit, "not checked in time"
    is_whole = done.stdout.startswith(("Verified: the m", "Verified: there is a solution."))
    return spent() - before or time.monotonic() - start, "" if is_whole else (
        done.stderr or done.stdout
    ).strip()


def _line(name: str, results: list[_Result]) -> list[str]:
    checked = [(each, each.check) for each in results if each.check is not None]
    return [
        name,
        str(len(results)),
        str(len(checked)),
        figure(mean(each.logged / each.plain for each, _ in checked)),
        figure(mean(seconds / each.plain for each, seconds in checked)),
        figure(max([seconds for _, seconds in checked], default=None)),
        figure(max([each.megabytes for each, _ in checked], default=None)),
    ]
