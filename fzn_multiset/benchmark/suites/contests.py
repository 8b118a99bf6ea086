"""The suites that put the models of one `rows.csv` to every solver alike."""

import os
from dataclasses import dataclass

from fzn_multiset.benchmark.best_peer import against_the_best
from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import Column, solver_only
from fzn_multiset.benchmark.rows import Row, model_rows
from fzn_multiset.benchmark.section import Section, answer_with_gap, answers, losses
from fzn_multiset.benchmark.solvers import CP_SAT, OURS, Case, Solver
from fzn_multiset.benchmark.standing import standings

TWO, EIGHT = "`-p 2`", f"{CP_SAT} `-p 8`"
# CP-SAT's front end times its solutions without printing them.
_EACH_SOLUTION = "--intermediate --output-time"


@dataclass(frozen=True)
class Contest:
    """`rows` is how the names of its rows end. A contest that is `close` also has CP-SAT with eight
    workers, times every solution, and compares us with the best peer on each row."""

    folder: str
    title: str
    note: str = ""
    seconds: float = 10
    rows: str = ""
    two_cores: bool = False
    close: bool = False
    plotted: bool = False

    def run(self, lab: Lab) -> Section:
        listed = model_rows(lab.file(f"{self.folder}/rows.csv"))
        rows = lab.some([row for row in listed if row.name.endswith(self.rows)])
        if not rows:
            return Section(self.title, [f"No name in `{self.folder}/rows.csv` ends in `{self.rows}`."])
        limit = lab.limit(self.seconds)
        columns = side_by_side(lab, rows, limit, two_cores=self.two_cores, close=self.close)
        ours, peers = ours_and_theirs(columns)
        method = (
            f"`{self.folder}/rows.csv` under `-f`, {limit:g} s of solver time a row.",
            self.note,
            f"A run with `-p` has all {os.cpu_count()} cores to itself." if {TWO, EIGHT} & {*columns} else "",
            "The table gives the solver seconds of a proof, or else the bound that the solver reports, with "
            "the gap as a percentage of its objective. Without an objective, a solution counts as a proof.",
        )
        blocks = [
            " ".join(filter(None, method)),
            answers("instance", rows, columns, solver_only, answer_with_gap),
            *standings(ours, peers),
            *(against_the_best(ours, peers) if self.close and peers else []),
        ]
        return Section(self.title, blocks, losses(ours, peers, solver_only), columns if self.plotted else {})


def side_by_side(
    lab: Lab, rows: list[Row], limit: float, *, two_cores: bool = False, close: bool = False
) -> dict[str, Column]:
    """Under free search, each row on its own model. Our column comes first."""

    def cases(solver: Solver, flags: str) -> dict[Row, Case]:
        timed = f" {_EACH_SOLUTION}" if close and solver.name != CP_SAT else ""
        return solver.cases(rows, limit, flags + timed)

    solvers = {} if two_cores else {OURS: lab.ours, **lab.peers}
    serial = {name: cases(solver, "-f") for name, solver in solvers.items()}
    parallel = {TWO: cases(lab.ours, "-f -p 2")} if two_cores else {}
    if CP_SAT in lab.peers and (close or two_cores):
        parallel[EIGHT] = cases(lab.peers[CP_SAT], "-f -p 8")
    columns = lab.measure(serial, objective_counts=True)
    return columns | lab.measure(parallel, alone=True, objective_counts=True)


def ours_and_theirs(columns: dict[str, Column]) -> tuple[Column, dict[str, Column]]:
    (_, ours), *peers = columns.items()
    return ours, dict(peers)
