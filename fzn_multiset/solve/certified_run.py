"""A run that logs a proof. It leaves out what no proof covers, and refuses what it cannot do without."""

from __future__ import annotations

from fzn_multiset import planning
from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.log import Log
from fzn_multiset.errors import InputError, SolverError
from fzn_multiset.model import Model
from fzn_multiset.parameters.table import Parameters
from fzn_multiset.proof import BadStep, Unsupported
from fzn_multiset.solve.integer_run import IntegerRun

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from fzn_multiset.solve.run import Host

# The subsolvers whose inferences no proof covers. Those that only find solutions stay.
_LEFT_OUT = {"presolve": "presolve"}


class Certification:
    def __init__(self, path: str) -> None:
        self._log = Log(path)

    def run_of(self, model: Model, parameters: Parameters, host: Host, *, has_company: bool) -> IntegerRun:
        """`has_company` says that the run was given a start or a known solution."""
        if refusal := _refusal(model, parameters, has_company):
            raise SolverError(f"--proof does not go with {refusal}")
        if parameters.processes != 1:
            host.warn("searching on one core, since a proof is logged")
        changes = dict.fromkeys(_LEFT_OUT, "off")
        only = tuple([name for name in parameters.only if name not in _LEFT_OUT])
        try:
            notary = self._log.begin(model)
            notary.left_out |= {
                text: None for name, text in _LEFT_OUT.items() if parameters.mode(name) != "off"
            }
            run = IntegerRun(
                model, parameters.replaced(processes=1, only=only, **changes), host, None, None, notary
            )
            notary.finish_loading()
        except (Unsupported, BadStep) as cause:
            raise InputError(f"no proof can be written: {cause}", model.source) from None
        except Unjustified as cause:
            raise InputError(f"no proof can be written: none was found for {cause}", model.source) from None
        return run

    def around(self, solutions: Generator[Any, None, None], session: Any) -> Generator[Any, None, None]:
        """The session's solutions. After the last, the proof is concluded."""
        try:
            yield from solutions
            latest = session.latest
            best = (
                None if latest is None else [latest[index] for index in range(len(session.model.variables))]
            )
            self._log.conclude(best, session.status in ("OPTIMAL_SOLUTION", "UNSATISFIABLE"), session.warn)
        finally:
            self._log.close()


def _refusal(model: Model, parameters: Parameters, has_company: bool) -> str | None:
    if has_company:
        return "--start or --check-against"
    if not parameters.learning:
        return "--learning off"
    if not model.goals and parameters.wanted != 1:
        return "several solutions of a satisfaction problem"
    if planning.is_asked_for(model):
        return "goals in order or diverse solutions"
    return None
