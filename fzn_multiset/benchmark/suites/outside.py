"""Models that have nothing to do with multisets, one instance from each family in a folder."""

from pathlib import Path

from fzn_multiset.benchmark.families import families_in
from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import Column, mean, proofs, solver_only, speed_ups
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.benchmark.section import Section, answer, figures, literal, losses, table
from fzn_multiset.benchmark.solvers import GECODE, OURS
from fzn_multiset.benchmark.standing import standings
from fzn_multiset.benchmark.suites.contests import ours_and_theirs, side_by_side

_MARGIN = 1.5
_NO_LP = "`--lp off`"


def run(lab: Lab) -> Section:
    rows, limit = _rows(lab), lab.limit(10)
    plan = {OURS: lab.ours.cases(rows, limit, "-f"), _NO_LP: lab.ours.cases(rows, limit, "-f --lp off")}
    plan |= {name: peer.cases(rows, limit, "-f") for name, peer in lab.peers.items() if name != GECODE}
    columns = lab.measure(plan, objective_counts=True)
    if GECODE in lab.peers:
        columns |= lab.measure({GECODE: lab.peers[GECODE].cases(rows, limit, "-f")}, seeds=1)
    ours, peers = columns[OURS], {name: columns[name] for name in lab.peers}
    gecode = (
        "Gecode runs once; with `-G std` it lacks its own global constraints. " if GECODE in peers else ""
    )
    blocks = [
        f"One instance from each of {len(rows)} families, under `-f`, {limit:g} s of solver time each: the "
        "first model by name with its data file of median size, or the median model where there is no data. "
        f"{gecode}The table gives solver seconds, and {_NO_LP} is our solver without linear programming. "
        f'"Where we lose" also lists the proofs that take us over {_MARGIN} times as long as a peer.',
        _table(rows, columns),
        *standings(ours, peers),
        *figures(cost_of_the_lp(ours, columns[_NO_LP])),
    ]
    return Section("Outside models", blocks, losses(ours, peers, solver_only, _MARGIN), columns)


def run_on_two_cores(lab: Lab) -> Section:
    rows, limit = _rows(lab), lab.limit(10)
    columns = side_by_side(lab, rows, limit, two_cores=True)
    ours, peers = ours_and_theirs(columns)
    blocks = [
        f"The same instances under `-f`, {limit:g} s of solver time each. Each run has all the cores.",
        _table(rows, columns),
        *standings(ours, peers),
    ]
    return Section("Outside models on two cores", blocks, losses(ours, peers, solver_only, _MARGIN))


def _rows(lab: Lab) -> list[Row]:
    assert lab.outside is not None
    families = families_in(lab.outside)[: lab.most_rows]
    return [Row(family.name, data=family.data, model=family.model) for family in families]


def _table(rows: list[Row], columns: dict[str, Column]) -> str:
    lines = [
        [
            literal(row.name),
            literal((row.data or row.model or Path()).stem),
            *(answer(column[row], solver_only) for column in columns.values()),
        ]
        for row in rows
    ]
    totals = [
        [f"**{name}**", "", *(str(count(column)) for column in columns.values())]
        for name, count in (("proved", proofs), ("no solution and no proof", _unanswered))
    ]
    return table(["family", "instance", *columns], [*lines, *totals], words=2)


def _unanswered(column: Column) -> int:
    return sum(not each.proved and each.objective is None for each in column.values())


def cost_of_the_lp(ours: Column, without: Column) -> dict[str, float | None]:
    ratios = speed_ups(_proved(without), [_proved(ours)], solver_only).values()
    unhelped = [ratio for ratio in ratios if ratio > 0.5]
    name = (
        f"Our solver time with the LP over that without, on the {len(unhelped)} of {len(ratios)} families "
        "proved both ways where it does not halve the time"
    )
    return {name: mean(unhelped)}


def _proved(column: Column) -> Column:
    return {row: outcome for row, outcome in column.items() if outcome.proved}
