"""Which solvers this machine has, and how each is called."""

import hashlib
import json
import sys
import tempfile
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from fzn_multiset import __version__
from fzn_multiset.batch.encoding import as_utf8
from fzn_multiset.batch.flat import parse_solution
from fzn_multiset.batch.plan import Configuration, Instance, Run
from fzn_multiset.benchmark.direct import SEED, Command
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.driver.configuration import SOLVER_ID
from fzn_multiset.driver.locations import find_minizinc, mznlib_folder
from fzn_multiset.driver.solvers import ask, known_solvers
from fzn_multiset.errors import SolverError

OURS, CHUFFED, CP_SAT, GECODE = "multiset", "Chuffed", "CP-SAT", "Gecode"
PEERS = (CHUFFED, CP_SAT, GECODE)
PACKAGE = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Case:
    """A run without its seed. Unless `seeded`, the search is the same for every seed."""

    call: Run | Command
    limit: float
    seeded: bool = True


@dataclass(frozen=True)
class Solver:
    name: str
    version: str
    id: str = ""
    flags: tuple[str, ...] = ()
    executable: str = ""

    def case(self, model: Path, row: Row, limit: float, flags: str = "", data: str = "") -> Case:
        """`data` adds to the row's. The version is in the label, so that a new one is measured anew."""
        label = " ".join(filter(None, (self.name, self.version, flags, data)))
        if self.name == CP_SAT:
            return Case(_cp_sat_command(label, model, row, limit, data), limit)
        configuration = Configuration(label, self.id, (*self.flags, *flags.split()))
        run = Run(Instance(model, row.data, row.parameters + data), configuration, None, limit)
        return Case(run, limit, seeded=self.name != GECODE)


def our_solver() -> Solver:
    """Its version ends in a fingerprint of the code that solves."""
    apart = {"batch", "benchmark", "mznlib", "__pycache__"}
    code = [path for path in PACKAGE.rglob("*") if apart.isdisjoint(path.relative_to(PACKAGE).parts)]
    digest = hashlib.sha256()
    for path in sorted([*code, *mznlib_folder().rglob("*.mzn")]):
        if path.suffix in (".py", ".so", ".mzn") and path.stem not in apart:
            digest.update(path.read_bytes())
    return Solver(OURS, f"{__version__}+{digest.hexdigest()[:8]}", SOLVER_ID)


def find_peers(left_out: list[str]) -> tuple[dict[str, Solver], dict[str, str]]:
    """The peers that take part, and for each of the others the reason why not."""
    found, missing = {}, {}
    for name in PEERS:
        if name.lower() in left_out:
            missing[name] = "left out with --without"
        elif solver := _find_cp_sat() if name == CP_SAT else _find_in_minizinc(name):
            found[name] = solver
        elif name == CP_SAT:
            missing[name] = "the ortools package is not installed; the `benchmark` extra brings it"
        else:
            missing[name] = "`minizinc --solvers` does not list it"
    return found, missing


def _find_cp_sat() -> Solver | None:
    try:
        return Solver(CP_SAT, metadata.version("ortools"))
    except metadata.PackageNotFoundError:
        return None


def _find_in_minizinc(name: str) -> Solver | None:
    for known in known_solvers(find_minizinc()):
        executable = known.get("extraInfo", {}).get("executable")
        if known["id"].rpartition(".")[2] == name.lower() and executable:
            flags = () if _compiles_globals(known["id"]) else ("-G", "std")
            return Solver(name, known["version"], known["id"], flags, executable)
    return None


def _compiles_globals(solver_id: str) -> bool:
    """Debian's Gecode has a library that is older than its MiniZinc, and does not."""
    with tempfile.TemporaryDirectory(prefix="fzn-multiset-") as folder:
        model = Path(folder, "probe.mzn")
        model.write_text('include "globals.mzn";\nsolve satisfy;\n')
        try:
            ask(find_minizinc(), "--solver", solver_id, "--compile", str(model))
        except SolverError:
            return False
    return True


def _cp_sat_command(label: str, model: Path, row: Row, limit: float, data: str) -> Command:
    shared = as_utf8(row.data.read_bytes()).decode(errors="replace") if row.data else ""
    parameters = json.dumps(parse_solution(shared + row.parameters + data))
    program = (sys.executable, "-P", str(Path(__file__).with_name("cpsat.py")))
    problem = model.stem.removesuffix("_plain")
    return Command(row.name, label, (*program, problem, parameters, f"{limit:g}", SEED), limit, row.method)
