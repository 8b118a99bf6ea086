"""The public `cutstock` family on its own model, which names no multiset."""

from pathlib import Path

from fzn_multiset.benchmark.families import files_of
from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import Column, mean, solver_only
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.benchmark.section import Section, answer, figure, literal, losses, table
from fzn_multiset.benchmark.solvers import OURS
from fzn_multiset.benchmark.standing import standings
from fzn_multiset.benchmark.suites.contests import ours_and_theirs
from fzn_multiset.errors import InputError

FAMILY = "cutstock"


def rows_in(outside: Path) -> list[Row]:
    folder = outside / FAMILY
    if not folder.is_dir():
        raise InputError("no such folder; give --outside a checkout of minizinc-benchmarks", str(folder))
    models, data = files_of(folder)
    if not models or not data:
        raise InputError("expected a .mzn model with a solve item, and .dzn files", str(folder))
    return [
        Row(file.relative_to(folder).with_suffix("").as_posix(), data=file, model=models[0]) for file in data
    ]


def run(lab: Lab) -> Section:
    assert lab.outside is not None
    rows, limit = lab.some(rows_in(lab.outside)), lab.limit(10)
    plan = {OURS: lab.ours.cases(rows, limit, "-f")}
    plan |= {name: peer.cases(_sample(rows), limit, "-f") for name, peer in lab.peers.items()}
    return section(lab.measure(plan, objective_counts=True), limit)


def section(columns: dict[str, Column], limit: float) -> Section:
    ours, peers = ours_and_theirs(columns)
    times = [solver_only(outcome) for outcome in ours.values() if outcome.proved]
    blocks = [
        f"The `{FAMILY}` family of the MiniZinc benchmarks on its own model, under `-f`, {limit:g} s of "
        "solver time a file. We run every file, and the peers every tenth by name. Tables give solver "
        "seconds.",
        table(
            ["files", "we prove", "mean of our proofs", "slowest proof"],
            [[str(len(ours)), str(len(times)), figure(mean(times)), figure(max(times, default=None))]],
            words=0,
        ),
        table(
            ["file", *columns],
            [
                [literal(row.name), *(answer(column[row], solver_only) for column in columns.values())]
                for row in _sample(list(ours))
            ],
        ),
        *standings(ours, peers),
    ]
    return Section("Public cutting stock", blocks, losses(ours, peers, solver_only))


def _sample(rows: list[Row]) -> list[Row]:
    return rows[::10]
