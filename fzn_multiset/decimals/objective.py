"""The integer objective that stands for a float one.

Where no 64-bit integer orders the solutions as the float does, the optimum is reached in rounds. Each round
requires, exactly, a better value than the best so far, and its objective only guides it. For a ratio n / d
with best value r the guide is n - r * d, as in Dinkelbach's method. The last round has no solution.
"""

from __future__ import annotations

from fractions import Fraction
from math import floor

from fzn_multiset.decimals import numbers, relations, wide
from fzn_multiset.decimals.draft import LARGEST, UNBOUNDED, Draft
from fzn_multiset.decimals.numbers import Number, Ratio
from fzn_multiset.decimals.sums import Sum, fixed, single
from fzn_multiset.model.arithmetic import Extremum
from fzn_multiset.model.constraints import AT_MOST
from fzn_multiset.model.floats import BELOW
from fzn_multiset.model.linear import linear
from fzn_multiset.model.variables import Operand

# A guide that is not exact keeps so many, which leaves room in 64 to add it up.
_GUIDE_BITS = 40


class Round:
    """Adds to the draft a `guide` to maximise. `gain` is the float objective, negated if it is minimised.

    With a `limit` on the gain, the guide resolves only the window between that and the best.
    """

    def __init__(self, draft: Draft, gain: Number, best: Fraction | None, limit: Fraction | None) -> None:
        self._draft = draft
        # The gain is at most `offset + unit * (guide + error)`; for a ratio, at most that or the offset.
        self._offset, self._unit, self._error = best or Fraction(0), Fraction(1), 0
        # Whether the guide orders solutions as the gain does, and whether a better `best` sharpens it.
        self.is_exact = self.sharpens = False
        (gain,) = numbers.linearised(draft, [gain])
        excess = numbers.difference(gain, numbers.constant(self._offset))
        if best is not None:
            relations.compare(draft, BELOW, numbers.difference((), excess))
        if numbers.ratio_count(excess) > 1:
            guide = self._rounded_one_by_one(excess)
        else:
            window = None if best is None or limit is None else limit - best
            guide = self._top_of(numbers.as_ratio(draft, excess), window)
        if not self.is_exact and draft.size(guide) == UNBOUNDED:
            guide = self._capped(guide)
        self.guide: Operand = draft.operand(guide)
        if best is not None and not self.is_exact:
            # This follows, but the search reasons best on the objective's own bounds.
            draft.post(linear((-1,), (self.guide,), AT_MOST, self._error - 1))

    def limit(self, guide_limit: int) -> Fraction | None:
        """The most that a solution of this round gains, if its guide is at most so much."""
        if guide_limit >= LARGEST and not self.is_exact:
            return None
        units = guide_limit + self._error
        return self._offset + self._unit * (max(units, 0) if self.sharpens else units)

    def _rounded_one_by_one(self, excess: Number) -> Sum:
        self._unit, self._error = numbers.fitting_unit(self._draft, excess, _GUIDE_BITS), len(excess)
        return numbers.rounded_down(self._draft, excess, self._unit)

    def _top_of(self, ratio: Ratio, window: Fraction | None) -> Sum:
        draft, top = self._draft, ratio.top
        self._unit = Fraction(1, numbers.least_bottom(draft, ratio))
        if ratio.factors:
            self.sharpens = True
            return top if draft.is_narrow(top) else self._coarse(top, *draft.bounds(top))
        divisor = top.weight_divisor() or 1
        if draft.is_narrow(Sum(top.terms).over(divisor)):
            self.is_exact = True
            self._offset += self._unit * top.constant
            self._unit *= divisor
            return Sum(top.terms).over(divisor)
        low, high = draft.bounds(top)
        if window is not None:
            low, high = 0, max(0, min(high, floor(window * ratio.scale)))
        return self._coarse(top, low, high)

    def _coarse(self, top: Sum, low: int, high: int) -> Sum:
        """The leading bits of a sum that lies in low..high."""
        draft, size = self._draft, max(abs(low), abs(high))
        if size == UNBOUNDED:
            size = max(abs(weight) for _, weight in top.terms) << _GUIDE_BITS // 2
        step = 1 << max(0, size.bit_length() - _GUIDE_BITS)
        self._unit *= step
        # A plain sum of the same variables suits the search best, if its weights can be rounded.
        rounded = top.roughly_over(step)
        least, most = draft.bounds(top.minus(rounded.times(step)))
        if most - least <= step << _GUIDE_BITS // 3 and draft.is_narrow(rounded):
            self._error = most // step + 1
            return rounded
        self._error = 1
        return wide.quotient(draft, top, fixed(step), low // step, high // step)

    def _capped(self, guide: Sum) -> Sum:
        """That a guide grows without end says nothing of the gain."""
        draft = self._draft
        capped = draft.integer(-UNBOUNDED, LARGEST)
        draft.post(Extremum(-1, (draft.operand(guide), LARGEST), capped))
        return single(capped.index)
