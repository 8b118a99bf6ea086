"""`fzn-multiset report`: a results file as CSV or as a web page."""

import argparse
import sys
from pathlib import Path

from fzn_multiset.batch.comparison import DISAGREEMENT_STATUS
from fzn_multiset.batch.discovery import natural_order
from fzn_multiset.batch.page import as_html
from fzn_multiset.batch.results import read_results
from fzn_multiset.batch.spreadsheet import as_csv
from fzn_multiset.batch.summary import disagreement_lines
from fzn_multiset.driver.files import write_atomically
from fzn_multiset.errors import InputError

_FORMATS = {".csv": "csv", ".html": "html", ".htm": "html"}
_EPILOG = """\
examples:
  fzn-multiset report results.jsonl > results.csv
  fzn-multiset report results.jsonl --out report.html

Exit status: 3 if two runs contradict each other. The report is still written."""


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="fzn-multiset report",
        description="Write a batch's results as CSV, or as one HTML page with tables and a cactus plot.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("results", type=Path, metavar="RESULTS", help="a file from fzn-multiset batch")
    parser.add_argument("-o", "--out", type=Path, metavar="FILE", help="default: standard output")
    parser.add_argument("--format", choices=("csv", "html"), help="default: by the suffix of --out, else csv")
    options = parser.parse_args(arguments)
    source, out = options.results, options.out
    kind = options.format or (_FORMATS.get(out.suffix.lower()) if out else "csv")
    if kind is None:
        raise InputError("end this name with .csv or .html, or give --format", str(out))
    latest, cut_short = read_results(source)
    if not latest:
        raise InputError("this file holds no results", str(source))
    if out and out.exists() and out.samefile(source):
        raise InputError("the report would replace its own results; name another --out", str(out))
    if cut_short:
        print(f"{source}: the last line is unfinished, and is left out", file=sys.stderr)
    records = sorted(
        latest.values(), key=lambda each: natural_order(f"{each.instance} {each.configuration} {each.seed}")
    )
    content = (as_html(records, source.name) if kind == "html" else as_csv(records)).encode(errors="replace")
    if out is None:
        sys.stdout.buffer.write(content)
    elif out.exists() and not out.is_file():
        out.write_bytes(content)
    else:
        write_atomically(out.resolve(), content.decode())
        print(f"Wrote {out}")
    clashes = disagreement_lines(records)
    for line in clashes:
        print(line, file=sys.stderr)
    return DISAGREEMENT_STATUS if clashes else 0
