"""Results as one HTML page that loads nothing and runs no script."""

import posixpath
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import jinja2

from fzn_multiset.batch.cactus import cactus
from fzn_multiset.batch.comparison import TOTALS_HEADINGS, Problem, disagreements, problem_of, totals
from fzn_multiset.batch.discovery import natural_order
from fzn_multiset.batch.record import Record

_WORDS = {
    "OPTIMAL_SOLUTION": "optimal",
    "ALL_SOLUTIONS": "all solutions",
    "SATISFIED": "solution",
    "UNSAT_OR_UNBOUNDED": "unsatisfiable or unbounded",
    "UNKNOWN": "no answer",
    "ERROR": "failed",
}


class _Row(NamedTuple):
    label: str
    notes: list[str]
    cells: dict[str, Record]
    fastest: Record | None
    disagrees: bool


def as_html(records: Sequence[Record], title: str) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # Runs end in any order, and a configuration should keep its colour from one report to the next.
    records = sorted(records, key=lambda record: natural_order(record.configuration))
    clashes = disagreements(records)
    return environment.get_template("page.html").render(
        title=title,
        records=records,
        models=sorted({record.model for record in records if record.model != record.instance}),
        limits=sorted({record.time_limit for record in records if record.time_limit}),
        headings=TOTALS_HEADINGS,
        totals=totals(records),
        plot=cactus(records),
        rows=_rows(records, clashes),
        clashes=clashes,
        words=_WORDS,
    )


def _rows(records: Sequence[Record], clashes: dict[Problem, str]) -> list[_Row]:
    table: dict[tuple[Problem, int | None], dict[str, Record]] = defaultdict(dict)
    for record in records:
        table[problem_of(record), record.seed][record.configuration] = record
    problems = {problem for problem, _ in table}
    versions = Counter((problem.model, problem.instance) for problem in problems)
    several_models = len({problem.model for problem in problems if problem.model != problem.instance}) > 1
    shared = posixpath.commonprefix([problem.instance for problem in problems]).rfind("/") + 1
    rows = []
    for (problem, seed), cells in table.items():
        notes = [problem.model] if several_models and problem.model != problem.instance else []
        if versions[problem.model, problem.instance] > 1:
            notes.append(f"version {problem.problem_hash[:6]}")
        if seed is not None:
            notes.append(f"seed {seed}")
        solved = [record for record in cells.values() if record.solved]
        contest = len(cells) > 1 and problem not in clashes
        fastest = min(solved, key=lambda record: record.times.wall, default=None) if contest else None
        rows.append(_Row(problem.instance[shared:], notes, cells, fastest, problem in clashes))
    return sorted(rows, key=lambda row: natural_order(" ".join([row.label, *row.notes])))
