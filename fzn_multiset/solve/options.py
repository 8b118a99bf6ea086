"""The options of one run, checked."""

from fzn_multiset.multisets import LEVELS

LP_MODES = ("auto", "on", "off")
PATTERN_MODES = ("auto", "off")
LEARNING_WORDS = {"on": True, "off": False}
SYMMETRY_WORDS = {"auto": True, "off": False}
PRESOLVE_MODES = ("auto", "off")
_MOST_PROCESSES = 256


class Options:
    """Raises ValueError for a value of the wrong type or out of range."""

    def __init__(
        self,
        *,
        all_solutions: bool = False,
        solution_limit: int | None = None,
        intermediate: bool = False,
        free_search: bool = False,
        processes: int = 1,
        seed: int = 0,
        time_limit_ms: float | None = None,
        reasoning: str = "full",
        learning: bool | str = True,
        symmetry: bool | str = True,
        lp: str = "auto",
        gap: float | None = None,
        patterns: str = "auto",
        presolve: str = "auto",
        verify: bool = False,
        verbose: bool = False,
    ) -> None:
        all_solutions = _switch("all_solutions", all_solutions)
        if solution_limit is not None:
            solution_limit = _whole("solution_limit", solution_limit)
        if time_limit_ms is not None:
            time_limit_ms = _number("time_limit_ms must be a number of milliseconds", time_limit_ms)
        if (solution_limit or 0) < 0 or (time_limit_ms or 0) < 0:
            raise ValueError("a limit on solutions or on time cannot be negative")
        # As in MiniZinc, a limit of 0 is no limit.
        self.wanted = solution_limit or (None if all_solutions or solution_limit == 0 else 1)
        self.seconds = min(time_limit_ms, 10**11) / 1000 if time_limit_ms else None
        self.intermediate = _switch("intermediate", intermediate) or all_solutions
        self.free_search = _switch("free_search", free_search)
        self.processes = _whole("processes", processes)
        if not 0 <= self.processes <= _MOST_PROCESSES:
            raise ValueError(f"the number of processes must be from 0 to {_MOST_PROCESSES}, not {processes}")
        self.seed = _whole("seed", seed)
        self.reasoning = _word("the reasoning level", reasoning, LEVELS)
        self.learning = _switch("learning", learning, LEARNING_WORDS)
        self.symmetry = _switch("symmetry", symmetry, SYMMETRY_WORDS)
        self.lp = _word("the lp setting", lp, LP_MODES)
        self.gap = None if gap is None else _percentage(gap)
        self.patterns = _word("the patterns setting", patterns, PATTERN_MODES)
        self.presolve = _word("the presolve setting", presolve, PRESOLVE_MODES)
        self.verify = _switch("verify", verify)
        self.verbose = _switch("verbose", verbose)


def _plain(value: object) -> object:
    """numpy's scalars, as a row of a data frame has them, count as Python's own."""
    return value.item() if hasattr(value, "item") and getattr(value, "shape", None) == () else value


def _switch(name: str, value: object, words: dict[str, bool] | None = None) -> bool:
    value = _plain(value)
    if isinstance(value, bool):
        return value
    if words and isinstance(value, str) and value in words:
        return words[value]
    *others, last = map(repr, (True, False, *(words or ())))
    raise ValueError(f"{name} must be {', '.join(others)} or {last}, not {value!r}")


def _word(what: str, value: object, words: tuple[str, ...]) -> str:
    if isinstance(value, str) and value in words:
        return words[words.index(value)]
    raise ValueError(f"{what} must be one of {', '.join(words)}, not {value!r}")


def _whole(name: str, value: object) -> int:
    value = _plain(value)
    if isinstance(value, bool) or not isinstance(value, int):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    return int(value)


def _number(rule: str, value: object) -> float:
    value = _plain(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
        raise ValueError(f"{rule}, not {value!r}")
    return value


def _percentage(gap: object) -> float:
    rule = "the gap must be a percentage of 0 or more"
    number = _number(rule, gap)
    if not 0 <= number < float("inf"):
        raise ValueError(f"{rule}, not {gap!r}")
    return number
