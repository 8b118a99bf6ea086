"""The solver's options as flags for MiniZinc to pass on."""

import math
from collections.abc import Mapping
from typing import Any

# MiniZinc holds a time limit in 32 bits, and adds a second to it.
_LARGEST = 2**31 - 10_000
_FLAGS = {
    "all_solutions": "-a",
    "intermediate": "-i",
    "free_search": "-f",
    "statistics": "--statistics",
    "verbose": "--verbose-solving",
    "processes": "-p",
    "seed": "-r",
    "time_limit_ms": "--time-limit",
}
_WORDS: dict[str, dict[bool, Any]] = {
    "learning": {True: "on", False: "off"},
    "symmetry": {True: "auto", False: "off"},
}


def minizinc_flags(settings: Mapping[str, Any]) -> list[str]:
    """The settings are keyword arguments that `Options` has accepted, and perhaps `statistics`."""
    flags = []
    for name, value in settings.items():
        flag = _FLAGS.get(name, f"--{name}")
        value = value.item() if hasattr(value, "item") else value
        if name in _WORDS and isinstance(value, bool):
            value = _WORDS[name][value]
        if value is None or value is False or (name == "time_limit_ms" and not value):
            continue
        if name == "solution_limit":
            # Straight to the solver, since MiniZinc drops a limit of 1 even beside -a.
            flag, value = "--fzn-flags", f"-n {value}"
        if name == "time_limit_ms":
            value = math.ceil(min(value, _LARGEST))
        if name == "seed":
            value %= 2**64  # as the solver does; MiniZinc 2.10 refuses any other
        flags += [flag] if value is True else [flag, str(value)]
    return flags
