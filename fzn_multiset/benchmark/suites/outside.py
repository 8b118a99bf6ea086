"""Models that have nothing to do with multisets, one instance from each family in a folder."""

from fzn_multiset.benchmark.families import families_in
from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.outcome import Column, mean, proofs, solver_only, speed_ups, whole
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.benchmark.section import Section, Target, answer, at_most, figure, literal, losses, table
from fzn_multiset.benchmark.solvers import CHUFFED, GECODE, OURS
from fzn_multiset.benchmark.standing import standings

_MARGIN = 1.5
_NO_LP = "`--lp off`"


def run(lab: Lab) -> Section:
    assert lab.outside is not None
    families = families_in(lab.outside)[: lab.most_rows]
    rows = [Row(family.name, data=family.data, model=family.model) for family in families]
    limit = lab.limit(10)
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
        table(
            ["family", "instance", *columns],
            [
                [
                    literal(row.name),
                    literal((family.data or family.model).stem),
                    *(answer(column[row], solver_only) for column in columns.values()),
                ]
                for row, family in zip(rows, families, strict=True)
            ]
            + [["**proved**", "", *(str(proofs(column)) for column in columns.values())]],
            words=2,
        ),
        *standings(ours, peers),
    ]
    targets = [*_against_chuffed(ours, peers.get(CHUFFED)), cost_of_the_lp(ours, columns[_NO_LP])]
    return Section("Outside models", blocks, targets, losses(ours, peers, solver_only, _MARGIN), columns)


def cost_of_the_lp(ours: Column, without: Column) -> Target:
    ratios = speed_ups(_proved(without), [_proved(ours)], solver_only).values()
    unhelped = [ratio for ratio in ratios if ratio > 0.5]
    return at_most(
        "Outside models proved with and without the LP, where it does not halve the time: "
        "our solver time with it over that without",
        mean(unhelped),
        1.1,
        f"{len(unhelped)} of {len(ratios)} families",
    )


def _proved(column: Column) -> Column:
    return {row: outcome for row, outcome in column.items() if outcome.proved}


def _against_chuffed(ours: Column, chuffed: Column | None) -> list[Target]:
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
