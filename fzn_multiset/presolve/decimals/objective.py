"""The integer objective that stands for a float one.

Where no 64-bit integer orders the solutions as the float does, the optimum is reached in rounds. Each round
requires, exactly, a better value than the best so far, and its objective only guides it. For a ratio n / d
with best value r the guide is n - r * d, as in Dinkelbach's method. The last round has no solution.
"""

from __future__ import annotations

from fractions import Fraction
from math import floor

from fzn_multiset.flatzinc.model import Operand
from fzn_multiset.presolve.decimals import numbers, relations, wide
from fzn_multiset.presolve.decimals.draft import LARGEST, UNBOUNDED, Draft
from fzn_multiset.presolve.decimals.numbers import Number, Ratio
from fzn_multiset.presolve.decimals.sums import Sum, fixed, single

_GUIDE_BITS = 40


class Round:
    """Adds to the draft a `guide` to maximise. `gain` is the float objective, negated if it is minimised."""

    def __init__(self, draft: Draft, gain: Number, best: Fraction | None, limit: Fraction | None) -> None:
        self._draft = draft
        # The gain is at most `offset + unit * (guide + error)`, or unless `_is_level`, at most the offset.
        self._offset, self._unit, self._error = best or Fraction(0), Fraction(1), 0
        self._is_level = True
        # Whether the guide orders solutions as the gain does, and whether a better `best` sharpens it.
        self.is_exact = self.sharpens = False
        excess = numbers.difference(gain, numbers.constant(self._offset))
        if best is not None:
            relations.compare(draft, "lt", numbers.difference((), excess))
        if sum(bool(ratio.factors) for ratio in excess) > 1:
            guide = self._rounded_one_by_one(excess)
        else:
            most = None if best is None or limit is None else limit - best
            guide = self._top_of(numbers.as_ratio(draft, excess), most)
        if not self.is_exact and draft.size(guide) == UNBOUNDED:
            guide = self._capped(guide)
        self.guide: Operand = draft.operand(guide)

    def limit(self, guide_limit: int) -> Fraction | None:
        """The most that a solution of this round gains, if its guide is at most so much."""
        if guide_limit >= LARGEST and not self.is_exact:
            return None
        units = guide_limit + self._error
        return self._offset + self._unit * (units if self._is_level else max(units, 0))

    def _rounded_one_by_one(self, excess: Number) -> Sum:
        self._unit, self._error = numbers.fitting_unit(self._draft, excess, _GUIDE_BITS), len(excess)
        return numbers.rounded_down(self._draft, excess, self._unit)

    def _top_of(self, ratio: Ratio, most: Fraction | None) -> Sum:
        draft, top = self._draft, ratio.top
        self.sharpens, self._is_level = bool(ratio.factors), not ratio.factors
        self._unit = Fraction(1, numbers.least_bottom(draft, ratio))
        if not ratio.factors:
            divisor = top.weight_divisor() or 1
            if draft.is_narrow(Sum(top.terms).over(divisor)):
                self.is_exact = True
                self._offset += self._unit * top.constant
                self._unit *= divisor
                return Sum(top.terms).over(divisor)
        if draft.is_narrow(top):
            return top
        low, high = draft.bounds(top)
        if most is not None and not ratio.factors:
            # Earlier rounds have left a narrow window, in which the guide can tell finer differences.
            low, high = 0, max(0, min(high, floor(most * ratio.scale)))
        size = max(abs(low), abs(high))
        if size == UNBOUNDED:
            size = max(abs(weight) for _, weight in top.terms) << _GUIDE_BITS // 2
        step = 1 << max(0, size.bit_length() - _GUIDE_BITS)
        self._unit, self._error = self._unit * step, 1
        return wide.quotient(draft, top, fixed(step), low // step, high // step)

    def _capped(self, guide: Sum) -> Sum:
        """That a guide grows without end says nothing of the gain."""
        draft = self._draft
        capped = draft.integer(-UNBOUNDED, LARGEST)
        draft.post("int_min", draft.operand(guide), LARGEST, capped)
        return single(capped.index)
