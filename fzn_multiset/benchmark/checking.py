"""Holds every answer against the listed one, and against every other run on the same row."""

from collections.abc import Iterable
from dataclasses import replace

from fzn_multiset.batch.comparison import disagreements
from fzn_multiset.batch.record import Record
from fzn_multiset.benchmark.rows import Row


def disputes(runs: Iterable[tuple[Row, Record]]) -> list[str]:
    claims = []
    listed: dict[tuple[str, int | None], Record] = {}
    for row, record in runs:
        # Whatever the model, one row is one problem.
        claims.append(replace(record, model="", instance=row.name, problem_hash=""))
        if row.unsatisfiable or row.best_known is not None:
            answer = listed.setdefault((row.name, row.best_known), _listed_answer(row))
            # Where the list does not say which way a model optimises, a run does.
            answer.method = answer.method or record.method
    clashes = disagreements([*listed.values(), *claims])
    return [f"{problem.instance}: {text}" for problem, text in clashes.items()]


def _listed_answer(row: Row) -> Record:
    return Record(
        model="",
        instance=row.name,
        configuration="the CSV file",
        status="UNSATISFIABLE" if row.unsatisfiable else "OPTIMAL_SOLUTION" if row.closed else "SATISFIED",
        objective=row.best_known,
        method=row.method,
        solutions=0 if row.unsatisfiable else 1,
    )
