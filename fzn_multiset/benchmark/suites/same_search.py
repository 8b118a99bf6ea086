"""Raw speed: the search tree that Gecode explores, without learning."""

from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import Outcome, mean, search_only, speed_ups
from fzn_multiset.benchmark.rows import Row, steiner_rows
from fzn_multiset.benchmark.section import Section, figure, figures, losses, seconds, table
from fzn_multiset.benchmark.solvers import GECODE, Case, Solver

_TITLE = "The same search as Gecode"
_OURS = {"same tree": "--learning off --reasoning variety", "default reasoning": "--learning off"}


def run(lab: Lab) -> Section:
    if GECODE not in lab.peers:
        return Section(_TITLE, ["Gecode is missing."])
    gecode, cap = lab.peers[GECODE], lab.limit(5)

    def cases(solver: Solver, rows: list[Row], limit: float, flags: str = "") -> dict[Row, Case]:
        model = lab.file("steiner_plain.mzn")
        return {row: solver.case(model, row, limit, flags, "break_symmetry=false;") for row in rows}

    every_row = lab.some(steiner_rows(lab.file("steiner_paper.csv")))
    pilot = lab.measure({GECODE: cases(gecode, every_row, cap)}, seeds=1)[GECODE]
    rows = [row for row, outcome in pilot.items() if outcome.proved and search_only(outcome) >= cap / 5]
    # A longer limit, so that a row near the cap is measured and not cut off.
    plan = {name: cases(lab.ours, rows, 4 * cap, flags) for name, flags in _OURS.items()}
    columns = lab.measure({GECODE: cases(gecode, rows, 4 * cap), **plan})
    leads = {
        f"Gecode's search time over ours, {name}": mean(
            speed_ups(columns[name], [columns[GECODE]], search_only).values()
        )
        for name in _OURS
    }
    blocks = [
        f"`steiner_plain.mzn` with its own annotation and `--learning off`, on the paper's rows where Gecode "
        f"needs {cap / 5:g} to {cap:g} s. With `--reasoning variety` no multiset is recognised, so the tree "
        "is Gecode's. Search seconds, and failures in brackets.",
        table(
            ["t,k,v,b,min", *columns],
            [[row.name, *(_effort(column[row]) for column in columns.values())] for row in rows],
        ),
        *figures(leads),
    ]
    lost = losses(columns["same tree"], {GECODE: columns[GECODE]}, search_only)
    return Section(_TITLE, blocks, lost)


def _effort(outcome: Outcome) -> str:
    return f"{seconds(outcome, search_only)} ({figure(outcome.statistic('failures'))})"
