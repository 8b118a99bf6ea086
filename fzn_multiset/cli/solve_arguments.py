"""The solve command's flags, read by hand because importing argparse costs more than a small solve."""

from __future__ import annotations

import sys

from fzn_multiset import __version__
from fzn_multiset._options import LP_MODES, PATTERN_MODES, PRESOLVE_MODES
from fzn_multiset.multisets import LEVELS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

HELP = """\
usage: fzn-multiset [options] MODEL.fzn
       fzn-multiset {register,doctor,portable-lib,batch,report,benchmark} ...

Solves a FlatZinc or FlatZinc-JSON model; - reads standard input.
For a .mzn model, run `fzn-multiset register` once, then `minizinc --solver multiset`.

options:
  -a                 all solutions; when optimising, every improving one
  -n N               stop after N solutions of a satisfaction problem (0: all)
  -i                 print every improving solution
  -f                 free search, instead of the model's search annotation
  -s                 print statistics
  -v                 print progress to standard error about once a second
  -p N               search on N cores
  -r SEED            the random seed (default 0)
  -t MS              stop after MS milliseconds, loading included (0: never)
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
  --version          print the version
  -h, --help         print this text

commands, each with its own --help:
  register           make the solver known to MiniZinc and its IDE
  doctor             check the installation
  portable-lib       print the folder that lets other solvers run multiset models
  batch              run a model on many instances
  report             turn batch results into CSV or HTML
  benchmark          measure the solver against others

examples:
  minizinc --solver multiset -f -t 10000 model.mzn data.dzn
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
    "--learning": {"on": True, "off": False},
    "--lp": {word: word for word in LP_MODES},
    "--patterns": {word: word for word in PATTERN_MODES},
    "--presolve": {word: word for word in PRESOLVE_MODES},
    "--symmetry": {"auto": True, "off": False},
}


def parse_arguments(arguments: list[str]) -> tuple[str, bool, dict[str, Any]]:
    """The model's path, whether to print statistics, and the session's options. Raises ValueError."""
    settings: dict[str, Any] = {}
    paths = []
    waiting = arguments[::-1]
    while waiting:
        word = waiting.pop()
        flag, _, attached = word.partition("=") if word.startswith("--") else (word[:2], "", word[2:])
        if word in ("-h", "--help", "--version"):
            sys.stdout.write(f"fzn-multiset {__version__}\n" if word == "--version" else HELP)
            sys.stdout.flush()
            sys.exit(0)
        elif word in _SWITCHES:
            settings[_SWITCHES[word]] = True
        elif flag in _NUMBERS or flag in _CHOICES or flag == "--gap":
            if not (attached or waiting):
                raise ValueError(f"{flag} needs a value")
            settings |= _setting(flag, attached or waiting.pop())
        elif word == "--":
            paths += waiting[::-1]
            break
        elif word.startswith("-") and word != "-":
            raise ValueError(f"unknown option {word}")
        else:
            paths.append(word)
    if len(paths) != 1:
        raise ValueError(f"expected one FlatZinc file, but got {', '.join(paths) or 'none'}")
    return paths[0], settings.pop("statistics", False), settings


def _setting(flag: str, value: str) -> dict[str, object]:
    if flag in _CHOICES:
        if value not in _CHOICES[flag]:
            raise ValueError(f"{flag} takes one of {', '.join(_CHOICES[flag])}, not {value!r}")
        return {flag.removeprefix("--"): _CHOICES[flag][value]}
    try:
        return {"gap": float(value.removesuffix("%"))} if flag == "--gap" else {_NUMBERS[flag]: int(value)}
    except ValueError:
        kind = "percentage, such as 0.5" if flag == "--gap" else "whole number"
        raise ValueError(f"{flag} takes a {kind}, not {value!r}") from None
