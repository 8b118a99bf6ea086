"""The solve command's flags, read by hand because importing argparse costs more than a small solve."""

from __future__ import annotations

import sys

from fzn_multiset import __version__
from fzn_multiset.multisets import LEVELS
from fzn_multiset.solve.options import LEARNING_WORDS, LP_MODES, PATTERN_MODES, PRESOLVE_MODES, SYMMETRY_WORDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

HELP = """\
usage: fzn-multiset [options] MODEL.mzn [DATA...]
       fzn-multiset [options] MODEL.fzn
       fzn-multiset {explain,register,doctor,portable-lib,batch,report,benchmark} ...

Solves a MiniZinc model with its .dzn or .json data, or a FlatZinc or FlatZinc-JSON
file; - reads FlatZinc from standard input. A .mzn model needs MiniZinc, which gets
any option that is not listed here, such as -D "n = 8" or --output-mode json.
A parameter file (.mpc) stands for the options in it.

options:
  -a, --all-solutions
                     all solutions; when optimising, every improving one
  -n, --num-solutions N
                     stop after N solutions of a satisfaction problem (0: all)
  -i, --intermediate print every improving solution
  -f, --free-search  free search, instead of the model's search annotation
  -s, --statistics   print statistics
  -v, --verbose-solving
                     print progress to standard error about once a second
  -p, --parallel N   search on N cores (0: all)
  -r, --random-seed SEED
                     the random seed (default 0)
  -t, --time-limit TIME
                     stop after 500ms, 10s, 2m or 1h, loading included; a bare
                     number is milliseconds, and 0 is never
  --reasoning LEVEL  multiset reasoning: bounds, cardinality, variety or full (default)
  --learning on|off  learn clauses from conflicts (default on)
  --symmetry auto|off
                     find and break symmetry under free search (default auto)
  --lp auto|on|off   bound and guide the search with linear programming (default auto)
  --gap PERCENT      stop once the best solution is that close to the bound
  --patterns auto|off
                     solve packings by their patterns under free search (default auto)
  --presolve auto|off
                     use algebra and counting on a model that resists (default auto)
  --verify           check each solution against the model before printing it
  --check-against FILE
                     stop at the first step that excludes the solution in FILE
  --version          print the version
  -h, --help         print this text

commands, each with its own --help:
  explain            say which constraints leave a model without a solution
  register           make the solver known to MiniZinc and its IDE
  doctor             check the installation
  portable-lib       print the folder that lets other solvers run multiset models
  batch              run a model on many instances
  report             turn batch results into CSV or HTML
  benchmark          measure the solver against others

examples:
  fzn-multiset -f -t 10s model.mzn data.dzn
  fzn-multiset explain model.mzn data.dzn
  fzn-multiset -a --verify model.fzn
  fzn-multiset batch model.mzn data/ --jobs 2 --out results.jsonl
"""

_SWITCHES = {
    "-a": "all_solutions",
    "-i": "intermediate",
    "-f": "free_search",
    "-s": "statistics",
    "-v": "verbose",
    "--verify": "verify",
}
_NUMBERS = {"-n": "solution_limit", "-p": "processes", "-r": "seed", "-t": "time_limit_ms"}
_CHOICES: dict[str, dict[str, object]] = {
    "--reasoning": {level: level for level in LEVELS},
    "--learning": {**LEARNING_WORDS},
    "--lp": {word: word for word in LP_MODES},
    "--patterns": {word: word for word in PATTERN_MODES},
    "--presolve": {word: word for word in PRESOLVE_MODES},
    "--symmetry": {**SYMMETRY_WORDS},
}
# Every other name that MiniZinc has for these flags.
LONG_NAMES = {
    "-a": ("--all-solutions", "--all-solns", "--all"),
    "-i": ("--intermediate", "--intermediate-solutions"),
    "-f": ("--free-search",),
    "-s": ("--statistics", "--solver-statistics"),
    "-v": ("--verbose-solving", "--verbose"),
    "-n": ("--num-solutions",),
    "-p": ("--parallel",),
    "-r": ("--random-seed", "--seed"),
    "-t": ("--time-limit", "--solver-time-limit", "--fzn-time-limit"),
}
_SHORT_NAMES = {name: short for short, names in LONG_NAMES.items() for name in names}
_NO_INTERMEDIATE = ("-n-i", "--no-intermediate", "--no-intermediate-solutions")
_FILE_FLAGS = ("-m", "--model", "-d", "--data")
# What follows one of these flags of MiniZinc is its value, even if it looks like data or like a flag.
_MINIZINC_VALUE_FLAGS = """
    -D --cmdline-data --cmdline-json-data -I --search-dir -G --globals-dir -o --output-to-file
    --fzn --output-fzn-to-file --output-raw --output-non-canonical --checker --solution-checker
    --soln-sep --soln-separator --solution-separator --fzn-flag --fzn-flags --backend-flag --backend-flags
""".split()  # noqa: SIM905


class Request:
    def __init__(self, is_minizinc: bool) -> None:
        self.is_minizinc = is_minizinc
        self.paths: list[str] = []
        self.prints_statistics = False
        self.known_solution: str | None = None
        # The session's options.
        self.settings: dict[str, Any] = {}
        self.for_minizinc: list[str] = []


def parse_arguments(arguments: list[str]) -> Request:
    """Raises ValueError."""
    if any(word.lower().endswith(".mpc") or word.startswith("--param-file") for word in arguments):
        from fzn_multiset.driver.arguments import without_parameter_files

        arguments = without_parameter_files(arguments)
    request = Request(any(word.lower().endswith(".mzn") for word in arguments))
    settings, paths = request.settings, request.paths
    waiting = arguments[::-1]
    while waiting:
        word = waiting.pop()
        written, _, attached = word.partition("=") if word.startswith("--") else (word[:2], "", word[2:])
        flag = _SHORT_NAMES.get(written, written)
        if word in ("-h", "--help", "--version"):
            sys.stdout.write(f"fzn-multiset {__version__}\n" if word == "--version" else HELP)
            sys.stdout.flush()
            sys.exit(0)
        elif flag in _SWITCHES and word == written:
            settings[_SWITCHES[flag]] = True
        elif word in _NO_INTERMEDIATE:
            settings["intermediate"] = False
        elif flag in _NUMBERS or flag in _CHOICES or flag == "--gap":
            settings |= _setting(flag, written, attached or _value_after(written, waiting))
        elif flag == "--check-against":
            # The IDE sends an empty name, which is the flag's default.
            request.known_solution = (attached if word != written else _value_after(written, waiting)) or None
        elif word == "--":
            paths += waiting[::-1]
            break
        elif not word.startswith("-") or word == "-":
            paths.append(word)
        elif not request.is_minizinc:
            raise ValueError(unknown_option(word))
        elif flag in _FILE_FLAGS:
            paths.append(attached or _value_after(written, waiting))
        else:
            request.for_minizinc += _minizinc_option(word, waiting)
    if not request.is_minizinc and len(paths) != 1:
        given = ", ".join(paths) or "none"
        raise ValueError(f"expected one FlatZinc file, but got {given}; or give a .mzn model and its data")
    if settings.get("time_limit_ms", 0) < 0 and not request.is_minizinc and "mznfile" in paths[0]:
        settings["time_limit_ms"] = 1  # what MiniZinc has left, once compiling has overrun its limit
    request.prints_statistics = settings.pop("statistics", False)
    return request


def _minizinc_option(word: str, waiting: list[str]) -> list[str]:
    flag, equals, value = word.partition("=")
    if equals and flag.startswith("--"):
        return [flag, value]
    if word in _MINIZINC_VALUE_FLAGS:
        return [word, _value_after(word, waiting)]
    is_value = waiting and not waiting[-1].startswith("-")
    if is_value and not waiting[-1].lower().endswith((".mzn", ".dzn", ".json")):
        return [word, waiting.pop()]
    return [word]


def unknown_option(word: str) -> str:
    from fzn_multiset.cli.suggestions import suggestion

    flag = word.partition("=")[0]
    known = [*_SWITCHES, *_CHOICES, *_SHORT_NAMES, "--gap", "--check-against", "--help", "--version"]
    return f"{flag} takes no value" if flag in known else f"unknown option {word}{suggestion(flag, known)}"


def _value_after(flag: str, waiting: list[str]) -> str:
    if not waiting:
        raise ValueError(f"{flag} needs a value")
    return waiting.pop()


def _setting(flag: str, written: str, value: str) -> dict[str, object]:
    if flag in _CHOICES:
        if value not in _CHOICES[flag]:
            raise ValueError(f"{flag} takes one of {', '.join(_CHOICES[flag])}, not {value!r}")
        return {flag.removeprefix("--"): _CHOICES[flag][value]}
    try:
        return {"gap": float(value.removesuffix("%"))} if flag == "--gap" else {_NUMBERS[flag]: int(value)}
    except ValueError:
        if flag != "-t":
            kind = "percentage, such as 0.5" if flag == "--gap" else "whole number"
            raise ValueError(f"{written} takes a {kind}, not {value!r}") from None
    from fzn_multiset.cli.durations import milliseconds

    try:
        return {_NUMBERS[flag]: milliseconds(value)}
    except ValueError as error:
        raise ValueError(f"{written}: {error}") from None
