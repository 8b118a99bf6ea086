"""`fzn-multiset benchmark`: measures this solver beside its peers, and writes a page of results."""

import argparse
import math
import re
import signal
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from fzn_multiset.batch.comparison import DISAGREEMENT_STATUS
from fzn_multiset.benchmark.families import families_in
from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.page import DEFAULT_PAGE, failures, write_page, wrong_answers
from fzn_multiset.benchmark.peers import find_peers
from fzn_multiset.benchmark.section import Section
from fzn_multiset.benchmark.solvers import PACKAGE, PEERS, our_solver
from fzn_multiset.benchmark.suites import bpplib, cutstock
from fzn_multiset.benchmark.suites.catalogue import SUITES
from fzn_multiset.cli.batch import count
from fzn_multiset.errors import InputError
from fzn_multiset.parameters.durations import milliseconds

_HEADINGS = {
    "default": "suites that run if none is named",
    "named": "suites that run only if named",
    "outside": "suites that need --outside",
}
_EPILOG = """\
--outside adds the suite `outside`, unless a suite that reads it is named.

examples:
  fzn-multiset benchmark --jobs 2
  fzn-multiset benchmark hard --rows 2 --limit 1 --seeds 1 --out trial
  fzn-multiset benchmark linear multiset --seeds 1 --without scip --page benchmarks-multiset
  fzn-multiset benchmark test test-cores --seeds 1 --page benchmarks-test
  fzn-multiset benchmark --outside minizinc-benchmarks --without outside:gecode
  fzn-multiset benchmark bpplib --outside BPPLIB --set hard28 --set waescher

The same command again runs only what is missing, and a solver whose code or version has changed.
Exit status: 0 if all went well; 1 if a run failed; 3 if an answer is wrong or disputed."""


def run(arguments: list[str]) -> int:
    options = _options(arguments)
    if not (options.instances / "benchmark").is_dir():
        advice = "no benchmark here; give the instances/ folder of a checkout with --instances"
        raise InputError(advice, str(options.instances))
    if options.outside and not options.outside.is_dir():
        raise InputError("no such folder", str(options.outside))
    if {"outside", "outside-cores"} & {*options.suites} and not families_in(options.outside):
        raise InputError("no subfolder holds a .mzn model with a solve item", str(options.outside))
    # A fault in the folder should show before the suites that come first have run.
    if "cutstock" in options.suites:
        cutstock.rows_in(options.outside)
    if "bpplib" in options.suites:
        bpplib.samples_in(options.outside, options.sets)
    out = options.out.resolve()
    out.mkdir(parents=True, exist_ok=True)
    wanted = [peer for peer in PEERS if any(peer in SUITES[name].peers for name in options.suites)]
    peers, missing = find_peers(wanted, options.without, out / "files")
    for name, reason in missing.items():
        print(f"{name} is missing: {reason}.", file=sys.stderr)
    lab = Lab(
        instances=options.instances,
        out=out,
        ours=our_solver(),
        peers=peers,
        seeds=options.seeds,
        jobs=options.jobs,
        retry=options.retry,
        most_rows=options.rows,
        longest_limit=options.limit,
        long_run=options.long_run,
        outside=options.outside,
        sets=options.sets,
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sections: dict[str, Section] = {}
    try:
        for name in options.suites:
            print(f"Suite {name}", file=sys.stderr)
            rivals = [peer for peer in peers if peer in SUITES[name].peers]
            present = {peer: peers[peer] for peer in rivals if not _left_out(peer, name, options)}
            sections[name] = SUITES[name].run(replace(lab, peers=present))
            sections[name].blocks += [f"{peer} was left out here." for peer in rivals if peer not in present]
            page = write_page(lab, sections, missing, _command(options), options.page)
    except KeyboardInterrupt:
        print(f"Stopped. Finished runs are in {options.out}; the same command goes on.", file=sys.stderr)
        raise
    wrong, failed = wrong_answers(lab), failures(lab)
    for line in [*(f"Failed: {text}" for text in failed), *(f"Disputed: {text}" for text in wrong)]:
        print(line, file=sys.stderr)
    print(f"The results are in {page}.")
    return DISAGREEMENT_STATUS if wrong else int(bool(failed))


def _left_out(peer: str, suite: str, options: argparse.Namespace) -> bool:
    return f"{suite}:{peer.lower()}" in options.without


def _command(options: argparse.Namespace) -> str:
    """The command to print on the page: what bears on the figures, and no folder of this machine."""
    words = ["fzn-multiset benchmark", *options.suites, f"--seeds {options.seeds} --jobs {options.jobs}"]
    optional = {
        "--outside FOLDER": options.outside,
        f"--long-run {options.long_run:g}": "overheads" in options.suites,
        f"--rows {options.rows}": options.rows,
        f"--limit {options.limit:g}": options.limit < math.inf,
        f"--page {options.page}": options.page != DEFAULT_PAGE,
    }
    words += [word for word, applies in optional.items() if applies]
    words += [f"--set {name}" for name in options.sets]
    return " ".join(words + [f"--without {name}" for name in options.without])


def _options(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="fzn-multiset benchmark",
        description="Measure this solver beside Chuffed, CP-SAT, Gecode, HiGHS and SCIP, and write a page.",
        epilog=_list_of_suites() + _EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help="see below")
    add("-o", "--out", type=Path, default="build/benchmark", metavar="FOLDER", help="default: %(default)s")
    add(
        "--page",
        type=_page,
        default=DEFAULT_PAGE,
        metavar="NAME",
        help="write NAME.md (default: %(default)s)",
    )
    add("-j", "--jobs", type=count, default=1, metavar="N", help="runs at a time (default: 1)")
    add("--seeds", type=count, default=3, metavar="N", help="seeds for each run (default: 3)")
    add("--outside", type=Path, metavar="FOLDER", help="other models, a family in each subfolder; or BPPLIB")
    add(
        "--set",
        dest="sets",
        action="append",
        default=[],
        type=_set,
        metavar="NAME",
        help="of BPPLIB (default: all)",
    )
    add("--instances", type=Path, metavar="FOLDER", help="default: the instances/ of this checkout")
    add("--without", action="append", default=[], type=_peer, metavar="[SUITE:]PEER", help="leave a peer out")
    add("--long-run", type=_seconds, default=60, metavar="SECONDS", help="of the memory test (default: 60)")
    add("--rows", type=count, metavar="N", help="for a trial: only the first N rows of each suite")
    add("--limit", type=_seconds, default=math.inf, metavar="SECONDS", help="for a trial: cap time limits")
    add(
        "-t", "--time-limit", dest="limit", type=_time, default=math.inf, help="the same, in 500ms, 10s or 2m"
    )
    add("--retry", action="store_true", help="run recorded failures again")
    options = parser.parse_intermixed_args(arguments)
    for name in options.suites:
        if name not in SUITES:
            parser.error(f"there is no suite {name!r}; choose from {', '.join(SUITES)}")
        if SUITES[name].when == "outside" and not options.outside:
            parser.error(f"the suite `{name}` needs --outside FOLDER")
    if options.sets and "bpplib" not in options.suites:
        parser.error("--set belongs to the suite `bpplib`; name it too")
    if options.suites == ["soundness"] and not options.outside:
        parser.error("the suite `soundness` checks the instances of other suites; name one of those too")
    options.suites = _suites(options.suites, options.outside)
    beside = PACKAGE.parent / "instances"
    options.instances = options.instances or (beside if beside.is_dir() else Path("instances"))
    return options


def _list_of_suites() -> str:
    return "".join(
        f"{heading}:\n"
        + "".join(f"  {name:16}{suite.summary}\n" for name, suite in SUITES.items() if suite.when == when)
        + "\n"
        for when, heading in _HEADINGS.items()
    )


def _suites(named: list[str], outside: Path | None) -> list[str]:
    chosen = list(named) or [name for name, suite in SUITES.items() if suite.when == "default"]
    if outside and not named and (outside / cutstock.FAMILY).is_dir():
        chosen.append("cutstock")
    if outside and not any(SUITES[name].when == "outside" or name == "proofs" for name in named):
        chosen += ["outside"] if named else ["outside", "outside-cores"]
    return sorted(dict.fromkeys(chosen), key=lambda name: name == "soundness")


def _page(text: str) -> str:
    if not re.fullmatch(r"\w[\w.-]{0,99}", text):
        raise argparse.ArgumentTypeError(
            f"expected a name of letters, digits, dots and dashes (--out gives the folder), not {text!r}"
        )
    return text.removesuffix(".md")


def _peer(text: str) -> str:
    suite, colon, peer = text.lower().rpartition(":")
    if peer not in map(str.lower, PEERS) or (colon and suite not in SUITES):
        raise argparse.ArgumentTypeError(
            f"expected one of {', '.join(PEERS).lower()}, alone or as in outside:gecode, not {text!r}"
        )
    return text.lower()


def _set(text: str) -> str:
    for name in bpplib.SETS:
        if name.lower() == text.lower():
            return name
    raise argparse.ArgumentTypeError(f"expected one of {', '.join(bpplib.SETS)}, not {text!r}")


def _time(text: str) -> float:
    """As in the other commands, a bare number is milliseconds."""
    return _seconds(f"{text}ms" if text[-1:].isdigit() else text)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
        with suppress(ValueError):
            seconds = milliseconds(text) / 1000
    if not 0.01 <= seconds <= 86400:
        raise argparse.ArgumentTypeError(f"expected a number of seconds from 0.01 to 86400, not {text!r}")
    return seconds
