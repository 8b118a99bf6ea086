"""Template design under free search: objectives and proofs."""

from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.rows import template_rows
from fzn_multiset.benchmark.section import Section, answers, losses
from fzn_multiset.benchmark.solvers import OURS
from fzn_multiset.benchmark.standing import standings

_PLAIN = "plain model"


def run(lab: Lab) -> Section:
    rows = lab.some(template_rows(lab.file("template.csv")))
    plain, limit = lab.file("template_plain.mzn"), lab.limit(10)
    plan = {
        name: {row: lab.ours.case(model, row, limit, "-f") for row in rows}
        for name, model in ((OURS, lab.instances / "template_design.mzn"), (_PLAIN, plain))
    }
    plan |= {
        name: {row: peer.case(plain, row, limit, "-f") for row in rows} for name, peer in lab.peers.items()
    }
    columns = lab.measure(plan, objective_counts=True)
    ours, peers = columns[OURS], {name: columns[name] for name in lab.peers}
    blocks = [
        f"`template.csv` under `-f`, {limit:g} s a row. We solve `template_design.mzn`, and under "
        '"plain model" the peers\' `template_plain.mzn`.',
        answers("order templates,variety", rows, columns),
        *standings(ours, peers),
    ]
    return Section("Template design", blocks, losses(ours, peers))
