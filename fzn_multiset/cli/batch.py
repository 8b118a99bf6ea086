"""`fzn-multiset batch`: runs many instances and records each result."""

import argparse
import re
import signal
import sys
from pathlib import Path

from fzn_multiset.batch.comparison import DISAGREEMENT_STATUS, disagreements
from fzn_multiset.batch.discovery import find_instances
from fzn_multiset.batch.plan import Configuration, every_run
from fzn_multiset.batch.runner import run_batch
from fzn_multiset.batch.summary import summary

_SECONDS_IN = {"": 0.001, "ms": 0.001, "s": 1, "m": 60, "h": 3600}
# MiniZinc holds these in 32 bits.
_LARGEST = 2**31 - 1
_EPILOG = """\
examples:
  fzn-multiset batch model.mzn data/ --jobs 4 --time-limit 30s
  fzn-multiset batch model.mzn data/*.dzn --solver multiset --solver "free=multiset -f" --solver gecode
  fzn-multiset batch flat/*.fzn --out flat.jsonl
  fzn-multiset report results.jsonl --out report.html

The same command again runs only what is missing or has changed.
Exit status: 0 if all went well, 1 if a run failed, 3 if two runs contradict each other."""


def run(arguments: list[str]) -> int:
    options = _parser().parse_intermixed_args(arguments)
    runs = every_run(
        find_instances(options.paths, ignoring=options.out),
        [Configuration.parse(text) for text in options.solver or ["multiset"]],
        options.seeds,
        options.time_limit,
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        records = run_batch(
            runs, options.out, jobs=options.jobs, retry=options.retry, scheduler=options.scheduler
        )
    except KeyboardInterrupt:
        print(f"Stopped. Finished runs are in {options.out}; the same command goes on.", file=sys.stderr)
        raise
    print(*summary(records), sep="\n")
    limit = f"a time limit of {options.time_limit:g} s" if options.time_limit else "no time limit"
    failed = any(record.failed for record in records)
    print(
        f"Results, with {limit}, are in {options.out}." + (" --retry runs failures again." if failed else "")
    )
    return DISAGREEMENT_STATUS if disagreements(records) else int(failed)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fzn-multiset batch",
        usage="%(prog)s [options] MODEL DATA...\n       %(prog)s [options] FLATZINC...",
        description="Run a model on many data files, and write one line of JSON for each run.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add(
        "paths",
        nargs="+",
        metavar="PATH",
        help="a .mzn model with .dzn or .json data, .fzn files, or folders",
    )
    add("-o", "--out", type=Path, default="results.jsonl", metavar="FILE", help="default: %(default)s")
    add(
        "-j",
        "--jobs",
        type=count,
        metavar="N",
        help="runs at a time (default: 1, or all a cluster can take)",
    )
    add(
        "-t",
        "--time-limit",
        type=_duration,
        default="60s",
        metavar="TIME",
        help="for each run: 500ms, 30s, 5m, 1h, or 0 for none; a bare number is milliseconds (default: 60s)",
    )
    add(
        "--solver",
        action="append",
        metavar="'[LABEL=]SOLVER [FLAGS]'",
        help="a MiniZinc solver and flags for it; repeat to compare (default: multiset)",
    )
    add(
        "--seeds",
        type=_seeds,
        default=[None],
        metavar="N,N...",
        help="repeat each run with these random seeds",
    )
    add("--retry", action="store_true", help="run recorded failures again")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    return parser


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, not {text!r}")
    return int(text)


def _duration(text: str) -> float | None:
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(|ms|s|m|h)", text)
    if match is None:
        raise argparse.ArgumentTypeError(f"expected a time such as 500ms, 30s, 5m or 1h, not {text!r}")
    seconds = float(match[1]) * _SECONDS_IN[match[2]]
    if seconds and not 1 <= seconds * 1000 <= _LARGEST:
        raise argparse.ArgumentTypeError(f"{text!r} is not between 1 ms and 24 days; 0 means no limit")
    return round(seconds, 3) or None


def _seeds(text: str) -> list[int]:
    parts = [part.strip() for part in text.split(",")]
    if not all(part.isdecimal() and int(part) <= _LARGEST for part in parts):
        raise argparse.ArgumentTypeError(f"expected numbers from 0 to {_LARGEST}, as in 1,2,3, not {text!r}")
    return [int(part) for part in parts]
