"""How soon a proof must come, for the suites whose targets say so."""

from fzn_multiset.benchmark.outcome import Outcome, solver_only

BESIDE_CP_SAT = "within 3 times CP-SAT's solver time or 0.5 s"


def allowance(cp_sat: Outcome) -> float:
    """A run of CP-SAT that ends in an error adds nothing."""
    return 0.5 if cp_sat.failed else max(0.5, 3 * solver_only(cp_sat))


def proved_within(outcome: Outcome, seconds: float) -> bool:
    return outcome.proved and solver_only(outcome) <= seconds
