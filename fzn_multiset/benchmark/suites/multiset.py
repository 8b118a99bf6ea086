"""Nine multiset problems, as a user would write them, against every peer."""

from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import solver_only
from fzn_multiset.benchmark.rows import model_rows
from fzn_multiset.benchmark.section import Section, answers, losses
from fzn_multiset.benchmark.solvers import OURS
from fzn_multiset.benchmark.standing import standings


def run(lab: Lab) -> Section:
    rows, limit = lab.some(model_rows(lab.file("multiset/rows.csv"))), lab.limit(10)
    columns = lab.side_by_side(rows, limit)
    ours, peers = columns[OURS], {name: columns[name] for name in lab.peers}
    blocks = [
        f"`multiset/rows.csv` under `-f`, {limit:g} s of solver time a row. The models have no search "
        "annotation, redundant constraint or symmetry breaking, and the peers get the portable multiset "
        "library. All minimise, except `efpa`, where a solution counts as a proof. The table gives solver "
        "seconds.",
        answers("instance", rows, columns, solver_only),
        *standings(ours, peers),
    ]
    return Section("Multiset problems", blocks, losses(ours, peers, solver_only), columns)
