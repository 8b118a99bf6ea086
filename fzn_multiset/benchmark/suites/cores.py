"""What a second core gains: on proofs, and against CP-SAT at its best."""

import os

from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import mean, solver_only, speed_ups
from fzn_multiset.benchmark.rows import model_rows
from fzn_multiset.benchmark.section import Section, answers, figures, losses
from fzn_multiset.benchmark.standing import standings
from fzn_multiset.benchmark.suites.contests import TWO, ours_and_theirs, side_by_side

_ONE = "`-p 1`"
_SHORTEST, _LONGEST = 2, 20


def run(lab: Lab) -> Section:
    rows, limit = lab.some(model_rows(lab.file("proofs/rows.csv"))), lab.limit(_LONGEST)
    plan = {_ONE: lab.ours.cases(rows, limit, "-f -p 1"), TWO: lab.ours.cases(rows, limit, "-f -p 2")}
    proofs = lab.measure(plan, alone=True)
    rows, limit = lab.some(model_rows(lab.file("multiset/rows.csv"))), lab.limit(10)
    contest = side_by_side(lab, rows, limit, two_cores=True)
    ours, peers = ours_and_theirs(contest)
    long = {row: each for row, each in proofs[_ONE].items() if each.proved and solver_only(each) >= _SHORTEST}
    gains = speed_ups(proofs[TWO], [long], solver_only)
    gain = (
        f"Time with `-p 1` over `-p 2`, mean of the {len(gains)} proofs that take one core over {_SHORTEST} s"
    )
    blocks = [
        f"Each run here has all {os.cpu_count()} cores to itself, and the tables give solver seconds. First "
        "`proofs/rows.csv` under `-f`:",
        answers("instance", list(proofs[_ONE]), proofs, solver_only),
        *figures({gain: mean(gains.values())}),
        f"Then `multiset/rows.csv` under `-f`, {limit:g} s of solver time a row:",
        answers("instance", list(ours), contest, solver_only),
        *standings(ours, peers),
    ]
    return Section("Two cores", blocks, losses(ours, peers, solver_only))
