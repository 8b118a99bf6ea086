"""The hard Steiner rows under free search: against every peer, and with each technique off in turn."""

from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import Column, mean, solver_only, speed_ups, whole
from fzn_multiset.benchmark.rows import Row, steiner_rows
from fzn_multiset.benchmark.section import Section, answers, figure, figures, losses, table
from fzn_multiset.benchmark.solvers import OURS
from fzn_multiset.benchmark.standing import standings

_PLAIN = "plain model"
_ABLATIONS = ("--reasoning variety", "--reasoning bounds", "--learning off", "--symmetry off")


def run(lab: Lab) -> Section:
    rows = lab.some(steiner_rows(lab.file("steiner_hard.csv")))
    closed = [row for row in rows if row.closed]
    model, plain, limit = lab.instances / "extended_steiner.mzn", lab.file("steiner_plain.mzn"), lab.limit(10)
    plan = {OURS: {row: lab.ours.case(model, row, limit, "-f") for row in rows}}
    plan[_PLAIN] = {row: lab.ours.case(plain, row, limit, "-f", "break_symmetry=false;") for row in rows}
    for suffix, data in (("", "break_symmetry=false;"), (" + lex", "break_symmetry=true;")):
        for name, peer in lab.peers.items():
            plan[name + suffix] = {row: peer.case(plain, row, limit, "-f", data) for row in rows}
    columns = lab.measure(plan, objective_counts=True)
    variants = lab.measure(
        {
            f"`{off}`": {row: lab.ours.case(model, row, limit, f"-f {off}") for row in closed}
            for off in _ABLATIONS
        }
    )
    ours = _only(columns[OURS], closed)
    leads = {
        f"The best peer{suffix} on each row: its {time} time over ours": mean(
            speed_ups(ours, [columns[name + suffix] for name in lab.peers], clock).values()
        )
        for suffix in ("", " + lex")
        for time, clock in (("whole-process", whole), ("solver", solver_only))
    }
    everything = {name: _only(column, closed) for name, column in columns.items()} | variants
    blocks = [
        f"`steiner_hard.csv` under `-f`, {limit:g} s a row. We solve `extended_steiner.mzn`, and under "
        '"plain model" the peers\' `steiner_plain.mzn`. "+ lex" gives a peer `break_symmetry=true`, which '
        "orders rows and columns; we never get it.",
        answers("t,k,v,b,min", rows, columns),
        *standings(columns[OURS], {name: columns[name] for name in lab.peers}),
        f"Means over the closed rows ({len(closed)}), and what each technique contributes.",
        table(
            ["configuration", "proved", "whole process", "solver", "solver, over ours"],
            [_summary(name, column, ours) for name, column in everything.items()],
        ),
        *figures(leads),
    ]
    peers = {name: column for name, column in columns.items() if name not in (OURS, _PLAIN)}
    lost = losses(columns[OURS], peers)
    return Section("Hard Steiner rows", blocks, lost, {OURS: columns[OURS], **peers})


def _only(column: Column, rows: list[Row]) -> Column:
    return {row: column[row] for row in rows}


def _summary(name: str, column: Column, ours: Column) -> list[str]:
    return [
        name,
        str(sum(outcome.proved for outcome in column.values())),
        figure(mean(map(whole, column.values()))),
        figure(mean(map(solver_only, column.values()))),
        figure(mean(speed_ups(ours, [column], solver_only).values())),
    ]
