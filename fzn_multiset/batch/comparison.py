"""What a set of records says about its configurations."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fzn_multiset.batch.record import Record

DISAGREEMENT_STATUS = 3


class Problem(NamedTuple):
    """Records are comparable only if the files were the same when they were made."""

    model: str
    instance: str
    problem_hash: str


class Totals(NamedTuple):
    configuration: str
    runs: int
    solved: int
    unproved: int
    unknown: int
    failed: int
    seconds: float


TOTALS_HEADINGS = ("configuration", "runs", "solved", "unproved", "no answer", "failed", "seconds")


def problem_of(record: Record) -> Problem:
    return Problem(record.model, record.instance, record.problem_hash)


def by_configuration(records: Iterable[Record]) -> dict[str, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[record.configuration].append(record)
    return dict(groups)


def totals(records: Iterable[Record]) -> list[Totals]:
    return [
        Totals(
            name,
            runs=len(group),
            solved=sum(record.solved for record in group),
            unproved=sum(record.status == "SATISFIED" and not record.solved for record in group),
            unknown=sum(record.status == "UNKNOWN" for record in group),
            failed=sum(record.failed for record in group),
            seconds=sum(record.times.wall for record in group),
        )
        for name, group in by_configuration(records).items()
    ]


def disagreements(records: Iterable[Record]) -> dict[Problem, str]:
    """For each problem on which some run must be wrong, the claims that clash."""
    groups = defaultdict(list)
    for record in records:
        groups[problem_of(record)].append(record)
    clashing = {problem: _clashing(group) for problem, group in groups.items()}
    return {problem: "; ".join(map(_claim, group)) for problem, group in clashing.items() if group}


def _clashing(group: Sequence[Record]) -> list[Record]:
    return [one for one in group if any(_refutes(one, other) or _refutes(other, one) for other in group)]


def _refutes(witness: Record, proof: Record) -> bool:
    """Whether a solution that `witness` found cannot exist according to `proof`."""
    if proof.status == "UNSATISFIABLE":
        return witness.solutions > 0
    found, optimum = witness.objective, proof.objective
    if proof.status != "OPTIMAL_SOLUTION" or found is None or optimum is None or _same(found, optimum):
        return False
    better = {"minimize": found < optimum, "maximize": found > optimum}
    return witness.status == "OPTIMAL_SOLUTION" or better.get(proof.method or "", False)


def _same(one: float, other: float) -> bool:
    if isinstance(one, int) and isinstance(other, int):
        return one == other
    # Solvers prove a float optimum only to a tolerance; 1e-4 is the usual gap of MIP solvers.
    return math.isclose(one, other, rel_tol=1e-4, abs_tol=1e-6)


def _claim(record: Record) -> str:
    who = record.configuration if record.seed is None else f"{record.configuration} (seed {record.seed})"
    if record.status == "UNSATISFIABLE":
        return f"{who} says there is no solution"
    if record.objective is None:
        return f"{who} found a solution"
    verb = "says the optimum is" if record.status == "OPTIMAL_SOLUTION" else "found"
    return f"{who} {verb} {record.objective}"
