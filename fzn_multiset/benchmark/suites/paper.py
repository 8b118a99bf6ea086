"""Tables 2 and 3 of the paper at its three levels of reasoning, and the same rows against peers."""

from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import Column, Outcome, mean, search_only, solver_only
from fzn_multiset.benchmark.rows import Row, steiner_rows
from fzn_multiset.benchmark.section import Section, figure, losses, seconds, table
from fzn_multiset.benchmark.solvers import OURS

_LEVELS = {"bounds": "paper_fails_sb", "cardinality": "paper_fails_cr", "variety": "paper_fails_vr"}
_NOTICEABLE_SECONDS = 0.1


def run(lab: Lab) -> Section:
    rows = lab.some(steiner_rows(lab.file("steiner_paper.csv")))
    model, cap = lab.instances / "extended_steiner.mzn", lab.limit(5)
    plan = {
        level: {
            row: lab.ours.case(model, row, cap, f"--learning off --symmetry off --reasoning {level}")
            for row in rows
        }
        for level in _LEVELS
    }
    plan["default"] = {row: lab.ours.case(model, row, lab.limit(60)) for row in rows}
    columns = lab.measure(plan, seeds=1)
    ours, peers = _against_peers(lab, rows)
    blocks = [
        'The rows of Tables 2 and 3 in Law, Lee and Woo, "Variety Reasoning for Multiset Constraint '
        'Propagation", on `extended_steiner.mzn` with `--learning off --symmetry off`: failures, and search '
        f"seconds in brackets. One run each, as the search is deterministic, capped at {cap:g} s. The last "
        "column has default flags. The paper states no branching, so compare by trend.",
        table(
            ["t,k,v,b,min", *(name for level in _LEVELS for name in (level, "paper")), "default"],
            [_line(row, columns) for row in rows],
        ),
        _trend(rows, columns),
    ]
    if ours:
        blocks += [
            f"Under `-f` on `steiner_plain.mzn`, where every peer searches for over {_NOTICEABLE_SECONDS} s:",
            table(
                ["t,k,v,b,min", "our search", "our solver time", *(f"{name}'s search" for name in peers)],
                [
                    [
                        row.name,
                        seconds(outcome, search_only),
                        seconds(outcome, solver_only),
                        *(seconds(column[row], search_only) for column in peers.values()),
                    ]
                    for row, outcome in ours.items()
                ],
            ),
        ]
    return Section("The paper's tables", blocks, losses(ours, peers))


def _against_peers(lab: Lab, rows: list[Row]) -> tuple[Column, dict[str, Column]]:
    if not lab.peers:
        return {}, {}
    setting = lab.limit(10), "-f", "break_symmetry=false;"
    model = lab.file("steiner_plain.mzn")
    peers = lab.measure(
        {name: {row: peer.case(model, row, *setting) for row in rows} for name, peer in lab.peers.items()}
    )
    slow = [
        row for row in rows if min(search_only(each[row]) for each in peers.values()) > _NOTICEABLE_SECONDS
    ]
    ours = lab.measure({OURS: {row: lab.ours.case(model, row, *setting) for row in slow}})
    return ours[OURS], peers


def _line(row: Row, columns: dict[str, Column]) -> list[str]:
    cells = [row.name]
    for level, listed in _LEVELS.items():
        failures = _printed_failures(row, listed)
        cells += [_effort(columns[level][row]), "-" if failures is None else figure(failures)]
    if time := row.listed.get("paper_seconds_vr"):
        cells[-1] += f" ({time})"
    return [*cells, _effort(columns["default"][row])]


def _printed_failures(row: Row, column: str) -> int | None:
    text = row.listed.get(column, "")
    return int(text) if text.isdecimal() else None


def _effort(outcome: Outcome) -> str:
    if not outcome.proved:
        return seconds(outcome)
    return f"{figure(outcome.statistic('failures'))} ({search_only(outcome):.2f})"


def _trend(rows: list[Row], columns: dict[str, Column]) -> str:
    complete = [
        row
        for row in rows
        if all(columns[level][row].proved and _printed_failures(row, name) for level, name in _LEVELS.items())
    ]
    if not complete:
        return "No row was finished at all three levels."
    ours = [mean(columns[level][row].statistic("failures") or 1 for row in complete) for level in _LEVELS]
    paper = [mean(_printed_failures(row, name) or 1 for row in complete) for name in _LEVELS.values()]
    return (
        f"Mean failures at the three levels, over the rows that all finish ({len(complete)}): "
        f"{', '.join(map(figure, ours))} here, and {', '.join(map(figure, paper))} in the paper."
    )
