"""Strengthening's turns: a few rounds at the root, each after four times the work of the one before."""

from __future__ import annotations

from fzn_multiset.presolve.strengthening import has_many_disequalities
from fzn_multiset.search.episodes import pause
from fzn_multiset.subsolvers.interface import Subsolver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.presolve.strengthening.rounds import Rounds
    from fzn_multiset.subsolvers.interface import Episodes, Shared

_ROUNDS = 3
# From its start to the first full round: so much work, and so much for each mention of a variable.
_WAIT, _WAIT_PER_MENTION = 3_400_000, 100


class Strengthening(Subsolver):
    # Each round limits its own work.
    least_share = 1.0
    _rounds: Rounds | None = None

    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        # The relaxation, which starts next, bounds a sum far better if it knows of an all_different.
        if shared.problem.objective_sum and has_many_disequalities(shared.loaded.model):
            self._started().recover_distinct(shared.store.work() // 4, may_try=False)
        if shared.parameters.mode("presolve") != "on":
            wait = _WAIT + _WAIT_PER_MENTION * sum(shared.store.sizes())
            self.due = shared.clock + wait * shared.parameters.patience

    def episodes(self) -> Episodes:
        for _ in range(_ROUNDS):
            if self.shared.reach_root():
                self._started().run()
            self.due = 4 * self.shared.clock
            yield pause()

    def _started(self) -> Rounds:
        from fzn_multiset.presolve.strengthening.rounds import Rounds

        self._rounds = self._rounds or Rounds(self.shared.loaded)
        return self._rounds
