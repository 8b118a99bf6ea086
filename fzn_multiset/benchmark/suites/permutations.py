"""Permutations of a thousand elements, which must not take a literal for each pair."""

from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import solver_only
from fzn_multiset.benchmark.rows import model_rows
from fzn_multiset.benchmark.section import Section, figure, literal, losses, seconds, table
from fzn_multiset.benchmark.suites.contests import ours_and_theirs, side_by_side


def run(lab: Lab) -> Section:
    rows, limit = lab.some(model_rows(lab.file("permutations/rows.csv"))), lab.limit(10)
    ours, peers = ours_and_theirs(side_by_side(lab, rows, limit))
    blocks = [
        "`permutations/rows.csv` under `-f`, to the first solution.",
        table(
            ["instance", "solver seconds", "peak MB", *peers],
            [
                [
                    literal(row.name),
                    seconds(ours[row], solver_only),
                    figure(ours[row].statistic("peakMem")),
                    *(seconds(each[row], solver_only) for each in peers.values()),
                ]
                for row in rows
            ],
        ),
    ]
    return Section("Large permutations", blocks, losses(ours, peers, solver_only))
