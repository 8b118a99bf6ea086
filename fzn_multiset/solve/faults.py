"""Turns an exception that is our own fault into a message: where it arose, and how to avoid it."""

from __future__ import annotations

from traceback import walk_tb

from fzn_multiset.errors import SolverError
from fzn_multiset.parameters.registry import SUBSOLVERS
from fzn_multiset.parameters.table import TABLE

# The subsolver that each package works for, where no module of a subsolver is on the stack.
_PACKAGES = {"colgen": "patterns", "lp": "lp", "presolve": "presolve", "heuristics.local": "local_search"}
_OTHER_TECHNIQUES = {
    "structure.symmetry": ("symmetry breaking", "--symmetry off"),
    "multisets.ordering": ("symmetry breaking", "--symmetry off"),
    "structure.recognition": ("the recognition of multisets", "--reasoning variety"),
    "solve.workers": ("the search on several cores", "-p 1"),
}
# These run the whole search, so they are on the stack whatever fails.
_WRAPPERS = ("presolve.supervisor", "solve.workers")


def internal_error(error: BaseException) -> SolverError:
    frames = [(frame.f_globals.get("__name__", ""), line) for frame, line in walk_tb(error.__traceback__)]
    ours = [(name.partition(".")[2], line) for name, line in frames if name.startswith("fzn_multiset.")]
    place = "{}, line {}".format(*ours[-1]) if ours else "an unknown place"
    cause = f"{type(error).__name__}: {error}".removesuffix(": ")
    technique, flag = _blamed([module for module, _ in ours]) or ("the solver", "")
    remedy = f" {flag} turns it off." if flag else ""
    return SolverError(
        f"an internal error in {technique} ({cause}, at {place}), so nothing is proved.{remedy}"
    )


def _blamed(modules: list[str]) -> tuple[str, str] | None:
    """The outermost technique within the innermost wrapper, or else that wrapper if it was not searching."""
    last = max([place for place, module in enumerate(modules) if module.startswith(_WRAPPERS)], default=-1)
    suspects = modules[last + 1 :]
    if last >= 0 and "solve.solver" not in suspects:
        suspects.append(modules[last])
    return next(filter(None, map(_technique, suspects)), None)


def _technique(module: str) -> tuple[str, str] | None:
    names = [each.name for each in SUBSOLVERS if each.path.rpartition(".")[0] == module]
    names += [name for package, name in _PACKAGES.items() if module.startswith(f"{package}.")]
    if names:
        flags = TABLE[names[0]].flags
        return f"the subsolver {names[0]}", f"{flags[0]} off" if flags else f"--param {names[0]}=off"
    return next((each for package, each in _OTHER_TECHNIQUES.items() if module.startswith(package)), None)
