"""Branch and price as a subsolver: it hands the engine its plans and its bounds."""

from __future__ import annotations

from fzn_multiset.colgen.binding import Binding
from fzn_multiset.colgen.detection.packing import NoPacking
from fzn_multiset.colgen.formulation.budget import Budget, OverBudget
from fzn_multiset.colgen.formulation.programme import Programme
from fzn_multiset.colgen.formulation.row_model import proved_ends
from fzn_multiset.colgen.generation import Generation
from fzn_multiset.colgen.placing import Placer
from fzn_multiset.colgen.recall import Recall
from fzn_multiset.colgen.strategy import BranchAndPrice
from fzn_multiset.engine.views import at_most
from fzn_multiset.model.variables import INFINITE, Variable
from fzn_multiset.search.brancher import Hints
from fzn_multiset.search.episodes import offer, pause
from fzn_multiset.subsolvers.interface import Subsolver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.colgen.certification import Certifier
    from fzn_multiset.colgen.detection.packing import Packing
    from fzn_multiset.colgen.nodes import Plan
    from fzn_multiset.subsolvers.interface import Episodes, Shared

# In usual turns: its own turn, and its trial where the packing is promising and where it is not.
_TURNS, _LONG_TRIAL, _SHORT_TRIAL = 2, 20, 5
# Its share in the trial: with like rows, which other subsolvers cannot cope with; with unlike rows; or else.
_TYPICAL_SHARE, _PROMISING_SHARE, _TRIAL_SHARE = 10.0, 2.0, 0.3
# Its least share if it has found plans; if it also holds the best bound; and if the best solution too.
_FAIR_SHARE, _BOUNDING_SHARE, _LEADING_SHARE = 1.0, 6.0, 10.0
# A promising packing has the search to itself for first-fit decreasing. If that gives a plan, it goes on for
# the short work, and with like rows until its first dive ends, within the long. Each mention adds to both.
_SHORT_START, _LONG_START, _START_PER_MENTION = 8_000_000, 60_000_000, 500
_MOST_MISFITS = 2
_FAILURES_TO_COMPLETE = 200
# Listing the rows' cases may take this part of the run so far, and at first so much if they are knapsacks, or
# are not. If that is too little, it is tried again later, up to the most.
_BUDGET_PART, _KNAPSACK_BUDGET, _FIRST_BUDGET, _MOST_BUDGET = 8, 25_000_000, 2_000_000, 150_000_000


class Patterns(Subsolver):
    def __init__(self, shared: Shared, packing: Packing, is_likely: bool) -> None:
        """Raises `NoPacking`."""
        super().__init__(shared)
        self._store, self._packing = shared.store, packing
        self._objective = shared.problem.objective or 0
        goals = [
            (x.operand.index, x.sign) for x in shared.loaded.model.goals if isinstance(x.operand, Variable)
        ]
        self._goal = goals[0] if goals else None
        self._binding = Binding(shared.loaded.context, packing)
        # The objective limits each row, as a common capacity does. So each value is a packing of its own.
        self._bisects = bool(goals) and any(goals[0][0] in each.shared.values() for each in packing.groups)
        self._supposed = -INFINITE
        # Where equal rows may be counted twice, there is no bound to prove.
        self._notary = None if packing.counted else shared.loaded.context.notary
        # Each row has its own copy of a shared variable, which makes the bound weak, as run lengths do.
        is_loose = not self._bisects and any(each.shared for each in packing.groups)
        is_sure = packing.has_knapsacks() and not is_loose
        self._programme = self._first_programme(is_sure)
        self._is_aimless = bool(goals) and not (self._bisects or self._programme.has_goal)
        self._search: BranchAndPrice | None = None
        self._past_patterns = self._past_nodes = self._misfits = 0
        self._has_tried_first_fit = False
        self._recalled: int | None = None
        self._certifier: Certifier | None = None
        # The objective view in the last solution that came from a plan.
        self._own_best: int | None = None
        self._is_typical = packing.is_typical()
        is_weak = self._is_aimless or self._programme.has_hub
        self._is_promising = (is_likely or self._is_typical) and is_sure and not is_weak
        self._start = self._store.work() + _START_PER_MENTION * sum(shared.sizes)
        self._judge()

    def statistics(self) -> dict[str, int]:
        groups = [] if self._packing.counted else self._packing.groups
        return {
            "patternRows": sum([len(group.rows) for group in groups]),
            "patternGroups": len(groups),
            "patterns": self._past_patterns + (self._search.patterns() if self._search else 0),
            "patternNodes": self._past_nodes + (self._search.nodes() if self._search else 0),
            "patternSolutions": self.solutions,
        }

    def episodes(self) -> Episodes:
        yield from self._bisect() if self._bisects else self._solve(INFINITE)
        self.is_urgent = False

    def _ends(self, number: int) -> tuple[int, int]:
        low, high = self._binding.ends(number)
        if self._goal and number == self._goal[0]:
            return (
                (max(low, self._supposed), high) if self._goal[1] > 0 else (low, min(high, -self._supposed))
            )
        return low, high

    def _wanted(self) -> int:
        return proved_ends(self._store, self._objective)[0] if self._programme.has_goal else -INFINITE

    def _first_programme(self, is_sure: bool) -> Programme:
        shared = self.shared
        work = max(_KNAPSACK_BUDGET if is_sure else _FIRST_BUDGET, int(shared.clock) // _BUDGET_PART)
        name = "repeats" if self._packing.counted else "patterns"
        is_forced = shared.parameters.mode(name) == "on" or not shared.parameters.patience
        try:
            return self._new_programme(_MOST_BUDGET if is_forced else min(work, _MOST_BUDGET))
        except OverBudget:
            if work < _MOST_BUDGET:
                shared.wait_for(name, 4 * _BUDGET_PART * work / (shared.parameters.patience or 1))
            raise NoPacking("the rows have too many cases of their counts and costs") from None

    def _new_programme(self, work: int) -> Programme:
        goal = None if self._bisects else self._goal
        budget, is_certified = Budget(self._store, work), self._notary is not None
        return Programme(budget, self._packing, self._ends, goal, is_certified=is_certified)

    def _judge(self, *, is_offering: bool = False) -> None:
        search, is_fitting = self._search, self._misfits <= _MOST_MISFITS
        is_promising = is_fitting and self._is_promising
        is_typical = is_promising and self._is_typical
        self.weight = _TYPICAL_SHARE if is_typical else _PROMISING_SHARE if is_promising else _TRIAL_SHARE
        self.trial = _LONG_TRIAL if is_promising else _SHORT_TRIAL
        has_bound = (
            search is None or self._bisects or search.bound() <= self._store.bounds(self._objective)[1]
        )
        share = _FAIR_SHARE
        if is_promising and has_bound:
            share = _LEADING_SHARE if is_typical or self.shared.best == self._own_best else _BOUNDING_SHARE
        self.least_share = share * (is_fitting and self.solutions > 0)
        has_plan = (is_offering or self.solutions > 0) and not self._bisects
        is_diving = has_plan and is_typical and not (search and search.has_dived)
        is_early = self._store.work() < self._start + (_LONG_START if is_diving else _SHORT_START)
        self.is_urgent = is_promising and is_early and (has_plan or not self._has_tried_first_fit)

    def _bisect(self) -> Episodes:
        work = _TURNS * self.shared.parameters.turn
        while True:
            low, high = self._store.bounds(self._objective)
            # From the worst value to the bound, which is often tight, and to the middle.
            for supposed in dict.fromkeys((low, high, (low + high + 1) // 2)):
                if self._is_open(supposed):
                    self._supposed = supposed
                    try:
                        self._programme = self._new_programme(_MOST_BUDGET)
                    except (NoPacking, OverBudget):
                        return
                    yield from self._solve(work)
            work *= 1 + ((low, high) == self._store.bounds(self._objective))

    def _is_open(self, value: int) -> bool:
        low, high = self._store.bounds(self._objective)
        return low <= value <= high

    def _solve(self, most_work: int) -> Episodes:
        store, shared = self._store, self.shared
        self._past_patterns, self._past_nodes = map(
            self.statistics().__getitem__, ("patterns", "patternNodes")
        )
        generation = Generation(store, self._programme, shared.parameters.pricing_cells, self._wanted)
        search = self._search = BranchAndPrice(generation, shared.rng)
        if self._notary is not None:
            from fzn_multiset.colgen.certification import Certifier
            from fzn_multiset.colgen.record import Record

            self._certifier = Certifier(self._notary, generation)
            search.keep_records(Record())
            if self._programme.has_like_items:
                shared.loaded.context.may_use("the merging of like items in patterns")
        placer, start = Placer(store, self._programme, self._binding.view_of, shared.rng), store.work()
        recall = self._recall_for(generation)
        for plan in search.steps():
            self._post(search.bound())
            is_news = search.has_tried_first_fit > self._has_tried_first_fit
            self._has_tried_first_fit |= is_news
            if (
                plan
                or is_news
                or store.work() - start > _TURNS * shared.parameters.turn
                or not shared.reach_root()
            ):
                most_work -= store.work() - start
                yield from self._offer(search, placer, plan)
                self._adopt_incumbent(search, recall)
                if self._bisects and (most_work < 0 or not self._is_open(self._supposed)):
                    return
                if self._is_aimless and shared.best is not None:
                    return
                start = store.work()
        self._post(search.bound(), is_last=True)
        yield from self._offer(search, placer, None)

    def _recall_for(self, generation: Generation) -> Recall | None:
        """Takes over the patterns of earlier stages, and offers its own. None in a run on its own."""
        problem, master = self.shared.problem, generation.master
        if not (problem.is_stage or problem.warm_start or self._packing.counted):
            return None
        recall = Recall(self._store, self._programme)
        for pattern in recall.patterns_like(problem.earlier_rows):
            master.remember(pattern)
        if not self._packing.counted:
            problem.useful_rows = lambda: list(map(recall.row_of, master.remembered()))
        self._recalled = None
        assert self._search is not None
        self._adopt_incumbent(self._search, recall)
        return recall

    def _adopt_incumbent(self, search: BranchAndPrice, recall: Recall | None) -> None:
        best, snapshot = self.shared.best, self.shared.snapshot
        if recall and snapshot and best not in (self._own_best, self._recalled):
            self._recalled = best
            search.adopt(recall.plan_of(lambda number: self._binding.value_in(snapshot, number)))

    def _offer(self, search: BranchAndPrice, placer: Placer, plan: Plan | None) -> Episodes:
        """Ends a turn. The engine completes and checks a plan, and repairs one that it cannot take whole."""
        episode = pause()
        if plan and self.shared.reach_root() and self._programme.goal_of(plan) >= self._wanted():
            values, is_accepted = placer.place(plan)
            search.best, self._misfits = (plan, 0) if is_accepted else (search.best, self._misfits + 1)
            hints = Hints()
            for view, value in values:
                hints.prefer_value(view, value)
            episode = offer(hints, _FAILURES_TO_COMPLETE)
        self._judge(is_offering=episode.plan is not None and not self._misfits)
        if (yield episode):
            self._own_best = self.shared.best
        self.shared.reach_root()

    def _post(self, bound: int, *, is_last: bool = False) -> None:
        """It holds for the solutions that are still wanted, unless equal rows may have been counted twice."""
        if self._packing.counted:
            return
        if self._certifier is not None:
            bound = self._certified(self._certifier, bound, is_last)
        if bound == -INFINITE:
            self._store.add_clause([at_most(self._objective, self._supposed - 1)] if self._bisects else [])
        elif self._programme.has_goal and bound < self._store.bounds(self._objective)[1]:
            self._store.add_clause([at_most(self._objective, bound)])

    def _certified(self, certifier: Certifier, bound: int, is_last: bool) -> int:
        """What the proof has of it. It knows no supposition, but the last one of a bisection is a fact."""
        certifier.name_gaps()
        low, high = self._store.bounds(self._objective)
        if bound > -INFINITE and not (self._programme.has_goal and bound < high):
            return INFINITE
        if self._supposed > low:
            self.shared.loaded.context.may_use("bounds from patterns at a supposed value of the objective")
            return INFINITE
        assert self._search is not None
        return certifier.proved(self._search.record(), bound, is_last=is_last)
