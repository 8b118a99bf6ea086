"""`fzn-multiset benchmark`: measures this solver beside its peers, and writes a page of results."""

import argparse
import math
import signal
import sys
from dataclasses import replace
from pathlib import Path

from fzn_multiset.batch.comparison import DISAGREEMENT_STATUS
from fzn_multiset.benchmark.families import families_in
from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.page import VERDICTS, failures, write_page, wrong_answers
from fzn_multiset.benchmark.section import Section
from fzn_multiset.benchmark.solvers import PACKAGE, PEERS, find_peers, our_solver
from fzn_multiset.benchmark.suites import hard, outside, overheads, paper, same_search, template
from fzn_multiset.cli.batch import count
from fzn_multiset.errors import InputError

_SUITES = {
    "hard": hard.run,
    "template": template.run,
    "paper": paper.run,
    "same-search": same_search.run,
    "overheads": overheads.run,
    "outside": outside.run,
}
_EPILOG = """\
suites:
  hard         hard Steiner rows against every peer, and what each technique contributes
  template     template design against every peer
  paper        the paper's Tables 2 and 3, and the same rows against Chuffed
  same-search  Gecode's search tree, without learning
  overheads    start-up, loading, cost per node, and memory in a long run
  outside      one instance from each subfolder of --outside, against Chuffed and Gecode

examples:
  fzn-multiset benchmark --jobs 2
  fzn-multiset benchmark hard --rows 2 --limit 1 --seeds 1 --out trial
  fzn-multiset benchmark --outside minizinc-benchmarks --without outside:gecode

The same command again runs only what is missing, and a solver whose code or version has changed.
Exit status: 0 if all went well, even with a target missed; 1 if a run failed; 3 if an answer is wrong or
disputed."""


def run(arguments: list[str]) -> int:
    options = _options(arguments)
    if not (options.instances / "benchmark").is_dir():
        advice = "no benchmark here; give the instances/ folder of a checkout with --instances"
        raise InputError(advice, str(options.instances))
    if options.outside and not families_in(options.outside):
        raise InputError("no subfolder holds a .mzn model with a solve item", str(options.outside))
    peers, missing = find_peers(options.without)
    for name, reason in missing.items():
        print(f"{name} is missing: {reason}.", file=sys.stderr)
    lab = Lab(
        instances=options.instances,
        out=options.out.resolve(),
        ours=our_solver(),
        peers=peers,
        seeds=options.seeds,
        jobs=options.jobs,
        retry=options.retry,
        most_rows=options.rows,
        longest_limit=options.limit,
        long_run=options.long_run,
        outside=options.outside,
    )
    lab.out.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sections: dict[str, Section] = {}
    try:
        for name in options.suites:
            print(f"Suite {name}", file=sys.stderr)
            present = {peer: each for peer, each in peers.items() if not _left_out(peer, name, options)}
            sections[name] = _SUITES[name](replace(lab, peers=present))
            sections[name].blocks += [f"{peer} was left out here." for peer in peers if peer not in present]
            page = write_page(lab, sections, missing, _command(options))
            for work, goal, measured, met in sections[name].targets:
                print(f"{VERDICTS[met].strip('*'):12} {work}: {measured or '-'}; target {goal}", flush=True)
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
        "--outside FOLDER": "outside" in options.suites,
        f"--long-run {options.long_run:g}": "overheads" in options.suites,
        f"--rows {options.rows}": options.rows,
        f"--limit {options.limit:g}": options.limit < math.inf,
    }
    words += [word for word, applies in optional.items() if applies]
    return " ".join(words + [f"--without {name}" for name in options.without])


def _options(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="fzn-multiset benchmark",
        description="Measure this solver beside Chuffed, CP-SAT and Gecode, and write a page of results.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help="default: all, and `outside` only with --outside")
    add("-o", "--out", type=Path, default="build/benchmark", metavar="FOLDER", help="default: %(default)s")
    add("-j", "--jobs", type=count, default=1, metavar="N", help="runs at a time (default: 1)")
    add("--seeds", type=count, default=3, metavar="N", help="seeds for each run (default: 3)")
    add("--outside", type=Path, metavar="FOLDER", help="other models, a family in each subfolder")
    add("--instances", type=Path, metavar="FOLDER", help="default: the instances/ of this checkout")
    add("--without", action="append", default=[], type=_peer, metavar="[SUITE:]PEER", help="leave a peer out")
    add("--long-run", type=_seconds, default=60, metavar="SECONDS", help="of the memory test (default: 60)")
    add("--rows", type=count, metavar="N", help="for a trial: only the first N rows of each suite")
    add("--limit", type=_seconds, default=math.inf, metavar="SECONDS", help="for a trial: cap time limits")
    add("--retry", action="store_true", help="run recorded failures again")
    options = parser.parse_intermixed_args(arguments)
    for name in options.suites:
        if name not in _SUITES:
            parser.error(f"there is no suite {name!r}; choose from {', '.join(_SUITES)}")
    if "outside" in options.suites and not options.outside:
        parser.error("the suite `outside` needs --outside FOLDER")
    chosen = options.suites or [name for name in _SUITES if name != "outside"]
    options.suites = list(dict.fromkeys([*chosen, *(["outside"] if options.outside else [])]))
    beside = PACKAGE.parent / "instances"
    options.instances = options.instances or (beside if beside.is_dir() else Path("instances"))
    return options


def _peer(text: str) -> str:
    suite, colon, peer = text.lower().rpartition(":")
    if peer not in map(str.lower, PEERS) or (colon and suite not in _SUITES):
        raise argparse.ArgumentTypeError(
            f"expected one of {', '.join(PEERS).lower()}, alone or as in outside:gecode, not {text!r}"
        )
    return text.lower()


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0.01 <= seconds <= 86400:
        raise argparse.ArgumentTypeError(f"expected a number of seconds from 0.01 to 86400, not {text!r}")
    return seconds
