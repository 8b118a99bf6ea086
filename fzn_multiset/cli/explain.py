"""`fzn-multiset explain`: which constraints leave a model without a solution."""

import argparse
import signal

from fzn_multiset.cli.durations import time_argument
from fzn_multiset.cli.solve_arguments import LONG_NAMES
from fzn_multiset.driver.workspace import Inputs
from fzn_multiset.explain.explainer import Explainer
from fzn_multiset.solve.options import Options

_EPILOG = """\
examples:
  fzn-multiset explain model.mzn data.dzn
  fzn-multiset explain model.mzn -D "n = 8" --time-limit 2m

At the time limit and on Ctrl-C, it prints the smallest conflict so far."""


def run(arguments: list[str]) -> int:
    parser = _parser()
    given = parser.parse_intermixed_args(arguments)
    try:
        options = Options(time_limit_ms=given.time, processes=given.cores, seed=given.seed, verbose=given.log)
    except ValueError as error:
        parser.error(str(error))
    files = [*given.files, *given.named_files]
    inputs = Inputs(files, [(".dzn", text) for text in given.assignments], given.folders)
    if not inputs.models and (len(files) != 1 or inputs.texts or files[0].lower().endswith(".dzn")):
        parser.error("expected a .mzn model and its data, or one FlatZinc file")
    explainer = Explainer(options)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: explainer.stop())
    print(explainer.explain(inputs if inputs.models else files[0]))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fzn-multiset explain",
        usage="%(prog)s [options] MODEL [DATA...]",
        description="Print a minimal set of a model's constraints that cannot hold together.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="a .mzn model with .dzn or .json data, or a FlatZinc file")
    for flags, name, metavar, text in (
        (("-d", "--data", "-m", "--model"), "named_files", "FILE", "one more such file"),
        (("-D", "--cmdline-data"), "assignments", "DATA", 'data such as "n = 8"'),
        (("-I", "--search-dir"), "folders", "FOLDER", "where else to look for included files"),
    ):
        add(*flags, dest=name, action="append", default=[], metavar=metavar, help=text)
    add(
        "-t",
        *LONG_NAMES["-t"],
        dest="time",
        type=time_argument,
        help="500ms, 10s, 2m or 1h (default: no limit)",
    )
    add("-p", *LONG_NAMES["-p"], dest="cores", type=int, default=1, metavar="N", help="search on N cores")
    add("-r", *LONG_NAMES["-r"], dest="seed", type=int, default=0, help="the random seed")
    add("-v", *LONG_NAMES["-v"], dest="log", action="store_true", help="print progress to standard error")
    add("-f", *LONG_NAMES["-f"], action="store_true", help="changes nothing: the search is always free")
    return parser
