"""How much objective a column has cost, on average, for each unit that branching moved it."""

import cython
from cython.cimports.fzn_multiset.engine.base import i32
from cython.cimports.fzn_multiset.engine.memory import Memory
from cython.cimports.fzn_multiset.lp.sparse import new_reals


@cython.final
@cython.cclass
class PseudoCosts(Memory):
    """Column j has the sides 2j, downwards, and 2j + 1, upwards."""

    def __init__(self, column_count: i32) -> None:
        Memory.__init__(self)
        self.losses, self.trials = new_reals(self, 2 * column_count), new_reals(self, 2 * column_count)
        self.total_loss = self.total_trials = 0.0

    def record(self, side: i32, loss: cython.double) -> cython.void:
        if -1e-3 < loss < 1e100:
            self.losses[side] += max(loss, 0)
            self.trials[side] += 1
            self.total_loss += max(loss, 0)
            self.total_trials += 1

    def expected(self, side: i32) -> cython.double:
        if self.trials[side]:
            return self.losses[side] / self.trials[side]
        return self.total_loss / self.total_trials if self.total_trials else 1

    def merit(self, down: cython.double, up: cython.double) -> cython.double:
        """Of a branch whose two sides lose this much."""
        least: cython.double = 1e-3 * self.total_loss / max(self.total_trials, 1) + 1e-9
        return (down + least) * (up + least)
