"""The costlier kinds of search, each of which is loaded only once a model has resisted for a while."""

from __future__ import annotations

from fzn_multiset.search.episodes import BOUNDING, FINDING, PROVING, RELAXING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.presolve.strengthening.rounds import Rounds
    from fzn_multiset.search.episodes import Arm
    from fzn_multiset.search.state import Recruit, State
    from fzn_multiset.solve.options import Options
    from fzn_multiset.translate.loader import Loaded

# In the store's units of work, of which 50,000 take about a millisecond.
_SHORT_SEARCH, _SHORTER_SEARCH, _SEARCH_BEFORE_WALK = 600_000, 300_000, 4_000_000
# Symmetry and products weaken every linear bound, and the ordering often makes a proof short.
_SEARCH_WITH_ORDERING = 25_000_000
# Several times what it costs to linearise one mention of a variable; more where that is less likely to pay.
_WAIT_PER_MENTION = 100
_WAIT_PER_UNLIKELY_MENTION = 1000
_WAIT_PER_PACKED_MENTION = 10
_WAIT_PER_WIRED_ITEM = 500
_LONGER_SEARCH, _WAIT_PER_PRESOLVED_MENTION = 4_000_000, 200
_PRESOLVE_ROUNDS = (1, 4, 16)
_UNLIKELY_PACKING = 100
_FEWEST_TERMS_FOR_CORES = 4


def recruits_for(loaded: Loaded, options: Options, *, enumerating: bool) -> list[Recruit]:
    recruits: list[Recruit] = []
    problem, model = loaded.problem, loaded.model
    # On several cores, all but one search freely.
    is_free = options.free_search or not problem.phases or (options.processes != 1 and not enumerating)
    is_full = options.learning and options.reasoning == "full"
    in_propagators, in_clauses = problem.store.sizes()
    terms = problem.objective_sum[1] if problem.objective_sum else ()
    patience = _SEARCH_WITH_ORDERING if problem.ordering else 0
    if options.lp == "on":
        recruits.append((0, lambda state: _linear(state, forced=True), RELAXING))
    elif options.lp == "auto" and is_full:
        wait = _WAIT_PER_MENTION * in_propagators
        wait += (_WAIT_PER_MENTION if terms else _WAIT_PER_UNLIKELY_MENTION) * in_clauses
        wait = _SHORT_SEARCH + patience + wait * (1 if terms else 3)
        recruits.append((wait, lambda state: _linear(state, forced=False), RELAXING))
    if len(terms) >= _FEWEST_TERMS_FOR_CORES and options.learning and is_free:
        recruits.append((_SHORT_SEARCH + patience + 10 * (in_propagators + in_clauses), _cores, BOUNDING))
    if options.presolve == "auto" and is_full:
        presolve, mentions = _Presolve(loaded), in_propagators + in_clauses
        if terms:
            # The relaxation is built once, and bounds a sum far better if it knows of an all_different.
            recruits.append(
                (_SHORT_SEARCH + patience + _WAIT_PER_MENTION * mentions - 1, presolve.early, PROVING)
            )
        wait = _LONGER_SEARCH + patience + _WAIT_PER_PRESOLVED_MENTION * mentions
        recruits += [(wait * multiple, presolve.run, PROVING) for multiple in _PRESOLVE_ROUNDS]
    if not (is_free and is_full) or enumerating:
        return recruits
    if options.patterns == "auto":
        wait = _SHORTER_SEARCH + _WAIT_PER_PACKED_MENTION * (in_propagators + in_clauses)
        first = wait + patience * bool(loaded.context.products)
        recruits.append((first, lambda state: _patterns(state, loaded, is_likely=True), FINDING))
        last = _UNLIKELY_PACKING * wait
        recruits.append((last, lambda state: _patterns(state, loaded, is_likely=False), FINDING))
    wait = (
        _SEARCH_BEFORE_WALK
        + patience // 2
        + _WAIT_PER_WIRED_ITEM * (len(model.constraints) + len(model.variables))
    )
    return [*recruits, (wait, lambda state: _local(state, loaded), FINDING)]


def _local(state: State, loaded: Loaded) -> list[Arm]:
    from fzn_multiset.heuristics.local.search import local_arms

    context = loaded.context
    return local_arms(state, context.model, context.members, context.locate)


class _Presolve:
    def __init__(self, loaded: Loaded) -> None:
        self._loaded = loaded
        self._rounds: Rounds | None = None

    def early(self, state: State) -> list[Arm]:
        from fzn_multiset.presolve.strengthening import has_many_disequalities

        if has_many_disequalities(self._loaded.model):
            self._start().recover_distinct(state.problem.store.work() // 4, may_try=False)
        return []

    def run(self, state: State) -> list[Arm]:
        self._start().run()
        return []

    def _start(self) -> Rounds:
        from fzn_multiset.presolve.strengthening.rounds import Rounds

        self._rounds = self._rounds or Rounds(self._loaded)
        return self._rounds


def _linear(state: State, *, forced: bool) -> list[Arm]:
    from fzn_multiset.lp.search import linear_arms

    return linear_arms(state, forced=forced)


def _cores(state: State) -> list[Arm]:
    from fzn_multiset.search.cores import CoreArm, suits_cores

    return [CoreArm(state)] if state.free and suits_cores(state) else []


def _patterns(state: State, loaded: Loaded, *, is_likely: bool) -> list[Arm]:
    """Looking costs about as much as loading did, so a model with no sign of a packing waits longer."""
    from fzn_multiset.colgen.detection.signs import repeats_a_measure

    if repeats_a_measure(loaded.context.model) != is_likely:
        return []
    from fzn_multiset.colgen.detection.packing import NoPacking, find_packing

    context, store = loaded.context, state.problem.store
    try:
        packing = find_packing(context.model, len(loaded.model.variables), lambda: store.count_work(20_000))
    except NoPacking:
        return []
    from fzn_multiset.colgen.search import PatternArm
    from fzn_multiset.colgen.subproblem_solver import SubproblemSolver

    def view_of(number: int) -> int:
        return context.view(context.model.variables[number])

    return [PatternArm(state, packing, SubproblemSolver(store), context, view_of, is_likely)]
