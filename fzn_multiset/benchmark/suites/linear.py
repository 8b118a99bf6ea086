"""Textbook linear models, which need a linear relaxation, against CP-SAT."""

from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import solver_only
from fzn_multiset.benchmark.rows import model_rows
from fzn_multiset.benchmark.section import Section, answers, losses
from fzn_multiset.benchmark.solvers import OURS
from fzn_multiset.benchmark.standing import standings


def run(lab: Lab) -> Section:
    rows, limit = lab.some(model_rows(lab.file("linear/rows.csv"))), lab.limit(10)
    columns = lab.side_by_side(rows, limit)
    ours, peers = columns[OURS], {name: columns[name] for name in lab.peers}
    blocks = [
        f"`linear/rows.csv` under `-f`, {limit:g} s of solver time a row. The table gives solver seconds: "
        "ours count loading and search, and CP-SAT's only its solving.",
        answers("instance", rows, columns, solver_only),
        *standings(ours, peers),
    ]
    return Section("Linear models", blocks, losses(ours, peers, solver_only))
