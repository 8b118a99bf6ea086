"""Solve MiniZinc and FlatZinc models from Python, or learn why one has no solution.

for solution in (run := solve("model.mzn", {"n": 8}, time_limit_ms=5000)):
    print(solution.objective, solution.values)
print(run.status)
"""

from __future__ import annotations

import os

from fzn_multiset.api.run import Clock, IsMiniZinc, Run
from fzn_multiset.api.solution import Solution, StoredSolution
from fzn_multiset.errors import InputError, SolverError
from fzn_multiset.flatzinc.output import with_outputs
from fzn_multiset.flatzinc.reader import read_file, read_text
from fzn_multiset.parameters.table import TABLE, Parameters
from fzn_multiset.solve.session import Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence
    from typing import Any, Literal

    from fzn_multiset.driver.model_run import ModelRun
    from fzn_multiset.driver.solution_file import Earlier
    from fzn_multiset.driver.start import Start
    from fzn_multiset.explain.explanation import Explanation
    from fzn_multiset.flatzinc.model import Model
    from fzn_multiset.proof.checker import Verdict

    _Path = str | os.PathLike[str]
    _Data = _Path | Mapping[str, Any] | Sequence[_Path | Mapping[str, Any]]

__all__ = ["Explanation", "InputError", "Run", "Solution", "SolverError", "check_proof", "explain", "solve"]
# Pickles of the first release name it so.
_StoredSolution = StoredSolution


def __getattr__(name: str) -> object:
    if name == "Explanation":
        from fzn_multiset.explain.explanation import Explanation

        return Explanation
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def solve(
    path: _Path | None = None,
    data: _Data | None = None,
    *,
    text: str | None = None,
    outputs: Sequence[str] = (),
    start: _Path | Solution | Mapping[str, Any] | None = None,
    proof: _Path | None = None,
    all_solutions: bool = False,
    solution_limit: int | None = None,
    intermediate: bool = False,
    free_search: bool = False,
    processes: int = 1,
    seed: int = 0,
    time_limit_ms: float | None = None,
    gap: float | None = None,
    verbose: bool = False,
    verify: bool = False,
    reasoning: Literal["bounds", "cardinality", "variety", "full"] = "full",
    learning: bool | Literal["on", "off"] = True,
    symmetry: bool | Literal["auto", "off"] = True,
    up_to_symmetry: bool = False,
    patterns: Literal["auto", "on", "off"] = "auto",
    presolve: Literal["auto", "on", "off"] = "auto",
    lp: Literal["auto", "on", "off"] = "auto",
    **others: float | str | Sequence[str],
) -> Run:
    """Prepares a run on a .mzn model, a FlatZinc file, or the `text` of either. Iterating does the work.

    A MiniZinc model's `data` is a file, a dictionary, a DataFrame, or a list of those. `outputs` names
    what each solution should hold besides the model's own outputs, such as defined variables. `start`
    is an earlier solution, which is kept if it still holds and is otherwise repaired. `proof` is a
    file to write a proof to, for `check_proof`.

    The parameters are those of docs/solving.md. The ones named here have flags, and the `others` are those
    that --param sets.
    """
    flagged = {name: value for name, value in locals().items() if name in TABLE}
    if (path is None) == (text is None):
        raise ValueError("give either a path or text")
    if text is not None and not isinstance(text, str):
        raise ValueError(f"text must be a string, not {type(text).__name__}")
    checked = Parameters(**flagged, **others)
    name = "" if path is None else _name_of(path)
    asked = _names_in(outputs)
    earlier = None if start is None else _earlier(start)
    proof_name = None if proof is None else _destination(proof, name)

    def through_minizinc() -> ModelRun:
        from fzn_multiset.driver.model_run import ModelRun
        from fzn_multiset.driver.workspace import inputs_of

        settings = vars(checked) | {"proof": proof_name}
        return ModelRun(inputs_of(name, data, text), settings, checked.seconds, asked, earlier)

    if _is_minizinc(name, data) if text is None else data is not None:
        return Run(through_minizinc())

    def read() -> Model:
        model = read_file(name, session.tick) if text is None else _flatzinc_in(text, session.tick)
        if text is not None and proof_name is not None:
            from fzn_multiset.driver.kept_flatzinc import keep

            keep(text.encode(errors="surrogateescape"), proof_name)
        return with_outputs(model, asked) if asked else model

    clock = Clock(lambda: session.latest)
    session = Session(
        read, checked, watch=clock.look, start=None if earlier is None else _start(earlier), proof=proof_name
    )
    return Run(session, clock, through_minizinc)


def explain(
    path: _Path,
    data: _Data | None = None,
    *,
    repair: bool = False,
    protect: Sequence[str | int] | str | int = (),
    weights: Mapping[str | int, int] | None = None,
    time_limit_ms: float | None = None,
    processes: int = 1,
    seed: int = 0,
    verbose: bool = False,
) -> Explanation:
    """Finds a minimal set of a model's constraints that cannot hold together. Arguments are as in `solve`.

    With `repair`, it finds those of least weight to give up, and a plan for the rest. `protect` and `weights`
    call constraints by name or line.
    """
    from fzn_multiset.driver.workspace import inputs_of
    from fzn_multiset.explain.explainer import Explainer
    from fzn_multiset.explain.priorities import Priorities

    parameters = Parameters(time_limit_ms=time_limit_ms, processes=processes, seed=seed, verbose=verbose)
    priorities = Priorities(protect, weights)
    if priorities and not repair:
        raise ValueError("protect and weights need repair=True")
    name = _name_of(path)
    model = inputs_of(name, data) if _is_minizinc(name, data) else name
    explainer = Explainer(parameters)
    return explainer.repair(model, priorities) if repair else explainer.explain(model)


def check_proof(path: _Path, proof: _Path) -> Verdict:
    """What a proof establishes about a FlatZinc file. A bad step raises `InputError`, with its line.

    The verdict has a `status`, the `objective` of the proof's solution, and a `bound` that none can beat.
    """
    from fzn_multiset.proof.checker import check_file

    return check_file(read_file(_name_of(path)), _name_of(proof))


def _destination(proof: object, model: str) -> str:
    from fzn_multiset.driver.kept_flatzinc import check_destination

    check_destination(name := os.path.abspath(_name_of(proof)), [model])
    return name


def _name_of(path: object) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise ValueError(f"the path must be a string or a Path, not {path!r}")
    return os.fsdecode(path)


def _names_in(outputs: object) -> list[str]:
    names = [outputs] if isinstance(outputs, str) else outputs
    if not isinstance(names, list | tuple | set) or not all(isinstance(name, str) for name in names):
        raise ValueError(f"outputs must be a list of names, not {outputs!r}")
    return list(dict.fromkeys(names))


def _earlier(start: object) -> Earlier:
    from collections.abc import Mapping

    from fzn_multiset.driver.solution_file import read_solution, solution_of

    if isinstance(start, Solution):
        start = {name: start.labelled(name) if name in start._labels() else start[name] for name in start}
    if isinstance(start, Mapping):
        return solution_of(start, "start")
    if not isinstance(start, str | os.PathLike):
        raise ValueError(f"start must be a path, a Solution or a dictionary, not {type(start).__name__}")
    return read_solution(os.fsdecode(start))


def _start(earlier: Earlier) -> Start:
    from fzn_multiset.driver.start import Start
    from fzn_multiset.driver.workspace import print_warning

    return Start(earlier, print_warning)


def _flatzinc_in(text: str, tick: Callable[[], None]) -> Model:
    try:
        return read_text(text, tick=tick)
    except InputError:
        from fzn_multiset.driver.languages import is_for_minizinc

        if is_for_minizinc(text):
            raise IsMiniZinc from None
        raise


def _is_minizinc(name: str, data: object) -> bool:
    is_minizinc = name.lower().endswith(".mzn")
    if data is not None and not is_minizinc:
        raise ValueError("only a .mzn model takes data; FlatZinc holds its own")
    return is_minizinc
