"""The LP as its subsolvers share it, with the evidence of how much it is worth."""

from __future__ import annotations

from fzn_multiset.lp.branching import Guide
from fzn_multiset.lp.equations import find_residues
from fzn_multiset.lp.lineariser import Lineariser
from fzn_multiset.lp.products import movable_planes
from fzn_multiset.lp.pseudo_costs import PseudoCosts
from fzn_multiset.lp.root import Root
from fzn_multiset.propagators.integer.congruence import Congruence
from fzn_multiset.subsolvers.interface import NotApplicable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.subsolvers.interface import Shared

# Shares of the work for all that the LP guides: on a linear model, and if it has a part in every conflict.
_LINEAR_SHARE, _MOST_SHARE = 0.7, 8.0
# And if its bound meets the best solution; the share falls with this power of the gap that it covers.
_TIGHT_SHARE, _TIGHTNESS_POWER = 6.0, 6
_FAILURES_HALF_LIFE = 500
# Without a solution, it keeps this share until its episodes have met so many failures to judge it by.
_UNTRIED_SHARE, _FAILURES_TO_JUDGE = 3.0, 8


class Relaxation:
    # The share of all that it guides while its bound looks good, and always if the user has turned it on.
    promising_share = 4.0

    def __init__(self, shared: Shared) -> None:
        self._shared = shared
        context = shared.loaded.context
        lineariser = (Lineariser if context.notary is None else context.notary.lineariser)(shared.problem)
        planes = movable_planes(lineariser.columns, lineariser.products)
        if planes and not context.may_use("envelopes of products below the root"):
            planes = []
        pool = lineariser.pool(len(planes))
        if not pool.row_count:
            raise NotApplicable("no constraint has a linear form")
        for column, (modulus, residue) in find_residues(lineariser.equations()).items():
            if isinstance(view := lineariser.columns.listed[column], int) and context.may_use("residues"):
                Congruence(shared.store, view, modulus, residue)
        self.root = Root(shared, pool, lineariser, planes)
        self.propagator = self.root.propagator
        self.pseudo_costs = PseudoCosts(pool.column_count)
        self.guide = Guide(self.root.envelopes, self.pseudo_costs, shared.activity, shared.rng)
        # Whether the model is little else than sums, so that the relaxation says nearly all.
        mentions = sum(shared.sizes) - shared.store.variable_count
        self.is_linear = (
            5 * lineariser.linear_mentions >= 4 * mentions and shared.problem.objective is not None
        )
        self.is_forced = shared.parameters.mode("lp") == "on"
        self.least_share = self.promising_share if self.is_forced else _LINEAR_SHARE * self.is_linear
        # Set once the root has been solved and cut, with the work that this took.
        self.is_ready, self.root_work = False, 0
        # The work of the episodes that it has guided.
        self.guided_work = 0
        # From 0 to 1: how likely the tree of branch and cut is to finish.
        self.hope = 0.0
        self._first_bound = self.bound()
        # Fading counts of the failures in those episodes, and of those that it had a part in.
        self._failures, self._explained = float(_FAILURES_TO_JUDGE), 1.0

    def note_episode(self, work: int, failures: int, explained: int) -> None:
        fading = 0.5 ** (failures / _FAILURES_HALF_LIFE)
        self.guided_work += work
        self._failures = fading * self._failures + failures
        self._explained = fading * self._explained + min(failures, explained)

    def worth(self) -> float:
        """The least share that the subsolvers on it deserve together."""
        return max(
            self.least_share,
            _UNTRIED_SHARE * (self._shared.best is None and self._failures < 2 * _FAILURES_TO_JUDGE),
            _MOST_SHARE * (self._explained / self._failures) ** 2,
            _TIGHT_SHARE * self._closed() ** _TIGHTNESS_POWER,
        )

    def _closed(self) -> float:
        """The part of the first bound's distance from the best solution that the root has covered."""
        first, best = self._first_bound, self._shared.best
        if best is None or first <= best:
            return 0
        return min(1, max(0, (first - self._root_bound()) / (first - best)))

    def is_promising(self) -> bool:
        """Whether the root has moved the bound further than is left to the incumbent, or else by a fifth."""
        first, best = self._first_bound, self._shared.best
        now = self._root_bound()
        if best is None:
            return first - now > max(abs(first), abs(now)) / 5
        return now - best < min(first - now, 2 * (self.bound() - best))

    def _root_bound(self) -> float:
        return self.bound() if self.root.bound is None else self.root.bound

    def bound(self) -> int:
        return int(self._shared.store.bounds(self._shared.problem.objective or 0)[1])
