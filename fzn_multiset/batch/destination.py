"""Where a batch writes, given the name that the user chose."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from fzn_multiset.batch.page import GENERATOR
from fzn_multiset.batch.reporting import FORMATS
from fzn_multiset.batch.results import holds_results
from fzn_multiset.batch.spreadsheet import is_our_csv
from fzn_multiset.driver.encoding import read_utf8
from fzn_multiset.errors import InputError

_OTHER_TABLES = (".tsv", ".xls", ".xlsx", ".ods")


class Destination(NamedTuple):
    results: Path
    report: Path | None = None


def destination_of(out: Path, notify: Callable[[str], None]) -> Destination:
    """A report's name gets a report. The results, from which a batch goes on, are then kept beside it."""
    suffix = out.suffix.lower()
    if suffix not in (*FORMATS, *_OTHER_TABLES):
        return Destination(out)
    if holds_results(out):
        notify(f"{out} holds JSON Lines, despite its name, and is added to. `fzn-multiset report` makes CSV.")
        return Destination(out)
    if suffix in _OTHER_TABLES:
        raise InputError("end this name with .jsonl, or with .csv or .html for a report as well", str(out))
    if os.path.exists(out) and not _is_replaceable(out):
        raise InputError("this is not a report of fzn-multiset; delete it, or use another --out", str(out))
    return Destination(out.with_suffix(".jsonl"), out)


def _is_replaceable(report: Path) -> bool:
    if not report.is_file():
        return False
    content = read_utf8(report)
    return not content or is_our_csv(content) or GENERATOR.encode() in content
