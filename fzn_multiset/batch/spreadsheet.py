"""Results as CSV: a row for each run, and a column for each statistic."""

import csv
import io
import json
from collections.abc import Sequence
from dataclasses import asdict, fields

from fzn_multiset.batch.comparison import disagreements, problem_of
from fzn_multiset.batch.record import Record, Times

_LEADING = (
    "instance",
    "model",
    "configuration",
    "seed",
    "status",
    "solved",
    "objective",
    "method",
    "solutions",
)
_TRAILING = ("time_limit", "solver", "error")


def as_csv(records: Sequence[Record]) -> str:
    clashes = disagreements(records)
    statistics = sorted({name for record in records for name in record.statistics})
    times = [f"times.{each.name}" for each in fields(Times)]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(
        [*_LEADING, *times, *_TRAILING, "disagreement", *(f"statistics.{name}" for name in statistics)]
    )
    for record in records:
        row = [
            *(getattr(record, name) for name in _LEADING),
            *asdict(record.times).values(),
            *(getattr(record, name) for name in _TRAILING),
            clashes.get(problem_of(record)),
            *map(record.statistics.get, statistics),
        ]
        writer.writerow(map(_cell, row))
    return text.getvalue()


def _cell(value: object) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return json.dumps(value)
    # A spreadsheet would run such text as a formula; the apostrophe keeps it text.
    is_formula = value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))
    return f"'{value}" if is_formula else value
