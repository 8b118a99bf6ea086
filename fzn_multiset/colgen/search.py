"""The turn of patterns in free search: a greedy start, the bound, dives, and a search of the pool."""

from __future__ import annotations

from fzn_multiset.colgen.building import build_greedily, dive
from fzn_multiset.colgen.choosing import search_all, search_pool
from fzn_multiset.colgen.generation import Generation, Relaxed, Residue
from fzn_multiset.colgen.links import Links
from fzn_multiset.colgen.placing import Placer
from fzn_multiset.colgen.pricing import Prices
from fzn_multiset.colgen.tables import TablePricer
from fzn_multiset.engine.views import at_most, plain
from fzn_multiset.search.brancher import Hints
from fzn_multiset.search.episodes import FINDING, Episode, offer
from fzn_multiset.search.gap import GapArm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from fzn_multiset.colgen.building import Plan, Steps
    from fzn_multiset.colgen.detection.packing import Packing
    from fzn_multiset.colgen.subproblem_solver import SubproblemSolver
    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.search.state import State

_LONGEST_TURN = 3_000_000
_MOST_DARING = 8
_LEAST_SHARE, _TRIAL_SHARE, _MOST_SHARE = 0.03, 0.3, 10.0
# For rows that tables price, it keeps the most share for this long, and a fair one while its plans get
# placed.
_FIRST_WORK = 60_000_000
_FAIR_SHARE = 1.5
_FAILURES_TO_COMPLETE = 200
_FIRST_POOL_WORK = 3_000_000


class PatternArm(GapArm):
    def __init__(
        self,
        state: State,
        packing: Packing,
        subproblems: SubproblemSolver,
        builder: Builder,
        view_of: Callable[[int], int],
        is_likely: bool,
    ) -> None:
        super().__init__(state, self._plan(), _LEAST_SHARE, _MOST_SHARE)
        self.purpose = FINDING
        self._store, self._objective = state.problem.store, state.problem.objective
        self._packing, self._subproblems = packing, subproblems
        self._new_links: Callable[[int | None], Links] = lambda supposed: Links(
            packing, subproblems, builder, view_of, self._objective, supposed
        )
        self._generation: Generation | None = None
        self._turn_start = self._work_so_far = self._patterns = self._solutions = self._misfits = 0
        self._is_tabled = False
        # Run lengths make the bound weak.
        self._is_promising = is_likely and not any(group.products for group in packing.groups)
        self.is_confident = self._is_promising

    def adapt(self, failures: int, work: int, improved: bool) -> None:
        super().adapt(failures, work, improved)
        self._work_so_far += work
        self._solutions += improved
        is_fitting = self._is_tabled and self._misfits < 3
        if is_fitting and self._is_promising and self._work_so_far < _FIRST_WORK:
            self.share = _MOST_SHARE
        elif is_fitting and (self._solutions or self._is_promising):
            self.share = max(self.share, _FAIR_SHARE)
        elif self._work_so_far < _FIRST_WORK // 6:
            self.share = max(self.share, _TRIAL_SHARE)
        if self._generation is None:
            self.share = self.least_share = 1e-9
        self.is_confident = self.share == _MOST_SHARE and self._work_so_far < _FIRST_WORK // 2

    def statistics(self) -> dict[str, int]:
        groups = self._packing.groups
        return {
            "patternRows": sum([len(group.rows) for group in groups]),
            "patternGroups": len(groups),
            "patterns": self._patterns + len(self._generation.pool if self._generation else ()),
            "patternSolutions": self._solutions,
        }

    def _is_turn_over(self) -> bool:
        return self._store.work() > self._turn_start + _LONGEST_TURN or self._store.inconsistent

    def _in_turns(self, steps: Steps) -> Generator[Episode, None, Plan | None]:
        while True:
            try:
                next(steps)
            except StopIteration as stop:
                plan: Plan | None = stop.value
                return plan
            if self._is_turn_over():
                yield from self._yield(Episode(failures=0, adjustable=False))

    def _yield(self, episode: Episode) -> Iterator[Episode]:
        yield episode
        self._turn_start = self._store.work()
        self._state.tree.reach_fixpoint()

    def _plan(self) -> Iterator[Episode]:
        self._turn_start = self._store.work()
        objective = self._objective
        shared = [number for group in self._packing.groups for number in group.shared.values()]
        links = self._new_links(None)
        if (
            links.is_usable()
            and objective is not None
            and plain(objective) in [plain(links.view_of(each)) for each in shared]
        ):
            yield from self._bisect(objective)
        elif links.is_usable():
            yield from self._solve(links, None)
        self._generation = None
        while True:
            yield Episode(failures=0, adjustable=False)

    def _bisect(self, objective: int) -> Iterator[Episode]:
        """The objective limits each row, as a common capacity does. So each value is a packing of its own."""
        attempts = 1
        while True:
            low, high = self._store.bounds(objective)
            # From the bound, which is often tight, to the middle.
            for supposed in dict.fromkeys((high, (low + high + 1) // 2, low)):
                if self._store.bounds(objective)[0] <= supposed <= self._store.bounds(objective)[1]:
                    yield from self._solve(self._new_links(supposed), supposed, attempts)
                    yield from self._yield(Episode(failures=0, adjustable=False))
            attempts += (low, high) == self._store.bounds(objective)

    def _solve(self, links: Links, supposed: int | None, attempts: int = 2**60) -> Iterator[Episode]:
        self._patterns += len(self._generation.pool if self._generation else ())
        self._generation = generation = Generation(links)
        self._is_tabled = all(isinstance(each, TablePricer) for each in links.pricers)
        placer, root = Placer(links, self._state.rng), Relaxed()
        greedy: list[Plan | None] = [(yield from self._in_turns(build_greedily(generation)))]
        for _ in generation.relax(Residue(links), root):
            self._post_bound(links, root, supposed)
            # The greedy plan is worth placing only if the first dive is slow to come.
            if self._is_turn_over():
                yield from self._offer(placer, greedy.pop() if greedy else None)
        pool_work = _FIRST_POOL_WORK
        for attempt in range(attempts):
            if root.bound is None or (
                supposed is not None and self._store.bounds(self._objective or 0)[0] > supposed
            ):
                yield from self._offer(placer, None)
                return
            self._is_tabled &= all(getattr(each, "is_exact", False) for each in links.pricers)
            plan = yield from self._in_turns(dive(generation, self._state.rng, min(attempt, _MOST_DARING)))
            yield from self._offer(placer, plan or (greedy.pop() if greedy else None))
            if attempt == 1 and supposed is None and root.prices:
                self._post_prices(links, root.prices)
            if attempt and attempt & (attempt + 1) == 0 and root.prices:
                yield from self._offer(
                    placer, search_pool(generation, self._subproblems, root.prices, pool_work)
                )
                if supposed is None and not links.merged:
                    yield from self._close_gap(links, placer, root.prices, pool_work)
                pool_work += pool_work // 2

    def _close_gap(self, links: Links, placer: Placer, prices: list[int], work: int) -> Iterator[Episode]:
        """Moves the bound in growing steps, for as long as the patterns that matter are few enough."""
        objective, step = links.objective or 0, 1
        while self._state.tree.reach_fixpoint():
            low, high = self._store.bounds(objective)
            wanted = max(low, high + 1 - step)
            plan, bound = search_all(links, self._subproblems, prices, wanted, work)
            self._store.add_clause([at_most(objective, wanted - 1 if bound is None else bound)])
            yield from self._offer(placer, plan)
            if bound is not None:
                return
            step *= 4

    def _offer(self, placer: Placer, plan: Plan | None) -> Iterator[Episode]:
        """The engine completes and checks a plan, and repairs one that it cannot take as it is."""
        if plan is None or not self._state.tree.reach_fixpoint():
            yield from self._yield(Episode(failures=0, adjustable=False))
            return
        values, accepted = placer.place(plan)
        self._misfits = 0 if accepted else self._misfits + 1
        hints = Hints()
        for view, value in values:
            hints.prefer(view, value)
            hints.prefer(*at_most(view, value))
        yield from self._yield(offer(hints, _FAILURES_TO_COMPLETE))

    def _post_bound(self, links: Links, root: Relaxed, supposed: int | None) -> None:
        objective = self._objective or 0
        excuse = [] if supposed is None else [at_most(objective, supposed - 1)]
        if root.bound is None:
            self._store.add_clause(excuse)
        elif links.objective is not None:
            self._store.add_clause(
                [at_most(objective, max(root.bound, root.bound if supposed is None else supposed - 1))]
            )

    def _post_prices(self, links: Links, prices: list[int]) -> None:
        """Each row costs at least the cheapest pattern, and all together no more than the links are worth.

        So in the search a row can exceed the cheapest by no more than the gap.
        """
        builder, packing = links.builder, self._packing
        if not self._state.tree.reach_fixpoint():
            return
        terms, limit = links.inequality(prices, links.sides)
        of = list(prices)
        for link, others in links.merged.items():
            for other in others:
                of[other] = prices[link]
        rows = []
        for pricer in links.pricers:
            least = pricer.price(Prices(prices, Residue(links).prices(prices).room, {}))[0]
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
