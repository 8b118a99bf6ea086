"""How each solver is called."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from fzn_multiset import __version__
from fzn_multiset.batch.plan import Configuration, Instance, Run
from fzn_multiset.benchmark.cpsat.configuration import LIMIT_FLAG
from fzn_multiset.benchmark.direct import Command
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.driver.configuration import SOLVER_ID
from fzn_multiset.driver.locations import mznlib_folder

OURS, CHUFFED, CP_SAT, GECODE, HIGHS, SCIP = "multiset", "Chuffed", "CP-SAT", "Gecode", "HiGHS", "SCIP"
CP_PEERS, MIP_PEERS = (CHUFFED, CP_SAT, GECODE), (HIGHS, SCIP)
PEERS = (*CP_PEERS, *MIP_PEERS)
PACKAGE = Path(__file__).resolve().parent.parent
# What a run may take beyond a limit on solver time, for flattening and CP-SAT's front end.
PREPARATION_SECONDS = 60


@dataclass(frozen=True)
class Case:
    """A run without its seed. Unless `seeded`, the search is the same for every seed."""

    call: Run | Command
    limit: float
    seeded: bool = True
    solver_time: bool = False


@dataclass(frozen=True)
class Solver:
    name: str
    version: str
    id: str = ""
    flags: tuple[str, ...] = ()
    executable: str = ""

    def case(
        self, model: Path, row: Row, limit: float, flags: str = "", data: str = "", solver_time: bool = False
    ) -> Case:
        """`data` adds to the row's. Runs that differ in version or limit are kept apart by the label."""
        label = " ".join(filter(None, (self.name, self.version, flags, data, f"for {limit:g} s")))
        words, overall = [*self.flags, *flags.split()], limit
        # Under a limit on the whole process, our slow front end would use up CP-SAT's time.
        solver_time = solver_time or self.name == CP_SAT
        if solver_time:
            words += [LIMIT_FLAG if self.name == CP_SAT else "--solver-time-limit", f"{limit * 1000:.0f}"]
            overall += PREPARATION_SECONDS
        configuration = Configuration(label, self.id, tuple(words))
        run = Run(Instance(model, row.data, row.parameters + data), configuration, None, overall)
        return Case(run, limit, self.name not in (GECODE, SCIP), solver_time)

    def cases(self, rows: Iterable[Row], limit: float, flags: str = "") -> dict[Row, Case]:
        """For rows that name their model, with the limit as solver time."""
        cases = {}
        for row in rows:
            assert row.model is not None
            cases[row] = self.case(row.model, row, limit, flags, solver_time=True)
        return cases


def our_solver() -> Solver:
    """Its version ends in a fingerprint of the code that solves."""
    apart = {"batch", "benchmark", "mznlib", "__pycache__"}
    code = [path for path in PACKAGE.rglob("*") if apart.isdisjoint(path.relative_to(PACKAGE).parts)]
    solving = [path for path in (*code, *mznlib_folder().rglob("*.mzn")) if path.stem not in apart]
    return Solver(OURS, f"{__version__}+{fingerprint(solving)}", SOLVER_ID)


def fingerprint(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths):
        if path.suffix in (".py", ".so", ".mzn"):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:8]
