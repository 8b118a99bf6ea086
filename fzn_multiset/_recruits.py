"""The costlier kinds of search, each of which is loaded only once a model has resisted for a while."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset._options import Options
    from fzn_multiset.search.episodes import Arm
    from fzn_multiset.search.problem import Problem
    from fzn_multiset.search.state import Recruit, State

# In the store's units of work, of which 50,000 take about a millisecond.
_SHORT_SEARCH = 600_000
# Several times what it costs to linearise one mention of a variable; more where that is less likely to pay.
_WAIT_PER_MENTION = 100
_WAIT_PER_UNLIKELY_MENTION = 1000
_FEWEST_TERMS_FOR_CORES = 4


def recruits_for(problem: Problem, options: Options) -> list[Recruit]:
    recruits: list[Recruit] = []
    in_propagators, in_clauses = problem.store.sizes()
    terms = problem.objective_sum[1] if problem.objective_sum else ()
    if options.lp == "on":
        recruits.append((0, lambda state: _linear(state, forced=True)))
    elif options.lp == "auto" and options.learning and options.reasoning == "full":
        wait = (
            _WAIT_PER_MENTION * in_propagators
            + (_WAIT_PER_MENTION if terms else _WAIT_PER_UNLIKELY_MENTION) * in_clauses
        )
        recruits.append(
            (_SHORT_SEARCH + wait * (1 if terms else 3), lambda state: _linear(state, forced=False))
        )

    if (
        len(terms) >= _FEWEST_TERMS_FOR_CORES
        and options.learning
        and (options.free_search or not problem.phases)
    ):
        recruits.append((_SHORT_SEARCH + 10 * (in_propagators + in_clauses), _cores))
    return recruits


def _linear(state: State, *, forced: bool) -> list[Arm]:
    from fzn_multiset.relaxation.search import linear_arms

    return linear_arms(state, forced=forced)


def _cores(state: State) -> list[Arm]:
    from fzn_multiset.search.cores import CoreArm, suits_cores

    return [CoreArm(state)] if suits_cores(state) else []
