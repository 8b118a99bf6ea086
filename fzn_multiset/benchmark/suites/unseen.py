"""Five multiset problems that were written after the tuning, and on which nothing has been tuned."""

from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import solver_only
from fzn_multiset.benchmark.rows import model_rows
from fzn_multiset.benchmark.section import Section, answers, losses
from fzn_multiset.benchmark.solvers import OURS
from fzn_multiset.benchmark.standing import standings


def run(lab: Lab) -> Section:
    rows, limit = lab.some(model_rows(lab.file("unseen/rows.csv"))), lab.limit(10)
    columns = lab.side_by_side(rows, limit)
    ours, peers = columns[OURS], {name: columns[name] for name in lab.peers}
    blocks = [
        f"`unseen/rows.csv` under `-f`, {limit:g} s of solver time a row. The solver was not tuned on these "
        "models, and their sizes were chosen before any solver had run them. Where a model asks only for a "
        "solution, that counts as a proof. The table gives solver seconds.",
        answers("instance", rows, columns, solver_only),
        *standings(ours, peers),
    ]
    return Section("Unseen multiset problems", blocks, losses(ours, peers, solver_only))
