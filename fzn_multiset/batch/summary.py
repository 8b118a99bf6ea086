"""The text that ends a batch."""

from collections.abc import Sequence

from fzn_multiset.batch.comparison import TOTALS_HEADINGS, disagreements, totals
from fzn_multiset.batch.record import Record

_FAILURES_SHOWN = 10
_ENDS_SHOWN = 150


def summary(records: Sequence[Record]) -> list[str]:
    rows = [
        TOTALS_HEADINGS,
        *((*map(str, row[:-1]), f"{row.seconds:.2f}") for row in totals(records)),
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
    failures = [record for record in records if record.failed]
    for record in failures[:_FAILURES_SHOWN]:
        lines.append(f"FAILED {record.instance} [{record.configuration}]: {_abridged(record.error or '')}")
    if len(failures) > _FAILURES_SHOWN:
        lines.append(f"... and {len(failures) - _FAILURES_SHOWN} more failures")
    return [*map(_printable, lines), *disagreement_lines(records)]


def disagreement_lines(records: Sequence[Record]) -> list[str]:
    return [
        _printable(f"DISAGREEMENT on {problem.instance}: {claims}")
        for problem, claims in disagreements(records).items()
    ]


def _abridged(error: str) -> str:
    """One line. The cause comes first in some messages and last in others."""
    line = " ".join(error.split())
    return line if len(line) <= 2 * _ENDS_SHOWN else f"{line[:_ENDS_SHOWN]} ... {line[-_ENDS_SHOWN:]}"


def _printable(text: str) -> str:
    """A file name may hold a terminal's control codes, or bytes of no encoding."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
