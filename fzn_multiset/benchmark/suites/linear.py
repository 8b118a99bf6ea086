"""Textbook linear models, which need a linear relaxation, against CP-SAT."""

from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import Column, solver_only
from fzn_multiset.benchmark.pace import BESIDE_CP_SAT, allowance, proved_within
from fzn_multiset.benchmark.rows import model_rows
from fzn_multiset.benchmark.section import Section, answers, literal, losses, on_every_row
from fzn_multiset.benchmark.solvers import CP_SAT, OURS
from fzn_multiset.benchmark.standing import standings


def run(lab: Lab) -> Section:
    rows, limit = lab.some(model_rows(lab.file("linear/rows.csv"))), lab.limit(10)
    return section(lab.side_by_side(rows, limit), limit)


def section(columns: dict[str, Column], limit: float) -> Section:
    ours, peers = columns[OURS], {name: column for name, column in columns.items() if name != OURS}
    in_time = {row: proved_within(ours[row], allowance(each)) for row, each in peers.get(CP_SAT, {}).items()}
    blocks = [
        f"`linear/rows.csv` under `-f`, {limit:g} s of solver time a row. The table gives solver seconds: "
        "ours count loading and search, and CP-SAT's only its solving.",
        answers("instance", list(ours), columns, solver_only),
        *standings(ours, peers),
    ]
    if late := [literal(row.name) for row, met in in_time.items() if not met]:
        blocks.append(f"Not proved {BESIDE_CP_SAT}: {'; '.join(late)}.")
    target = on_every_row(f"Linear models: proved {BESIDE_CP_SAT}", in_time.values())
    return Section("Linear models", blocks, [target], losses(ours, peers, solver_only))
