"""Models that have nothing to do with multisets, one instance from each family in a folder."""

from dataclasses import replace

from fzn_multiset.benchmark.families import families_in
from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import Column, mean, solver_only, speed_ups, whole
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.benchmark.section import Section, Target, answer, at_most, figure, literal, losses, table
from fzn_multiset.benchmark.solvers import CHUFFED, GECODE, OURS, Case, Solver

_MARGIN = 1.5


def run(lab: Lab) -> Section:
    assert lab.outside is not None
    families = families_in(lab.outside)[: lab.most_rows]
    models = {Row(family.name, data=family.data): family.model for family in families}
    limit = lab.limit(20)

    def cases(solver: Solver) -> dict[Row, Case]:
        return {row: solver.case(model, row, limit, "-f") for row, model in models.items()}

    seeded = [lab.ours, *filter(None, [lab.peers.get(CHUFFED)])]
    columns = lab.measure({solver.name: cases(solver) for solver in seeded})
    if GECODE in lab.peers:
        columns |= lab.measure({GECODE: cases(lab.peers[GECODE])}, seeds=1)
    peers = {name: column for name, column in columns.items() if name != OURS}
    gecode = (
        "Gecode runs once; with `-G std` it lacks its own global constraints. " if GECODE in peers else ""
    )
    blocks = [
        f"One instance from each of {len(models)} families, under `-f`, {limit:g} s each: the first model by "
        f"name with its data file of median size, or the median model where there is no data. {gecode}"
        "Objectives in brackets come from the seeds that ran. A loss is a proof that we lack or take over "
        f"{_MARGIN} times as long for, or a better objective.",
        table(
            ["family", "instance", *columns],
            [
                [
                    literal(row.name),
                    literal((row.data or model).stem),
                    *(answer(column[row]) for column in columns.values()),
                ]
                for row, model in models.items()
            ]
            + [["**proved**", "", *(str(len(_proved(column))) for column in columns.values())]],
            words=2,
        ),
    ]
    aimed = {name: _with_methods(column, columns) for name, column in columns.items()}
    lost = losses(aimed.pop(OURS), aimed, margin=_MARGIN)
    return Section("Outside models", blocks, _targets(columns[OURS], peers.get(CHUFFED)), lost, columns)


def _proved(column: Column) -> Column:
    return {row: outcome for row, outcome in column.items() if outcome.proved}


def _with_methods(column: Column, columns: dict[str, Column]) -> Column:
    """Only a run can tell which way an outside model optimises."""

    def method(row: Row) -> str | None:
        return next(
            (run.method for each in columns.values() for run in each[row].records if run.method), None
        )

    return {replace(row, method=method(row)): outcome for row, outcome in column.items()}


def _targets(ours: Column, chuffed: Column | None) -> list[Target]:
    ours, theirs = _proved(ours), _proved(chuffed or {})
    ratios = speed_ups(theirs, [ours], whole)
    solver_ratio = mean(speed_ups(theirs, [ours], solver_only).values())
    return [
        Target(
            "Outside models: proved",
            "as many as Chuffed",
            f"{len(ours)}; Chuffed {len(theirs)}" if chuffed else str(len(ours)),
            len(ours) >= len(theirs) if chuffed else None,
        ),
        at_most(
            "Outside models that both prove: our time over Chuffed's, whole process",
            mean(ratios.values()),
            _MARGIN,
            f"{len(ratios)} families; solver only {figure(solver_ratio)}",
        ),
    ]
