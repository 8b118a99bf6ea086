"""`fzn-multiset explain`: which constraints leave a model without a solution."""

import argparse
import signal
from collections.abc import Iterator
from functools import partial

from fzn_multiset.driver.arguments import Argument, Role, read_flags, without_parameter_files
from fzn_multiset.driver.workspace import Inputs
from fzn_multiset.explain.explainer import Explainer
from fzn_multiset.parameters.durations import time_argument
from fzn_multiset.parameters.table import TABLE, Parameters

_INSTANCE_FLAGS: list[tuple[tuple[str, ...], Role, str, str]] = [
    (("-d", "--data", "-m", "--model"), "problem", "FILE", "one more such file"),
    (("-D", "--cmdline-data"), "data text", "DATA", 'data such as "n = 8"'),
    (("--cmdline-json-data",), "data text", "JSON", "data as a JSON object"),
    (("-I", "--search-dir"), "library", "FOLDER", "where else to look for included files"),
]
_EPILOG = """\
examples:
  fzn-multiset explain model.mzn data.dzn
  fzn-multiset explain model.mzn -D "n = 8" --time-limit 2m

At the time limit and on Ctrl-C, it prints the smallest conflict so far."""


def run(arguments: list[str]) -> int:
    parser = _parser()
    given = parser.parse_intermixed_args(arguments)
    try:
        options = Parameters(
            time_limit_ms=given.time, processes=given.cores, seed=given.seed, verbose=given.log
        )
    except ValueError as error:
        parser.error(str(error))
    inputs = Inputs([*_named(given.files), *given.flagged])
    files = [each.value for each in inputs.arguments if each.role != "library"]
    has_text = any(each.role == "data text" for each in inputs.arguments)
    if not inputs.models and (len(files) != 1 or has_text or files[0].lower().endswith(".dzn")):
        parser.error("expected a .mzn model and its data, or one FlatZinc file")
    explainer = Explainer(options)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: explainer.stop())
    print(explainer.explain(inputs if inputs.models else files[0]))
    return 0


def _named(files: list[str]) -> Iterator[Argument]:
    """Of a parameter file, only what makes the instance counts."""
    for file in files:
        if file.lower().endswith(".mpc"):
            arguments = read_flags(without_parameter_files(["--param-file", file]))
            yield from (
                each for each in arguments if each.role in ("problem", "data text", "library", "globals")
            )
        else:
            yield Argument("problem", "", file)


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
    for flags, role, metavar, text in _INSTANCE_FLAGS:
        kind = partial(Argument, role, "" if role == "problem" else flags[0])
        add(*flags, dest="flagged", action="append", default=[], type=kind, metavar=metavar, help=text)
    add(
        *TABLE["time_limit_ms"].flags,
        dest="time",
        type=time_argument,
        help="500ms, 10s, 2m or 1h (default: no limit)",
    )
    add(*TABLE["processes"].flags, dest="cores", type=int, default=1, metavar="N", help="search on N cores")
    add(*TABLE["seed"].flags, dest="seed", type=int, default=0, help="the random seed")
    add(*TABLE["verbose"].flags, dest="log", action="store_true", help="print progress to standard error")
    add(*TABLE["free_search"].flags, action="store_true", help="changes nothing: the search is always free")
    return parser
