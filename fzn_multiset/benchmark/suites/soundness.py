"""Solves each instance of the earlier suites again, checking every step against its best known solution."""

import hashlib
import json
from dataclasses import replace

from fzn_multiset.batch.plan import Instance, Run
from fzn_multiset.batch.record import Record
from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.benchmark.section import Section, figure, table
from fzn_multiset.benchmark.solvers import OURS, Case
from fzn_multiset.driver.files import write_atomically


def run(lab: Lab) -> Section:
    limit = lab.limit(5)
    plan: dict[str, dict[Row, Case]] = {}
    from_peers = 0
    for instance, (row, records) in list(lab.answers.items()):
        if any(map(_is_ours, records)) and (best := _best(records)):
            plan[str(len(plan))] = {row: _case(lab, instance, row, best, limit)}
            from_peers += not _is_ours(best)
    outcomes = [each for column in lab.measure(plan, seeds=1).values() for each in column.values()]
    steps = [each.statistic("checkedSteps") for each in outcomes]
    # A run that ends while loading or completing the solution has checked nothing.
    passed = sum(
        not each.failed and bool(count or each.proved) for each, count in zip(outcomes, steps, strict=True)
    )
    blocks = [
        "Each instance of this page that has a known solution is solved once more, under "
        f"`-f --check-against` and for {limit:g} s of solver time. It is checked against the best solution "
        "that any solver found, a peer's in a tie, until it finds one as good.",
        table(
            ["instances", "with a peer's solution", "checked, and no step at fault", "steps checked"],
            [[str(len(outcomes)), str(from_peers), str(passed), figure(sum(filter(None, steps)))]],
            words=0,
        ),
    ]
    return Section("Soundness", blocks)


def _is_ours(record: Record) -> bool:
    return record.configuration.split()[0] == OURS


def _best(records: list[Record]) -> Record | None:
    def rank(record: Record) -> tuple[float, bool]:
        return (record.objective or 0) * (-1 if record.method == "maximize" else 1), _is_ours(record)

    return min([each for each in records if each.solution and not each.failed], key=rank, default=None)


def _case(lab: Lab, instance: Instance, row: Row, best: Record, limit: float) -> Case:
    known = dict(best.solution or {})
    if isinstance(best.objective, int):
        known["_objective"] = best.objective
    text = json.dumps(known)
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    path = lab.out / "files" / f"known-{digest}.json"
    path.parent.mkdir(exist_ok=True)
    write_atomically(path, text)
    case = lab.ours.case(instance.model, row, limit, "-f", solver_time=True)
    assert isinstance(case.call, Run)
    plain = case.call.configuration
    checking = replace(
        plain, name=f"{plain.name} against {digest}", flags=(*plain.flags, "--check-against", str(path))
    )
    return replace(case, call=replace(case.call, instance=instance, configuration=checking))
