"""The options of one run, checked."""

from fzn_multiset.multisets import LEVELS

LP_MODES = ("auto", "on", "off")
PATTERN_MODES = ("auto", "off")
PRESOLVE_MODES = ("auto", "off")
_MOST_PROCESSES = 256


class Options:
    def __init__(
        self,
        *,
        all_solutions: bool = False,
        solution_limit: int | None = None,
        intermediate: bool = False,
        free_search: bool = False,
        processes: int = 1,
        seed: int = 0,
        time_limit_ms: int | None = None,
        reasoning: str = "full",
        learning: bool = True,
        symmetry: bool = True,
        lp: str = "auto",
        gap: float | None = None,
        patterns: str = "auto",
        presolve: str = "auto",
        verify: bool = False,
        verbose: bool = False,
    ) -> None:
        if reasoning not in LEVELS:
            raise ValueError(f"the reasoning level must be one of {', '.join(LEVELS)}, not {reasoning!r}")
        if not 1 <= processes <= _MOST_PROCESSES:
            raise ValueError(f"the number of processes must be from 1 to {_MOST_PROCESSES}, not {processes}")
        if lp not in LP_MODES:
            raise ValueError(f"the lp setting must be one of {', '.join(LP_MODES)}, not {lp!r}")
        if patterns not in PATTERN_MODES:
            raise ValueError(
                f"the patterns setting must be one of {', '.join(PATTERN_MODES)}, not {patterns!r}"
            )
        if presolve not in PRESOLVE_MODES:
            raise ValueError(
                f"the presolve setting must be one of {', '.join(PRESOLVE_MODES)}, not {presolve!r}"
            )
        if gap is not None and (
            isinstance(gap, bool) or not isinstance(gap, int | float) or not 0 <= gap < float("inf")
        ):
            raise ValueError(f"the gap must be a percentage of 0 or more, not {gap!r}")
        if (solution_limit or 0) < 0 or (time_limit_ms or 0) < 0:
            raise ValueError("a limit on solutions or on time cannot be negative")
        # As in MiniZinc, a limit of 0 is no limit.
        self.wanted = solution_limit or (None if all_solutions or solution_limit == 0 else 1)
        self.seconds = min(time_limit_ms, 10**11) / 1000 if time_limit_ms else None
        self.intermediate = intermediate or all_solutions
        self.free_search = free_search
        self.processes = processes
        self.seed = seed
        self.reasoning = reasoning
        self.learning = learning
        self.symmetry = symmetry
        self.lp = lp
        self.gap = gap
        self.patterns = patterns
        self.presolve = presolve
        self.verify = verify
        self.verbose = verbose
