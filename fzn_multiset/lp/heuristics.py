"""Primal heuristics on the LP: diving, and sub-MIPs in the manner of RINS and RENS."""

from __future__ import annotations

from fzn_multiset.lp.branching import DIVES
from fzn_multiset.lp.guided import FAILURES_TO_DIVE, Guided
from fzn_multiset.lp.neighbourhoods import AGREED, AMOUNTS, BALL, CLUSTERS, ITEMS, STEPS, Fixer
from fzn_multiset.lp.sub_mip import SubMip
from fzn_multiset.search.episodes import offer, pause

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.subsolvers.interface import Episodes

# The work that a sub-MIP may take: at first, more for each column, and at most. It grows when it falls short.
_FIRST_ALLOWANCE, _ALLOWANCE_PER_COLUMN, _LAST_ALLOWANCE = 300_000, 150, 20_000_000
_GROWTH = 1.08
# A neighbourhood starts with this share of the columns, or so many if that is less.
_FIRST_SHARE, _FIRST_COLUMNS = 0.2, 200
# Keeps the neighbourhoods that fail in the draw.
_LEAST_MERIT = 0.05
# The share of the work if every sub-MIP succeeds.
_SHARE_IF_SUCCESSFUL = 24
# Rounding that has failed once mostly fails again.
_PART_WITHOUT_SOLUTION = 0.2


class Diving(Guided):
    first_part, lasting_part = 0.25, 0.02

    def episodes(self) -> Episodes:
        while True:
            for rule in DIVES:
                yield from self.search(FAILURES_TO_DIVE, rule=rule)


class _Neighbourhood:
    """The share that it frees adapts until about half of its fruitless sub-MIPs finish."""

    def __init__(self, shape: int, subjects: int, freed: float) -> None:
        self.shape, self.subjects, self.freed = shape, subjects, freed
        # Fading means of its success, and of the part of the allowance that it takes.
        self.merit, self.cost = 1.0, 1.0
        self._uses = 0

    def adapt(self, *, finished: bool, improved: bool, cost: float) -> None:
        self._uses += 1
        self.merit = 0.8 * self.merit + 0.2 * improved
        self.cost = 0.7 * self.cost + 0.3 * (cost + 0.1)
        step = 1.2 + 1 / self._uses
        if not improved:
            self.freed = min(1.0, self.freed * step) if finished else self.freed / step


class Rins(Guided):
    first_part, lasting_part = 0.4, 0.4
    # Its first point is often the optimum of a small linear model.
    is_urgent = True
    # A fading mean of how often its sub-MIPs give a better solution.
    _success = 0.0

    def episodes(self) -> Episodes:
        relaxation, shared, programme = self.relaxation, self.shared, self.relaxation.root.programme
        sub_mip = SubMip(programme, relaxation.pseudo_costs)
        fixer = Fixer(programme, shared.activity, shared.rng, shared.problem.decisions)
        freed = min(_FIRST_SHARE, _FIRST_COLUMNS / programme.pool.column_count)
        # Rounding (RENS) needs no solution, and often beats one that is far from the LP.
        rounding = chosen = _Neighbourhood(AGREED, STEPS, freed)
        neighbourhoods = [rounding] + [
            _Neighbourhood(shape, amounts | items, _FIRST_SHARE if items else freed)
            for shape in (AGREED, CLUSTERS, BALL)
            for amounts in (STEPS, AMOUNTS)[: 1 + fixer.has_amounts]
            for items in (STEPS, ITEMS)
        ]
        allowance: float = _FIRST_ALLOWANCE + _ALLOWANCE_PER_COLUMN * programme.pool.column_count
        end_of_urgency = shared.store.work() + relaxation.root_work // 3
        while True:
            if not (yield from self.in_turns(relaxation.root.solve())):
                self.is_urgent = False
                yield from self.search(FAILURES_TO_DIVE)
                continue
            start = shared.store.work()
            fixer.fix(chosen.shape, 1 - chosen.freed, chosen.subjects, chosen is not rounding)
            relaxation.root.envelopes.fit_all()
            plan = sub_mip.solve(int(allowance))
            cost = (shared.store.work() - start) / allowance
            self.is_urgent &= plan is None and shared.store.work() < end_of_urgency
            improved = yield pause() if plan is None else offer(plan, FAILURES_TO_DIVE)
            if sub_mip.finished and chosen.freed == 1 and plan is None:
                # It has seen the whole model, so only the proof is left.
                self.lasting_part = 0
            self._success += (improved - self._success) / 8
            self._judge()
            chosen.adapt(finished=sub_mip.finished, improved=improved, cost=cost)
            if not improved and not sub_mip.finished:
                allowance = min(_LAST_ALLOWANCE, allowance * _GROWTH)
            if shared.best is not None and not self.is_urgent:
                chosen = shared.rng.pick(
                    {each: (each.merit + _LEAST_MERIT) / each.cost for each in neighbourhoods}
                )

    def _judge(self) -> None:
        super()._judge()
        self.least_share *= _PART_WITHOUT_SOLUTION if self.shared.best is None else 1 - self.relaxation.hope
        self.least_share = max(self.least_share, _SHARE_IF_SUCCESSFUL * self._success)
