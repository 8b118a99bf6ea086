"""Core-guided search, for an objective that is a sum of many terms.

It supposes that every term is at its best. A core is some terms that cannot all be: their sum gets a variable
with a better bound, and takes their place in the objective as far as their least weight goes.
"""

from __future__ import annotations

from fzn_multiset.engine.views import TRUE, at_most, minus
from fzn_multiset.propagators.integer.linear import post_at_most
from fzn_multiset.search.assumptions import Assumptions
from fzn_multiset.search.episodes import Episode
from fzn_multiset.subsolvers.interface import NotApplicable, Subsolver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_multiset.engine.store import Propagator
    from fzn_multiset.engine.views import Literal, Term
    from fzn_multiset.subsolvers.interface import Episodes, Shared

_FEWEST_TERMS = 4
_FAILURES = 300
_FAILURES_TO_REFINE = 30
# Where conflicts are costly, a try ends after so many usual turns, or so small a part of the run.
_LONGEST_TRY, _RUN_PER_TRY = 4, 16
_LARGE_CORE = 16
_LARGEST = 2**60


class Cores(Subsolver):
    """Keeps multiple * objective + the sum of weight * cost = constant, where each cost is a view."""

    weight, trial = 0.8, 0.3

    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        store, problem = shared.store, shared.problem
        assert problem.objective is not None and problem.objective_sum is not None
        self._store, self._objective = store, problem.objective
        self._multiple, terms, self._constant = problem.objective_sum
        if len(terms) < _FEWEST_TERMS and shared.parameters.mode("cores") != "on":
            raise NotApplicable(f"the objective has fewer than {_FEWEST_TERMS} terms")
        reach = sum([weight * max(1, *map(abs, store.bounds(view))) for weight, view in terms])
        if store.has_limits or max(self._multiple, abs(self._constant), reach) >= _LARGEST:
            raise NotApplicable("a variable is unbounded, or the objective's terms are too large")
        self._weights = {minus(view): weight for weight, view in terms}
        self._assumptions = Assumptions(self._store)
        self._scribe, notary = None, shared.loaded.context.notary
        if notary is not None:
            self._scribe = notary.core_scribe(self._form(), self._constant)
            if self._scribe is None:
                raise NotApplicable("no proof was found for the objective's sum")
            self._assumptions.on_core = self._scribe.see_core
        self._sums: set[int] = set()
        self._restated: Propagator | None = None
        self._cores = self._cores_restated = self._refining = self._vain = 0

    def statistics(self) -> dict[str, int]:
        return {"cores": self._cores}

    def own_bound(self) -> int:
        return self._room() // self._multiple

    def _room(self) -> int:
        return self._constant - sum([weight * self._lower(cost) for cost, weight in self._weights.items()])

    def episodes(self) -> Episodes:
        """The heaviest terms go first. New sums wait until the others all hold, to keep cores small."""
        least_weight = max(self._weights.values())
        waiting: set[int] = set()
        while True:
            self._bound()
            costs = self._open_costs()
            assumed = [cost for cost in costs if self._weights[cost] >= least_weight and cost not in waiting]
            core = yield from self._try([at_most(cost, self._lower(cost)) for cost in assumed], _FAILURES)
            if len(core) > _LARGE_CORE and waiting:
                waiting.clear()  # with them, a smaller core is likely
            elif core:
                waiting.update((yield from self._absorb(core)))
            elif self._assumptions.rounds or not assumed:
                lighter = [self._weights[cost] for cost in costs if self._weights[cost] < least_weight]
                least_weight = (
                    least_weight if waiting else min(max(lighter, default=1), (least_weight + 1) // 2)
                )
                waiting.clear()
            if not core and self._cores > self._cores_restated * 1.1:
                self._restate()

    def _try(self, literals: list[Literal], failures: int) -> Generator[Episode, bool, list[Literal]]:
        assumptions = self._assumptions
        assumptions.clear()
        assumptions.core = []
        for literal in literals:
            assumptions.prefer(*literal)
        self._store.count_work(20 * len(literals))
        work = max(_LONGEST_TRY * self.shared.parameters.turn, self._store.work() // _RUN_PER_TRY)
        yield Episode([assumptions], (), failures, work, adjustable=False)
        return assumptions.core

    def _absorb(self, core: list[Literal]) -> Generator[Episode, bool, list[int]]:
        """Gives the new cost, if the core makes one."""
        store = self._store
        for _ in range(3):
            # Tried in the reverse order, a core often shrinks.
            smaller = (yield from self._try(core, _FAILURES_TO_REFINE)) if len(core) > 2 else core
            if not 0 < len(smaller) < len(core):
                break
            core = smaller
        self._cores += 1
        if self._scribe is not None:
            self._scribe.take_up(core)
        store.add_clause([(minus(view), 1 - bound) for view, bound in core])
        costs = [minus(view) for view, _ in core]
        if len(costs) > 1 and all(
            self._lower(cost) <= -bound for cost, (_, bound) in zip(costs, core, strict=True)
        ):
            if len(set(costs)) < len(costs) or not all(cost in self._weights for cost in costs):
                return []
            step = min([1 - bound - self._lower(minus(view)) for view, bound in core])
            costs = [self._merge(costs, sum(map(self._lower, costs)) + step)]
            yield from self._exhaust(costs[0])
            return costs
        if len(costs) == 1:
            yield from self._exhaust(costs[0])
        return []

    def _merge(self, costs: list[int], least: int) -> int:
        store = self._store
        most = sum([store.bounds(cost)[1] for cost in costs])
        total = store.new_variable(min(least, most), most)
        if self._scribe is not None:
            self._scribe.see_sum(total, costs)
        post_at_most(store, TRUE, [*[(1, cost) for cost in costs], (1, minus(total))], 0)
        post_at_most(store, TRUE, [*[(1, minus(cost)) for cost in costs], (1, total)], 0)
        self._sums.add(total)
        weight = self._weights[total] = min([self._weights[cost] for cost in costs])
        for cost in costs:
            self._weights[cost] -= weight
            if not self._weights[cost]:
                del self._weights[cost]
        return total

    def _exhaust(self, cost: int) -> Episodes:
        """Raises one cost's bound in growing steps, so that a wide one is not crawled."""
        self._refining += 1
        # It is tried less and less often while it gains nothing.
        step = int(self._refining > 0)
        start = self._lower(cost)
        while step and self._lower(cost) + step <= self._store.bounds(cost)[1]:
            target = self._lower(cost) + step - 1
            yield from self._try([at_most(cost, target)], _FAILURES_TO_REFINE)
            step = 2 * step if self._lower(cost) > target else step // 4
            if not step:
                self._vain = 0 if self._lower(cost) > start else self._vain + 1
                self._refining = -self._vain

    def _lower(self, view: int) -> int:
        return self._store.bounds(view)[0]

    def _open_costs(self) -> list[int]:
        bounds = self._store.bounds
        costs = [cost for cost in self._weights if bounds(cost)[0] < bounds(cost)[1]]
        # Sums go before plain terms, which together would run into the objective's bound and make a huge
        # core.
        return sorted(costs, key=lambda cost: (cost not in self._sums, -self._weights[cost]))

    def _bound(self) -> None:
        """The sum bounds the objective, and the objective each cost."""
        store = self._store
        room = self._room()
        bounds = [at_most(self._objective, room // self._multiple)]
        room -= self._multiple * self._lower(self._objective)
        for cost, weight in self._weights.items():
            low, high = store.bounds(cost)
            if weight * (high - low) > room >= 0:
                bounds.append(at_most(cost, low + room // weight))
        if self._scribe is not None:
            self._scribe.see_bounds(self._form(), bounds)
        for bound in bounds:
            store.add_clause([bound])
        store.count_work(40 * len(self._weights))

    def _restate(self) -> None:
        """Lets every kind of search propagate the objective in its new form."""
        if self._restated is not None:
            self._store.retire(self._restated)
        if self._scribe is not None:
            self._scribe.see_form(self._form())
        self._restated = post_at_most(self._store, TRUE, self._form(), self._constant)
        self._cores_restated = self._cores

    def _form(self) -> list[Term]:
        return [
            (self._multiple, self._objective),
            *[(weight, cost) for cost, weight in self._weights.items()],
        ]
