"""Which peers this machine has."""

import tempfile
from collections.abc import Collection, Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

from fzn_multiset.benchmark.cpsat import configuration
from fzn_multiset.benchmark.solvers import CP_SAT, MIP_PEERS, Solver, fingerprint
from fzn_multiset.driver.locations import find_minizinc
from fzn_multiset.driver.solvers import ask, known_solvers
from fzn_multiset.errors import SolverError

_GLOBALS = 'include "globals.mzn";\nsolve satisfy;\n'
_KNAPSACK = "var 0..9: x;\nvar 0..9: y;\nconstraint 3 * x + 5 * y <= 17;\nsolve maximize 2 * x + 3 * y;\n"


def find_peers(
    wanted: Iterable[str], left_out: Collection[str], folder: Path
) -> tuple[dict[str, Solver], dict[str, str]]:
    """The peers that take part, and for each of the others why not. CP-SAT is configured in `folder`."""
    found, missing = {}, {}
    for name in wanted:
        if name.lower() in left_out:
            missing[name] = "left out with --without"
        elif isinstance(peer := _cp_sat(folder) if name == CP_SAT else _in_minizinc(name), Solver):
            found[name] = peer
        else:
            missing[name] = peer
    return found, missing


def _cp_sat(folder: Path) -> Solver | str:
    try:
        version = f"{metadata.version('ortools')}+{fingerprint(configuration.FOLDER.rglob('*'))}"
    except metadata.PackageNotFoundError:
        return "the ortools package is not installed; the `benchmark` extra brings it"
    return Solver(CP_SAT, version, str(configuration.write(folder, version)))


def _in_minizinc(name: str) -> Solver | str:
    listed = [each for each in known_solvers(find_minizinc()) if each["id"].split(".")[-1] == name.lower()]
    for known in listed:
        if solver := _if_it_runs(name, known):
            return solver
    return "MiniZinc lists it, but cannot run it" if listed else "`minizinc --solvers` does not list it"


def _if_it_runs(name: str, known: dict[str, Any]) -> Solver | None:
    if name in MIP_PEERS:
        # MiniZinc lists these whether or not it finds their library.
        solves = "=" * 10 in (_probe(known["id"], _KNAPSACK) or "")
        return Solver(name, known["version"], known["id"]) if solves else None
    if not (executable := known.get("extraInfo", {}).get("executable")):
        return None
    # Debian's Gecode has a library that is older than its MiniZinc, and does not compile.
    flags = ("-G", "std") if _probe(known["id"], _GLOBALS, "--compile") is None else ()
    return Solver(name, known["version"], known["id"], flags, executable)


def _probe(solver_id: str, text: str, *flags: str) -> str | None:
    """What MiniZinc prints for a model, or None if it fails."""
    with tempfile.TemporaryDirectory(prefix="fzn-multiset-") as folder:
        model = Path(folder, "probe.mzn")
        model.write_text(text)
        try:
            return ask(find_minizinc(), "--solver", solver_id, *flags, str(model))
        except SolverError:
            return None
