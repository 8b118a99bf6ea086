"""Column generation as a subsolver: a greedy start, the bound, dives, and a search of the pool."""

from __future__ import annotations

from fzn_multiset.colgen.building import build_greedily, dive
from fzn_multiset.colgen.choosing import search_all, search_pool
from fzn_multiset.colgen.generation import Generation, Relaxed, Residue
from fzn_multiset.colgen.linking import LinkingConstraints
from fzn_multiset.colgen.placing import Placer
from fzn_multiset.colgen.pricing import Duals
from fzn_multiset.colgen.subproblem_solver import SubproblemSolver
from fzn_multiset.colgen.tables import TablePricer
from fzn_multiset.engine.views import at_most, plain
from fzn_multiset.search.brancher import Hints
from fzn_multiset.search.episodes import offer, pause
from fzn_multiset.subsolvers.interface import NotApplicable, Subsolver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.colgen.building import Plan
    from fzn_multiset.colgen.detection.packing import Packing
    from fzn_multiset.subsolvers.interface import Episodes, Shared

# In usual turns: its own turn, and its trial where the packing is promising and where it is not.
_TURNS, _LONG_TRIAL, _SHORT_TRIAL = 3, 20, 5
_MOST_DARING = 8
# Rows that tables price get the most share at first, and a fair one for as long as their plans get placed.
_TRIAL_SHARE, _FAIR_SHARE, _MOST_SHARE = 0.3, 1.5, 10.0
_MOST_MISFITS = 2
_FAILURES_TO_COMPLETE = 200


class Patterns(Subsolver):
    def __init__(self, shared: Shared, packing: Packing, is_likely: bool) -> None:
        super().__init__(shared)
        self._store, self._objective = shared.store, shared.problem.objective
        self._packing, self._subproblems = packing, SubproblemSolver(shared)
        self._first_links = self._new_links(None)
        if not self._first_links.is_usable():
            raise NotApplicable("the packing's numbers are too large to be priced exactly")
        self._generation: Generation | None = None
        self._patterns = self._misfits = 0
        # Run lengths make the bound weak.
        self._is_promising = is_likely and not any(group.products for group in packing.groups)
        self._judge(self._first_links)

    def statistics(self) -> dict[str, int]:
        groups = self._packing.groups
        return {
            "patternRows": sum([len(group.rows) for group in groups]),
            "patternGroups": len(groups),
            "patterns": self._patterns + len(self._generation.pool if self._generation else ()),
            "patternSolutions": self.solutions,
        }

    def episodes(self) -> Episodes:
        objective, links = self._objective, self._first_links
        in_rows = [links.view_of(each) for group in self._packing.groups for each in group.shared.values()]
        if objective is not None and plain(objective) in map(plain, in_rows):
            return self._bisect(objective)
        return self._solve(links, None)

    def _new_links(self, supposed: int | None) -> LinkingConstraints:
        context = self.shared.loaded.context

        def view_of(number: int) -> int:
            return context.view(context.model.variables[number])

        return LinkingConstraints(
            self._packing, self._subproblems, context, view_of, self._objective, supposed
        )

    def _judge(self, links: LinkingConstraints) -> None:
        is_tabled = all(isinstance(each, TablePricer) and each.is_exact for each in links.pricers)
        is_fitting = is_tabled and self._misfits <= _MOST_MISFITS
        is_promising = is_fitting and self._is_promising
        self.weight, self.trial = (_MOST_SHARE, _LONG_TRIAL) if is_promising else (_TRIAL_SHARE, _SHORT_TRIAL)
        self.least_share = _FAIR_SHARE * (is_promising or (is_fitting and self.solutions > 0))

    def _pause(self) -> Episodes:
        yield pause()
        self.shared.reach_root()

    def _bisect(self, objective: int) -> Episodes:
        """The objective limits each row, as a common capacity does. So each value is a packing of its own."""
        attempts = 1
        while True:
            low, high = self._store.bounds(objective)
            # From the bound, which is often tight, to the middle.
            for supposed in dict.fromkeys((high, (low + high + 1) // 2, low)):
                if self._store.bounds(objective)[0] <= supposed <= self._store.bounds(objective)[1]:
                    yield from self._solve(self._new_links(supposed), supposed, attempts)
                    yield from self._pause()
            attempts += (low, high) == self._store.bounds(objective)

    def _solve(self, links: LinkingConstraints, supposed: int | None, attempts: int = 2**60) -> Episodes:
        self._patterns += len(self._generation.pool if self._generation else ())
        self._generation = generation = Generation(links)
        placer, root = Placer(links, self.shared.rng), Relaxed()
        greedy: list[Plan | None] = [(yield from self.in_turns(build_greedily(generation), _TURNS))]
        turn = _TURNS * self.shared.parameters.turn
        end = self._store.work() + turn
        for _ in generation.relax(Residue(links), root):
            self._post_bound(links, root, supposed)
            # The greedy plan is worth placing only if the first dive is slow to come.
            if self._store.work() > end or self._store.inconsistent:
                yield from self._offer(placer, greedy.pop() if greedy else None)
                end = self._store.work() + turn
        pool_work = turn
        for attempt in range(attempts):
            if root.bound is None or (
                supposed is not None and self._store.bounds(self._objective or 0)[0] > supposed
            ):
                yield from self._offer(placer, None)
                return
            self._judge(links)
            plan = yield from self.in_turns(
                dive(generation, self.shared.rng, min(attempt, _MOST_DARING)), _TURNS
            )
            yield from self._offer(placer, plan or (greedy.pop() if greedy else None))
            if attempt == 1 and supposed is None and root.duals:
                self._post_reduced_costs(links, root.duals)
            if attempt and attempt & (attempt + 1) == 0 and root.duals:
                yield from self._offer(
                    placer, search_pool(generation, self._subproblems, root.duals, pool_work)
                )
                if supposed is None and not links.merged:
                    yield from self._close_gap(links, placer, root.duals, pool_work)
                pool_work += pool_work // 2

    def _close_gap(self, links: LinkingConstraints, placer: Placer, duals: list[int], work: int) -> Episodes:
        """Moves the bound in growing steps, for as long as the patterns that matter are few enough."""
        objective, step = links.objective or 0, 1
        while self.shared.reach_root():
            low, high = self._store.bounds(objective)
            wanted = max(low, high + 1 - step)
            plan, bound = search_all(links, self._subproblems, duals, wanted, work)
            self._store.add_clause([at_most(objective, wanted - 1 if bound is None else bound)])
            yield from self._offer(placer, plan)
            if bound is not None:
                return
            step *= 4

    def _offer(self, placer: Placer, plan: Plan | None) -> Episodes:
        """The engine completes and checks a plan, and repairs one that it cannot take as it is."""
        if plan is None or not self.shared.reach_root():
            yield from self._pause()
            return
        values, accepted = placer.place(plan)
        self._misfits = 0 if accepted else self._misfits + 1
        hints = Hints()
        for view, value in values:
            hints.prefer_value(view, value)
        yield offer(hints, _FAILURES_TO_COMPLETE)
        self.shared.reach_root()

    def _post_bound(self, links: LinkingConstraints, root: Relaxed, supposed: int | None) -> None:
        objective = self._objective or 0
        excuse = [] if supposed is None else [at_most(objective, supposed - 1)]
        if root.bound is None:
            self._store.add_clause(excuse)
        elif links.objective is not None:
            self._store.add_clause(
                [at_most(objective, max(root.bound, root.bound if supposed is None else supposed - 1))]
            )

    def _post_reduced_costs(self, links: LinkingConstraints, duals: list[int]) -> None:
        """Each row costs at least the cheapest pattern, and all together no more than the links are worth.

        So in the search a row can exceed the cheapest by no more than the gap.
        """
        builder, packing = links.builder, self._packing
        if not self.shared.reach_root():
            return
        terms, limit = links.inequality(duals, links.sides)
        of = list(duals)
        for link, others in links.merged.items():
            for other in others:
                of[other] = duals[link]
        rows = []
        for pricer in links.pricers:
            least = pricer.price(Duals(duals, Residue(links).duals(duals).room, {}))[0]
            costs = {
                place: sum([of[link] * weight for link, weight in each.items()])
                for place, each in pricer.group.features.items()
            }
            costs = {place: cost for place, cost in costs.items() if cost}
            if least is None or any(
                numbers[place] >= packing.model_count for numbers in pricer.group.rows for place in costs
            ):
                return
            rows += [
                ([(cost, links.view_of(numbers[place])) for place, cost in costs.items()], least)
                for numbers in pricer.group.rows
            ]
        if not builder.is_modest([*terms, *[term for row, _ in rows for term in row]]):
            return
        first = self._store.propagator_count
        for row, least in rows:
            cost = builder.sum_of(row)
            builder.require((cost, least))
            terms.append((1, cost))
        builder.sum_at_most(terms, limit)
        self._store.hide_since(first)
