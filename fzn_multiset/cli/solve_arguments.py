"""The solve command's flags, read by hand because importing argparse costs more than a small solve."""

from __future__ import annotations

import sys

from fzn_multiset import __version__
from fzn_multiset.flatzinc.source import is_from_minizinc
from fzn_multiset.parameters import BadDuration
from fzn_multiset.parameters.table import TABLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_NAMES = {flag: name for name, each in TABLE.items() for flag in each.flags}
# Set by our command when it runs MiniZinc, for the solver under that to report its progress.
RELAYS_PROGRESS = "FZN_MULTISET_RELAYS_PROGRESS"
_STATISTICS = ("-s", "--statistics", "--solver-statistics")
_NO_INTERMEDIATE = ("-n-i", "--no-intermediate", "--no-intermediate-solutions")
_WITH_TEXT = ("--param", "--start", "--check-against", "--proof")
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
        self.start: str | None = None
        self.proof: str | None = None
        # The parameters that were given.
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
        name = _NAMES.get(written)
        if word in ("-h", "--help", "--version"):
            _print_and_exit(word)
        elif word in _STATISTICS:
            request.prints_statistics = True
        elif word in _NO_INTERMEDIATE:
            settings["intermediate"] = False
        elif name and TABLE[name].is_bare and word == written:
            settings[name] = True
        elif (name and not TABLE[name].is_bare) or written in _WITH_TEXT:
            text = attached if word != written else _value_after(written, waiting)
            _take(request, written, text, by_minizinc=any(map(is_from_minizinc, arguments)))
        elif word == "--":
            paths += waiting[::-1]
            break
        elif not word.startswith("-") or word == "-":
            paths.append(word)
        elif not request.is_minizinc:
            raise ValueError(unknown_option(word))
        elif written in _FILE_FLAGS:
            paths.append(attached or _value_after(written, waiting))
        else:
            request.for_minizinc += _minizinc_option(word, waiting)
    if not request.is_minizinc and len(paths) != 1:
        given = ", ".join(paths) or "none"
        raise ValueError(f"expected one FlatZinc file, but got {given}; or give a .mzn model and its data")
    return request


def _print_and_exit(flag: str) -> None:
    from fzn_multiset.cli.solve_help import help_text

    sys.stdout.write(f"fzn-multiset {__version__}\n" if flag == "--version" else help_text())
    sys.stdout.flush()
    sys.exit(0)


def _take(request: Request, flag: str, text: str, *, by_minizinc: bool) -> None:
    """The IDE sends an empty text for a file and for --param, which is their default."""
    if flag == "--check-against":
        request.known_solution = text or None
    elif flag == "--proof":
        request.proof = text or None
    elif flag == "--start":
        request.start = text or None
    elif flag == "--param":
        for name, equals, value in [each.partition("=") for each in text.split()]:
            if name not in TABLE or not equals:
                raise ValueError(_bad_assignment(name))
            request.settings[name] = _read(name, value, f"--param {name}")
    elif _NAMES[flag] == "time_limit_ms" and text.startswith("-") and by_minizinc:
        request.settings["time_limit_ms"] = 1  # what MiniZinc has left, once compiling has overrun its limit
    else:
        request.settings[_NAMES[flag]] = _read(_NAMES[flag], text, flag)


def _read(name: str, text: str, flag: str) -> object:
    kind = TABLE[name].kind
    try:
        return kind.read(text)
    except BadDuration as error:
        raise ValueError(f"{flag}: {error}") from None
    except ValueError:
        raise ValueError(f"{flag} takes {kind.rule}, not {text!r}") from None


def _bad_assignment(name: str) -> str:
    from fzn_multiset.cli.suggestions import suggestion

    if name in TABLE:
        return f"--param takes NAME=VALUE, as in {name}={TABLE[name].kind.shown}"
    return f"--param: there is no parameter {name!r}{suggestion(name, TABLE)}"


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
    known = [*_NAMES, *_STATISTICS, *_WITH_TEXT, "--help", "--version"]
    return f"{flag} takes no value" if flag in known else f"unknown option {word}{suggestion(flag, known)}"


def _value_after(flag: str, waiting: list[str]) -> str:
    if not waiting:
        raise ValueError(f"{flag} needs a value")
    return waiting.pop()
