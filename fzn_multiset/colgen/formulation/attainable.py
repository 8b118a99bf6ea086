"""The values that the goal can take, to which bounds are rounded."""

from __future__ import annotations

from math import gcd

from fzn_multiset.colgen.formulation.links import add_multiple

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.colgen.formulation.programme import Programme

# The sums of so many prices are listed, as far as so many steps. Beyond that they seldom have gaps.
_MOST_PRICES, _MOST_STEPS = 64, 1 << 20


class Attainable:
    """The patterns cost `_base` plus a sum of prices, each of which is a multiple of `_step`.

    A cost in proportion to an exact demand is the same in every plan, as the pieces' length is in the waste.
    """

    def __init__(self, programme: Programme) -> None:
        self._step = 0
        # A proof knows of the step, but not of the gaps. `has_met_gap` says that one would have helped.
        self._skips_gaps, self.has_met_gap = not programme.is_certified, False
        if (cost_link := programme.cost_link) is None:
            return
        weight = programme.shared[0][0][cost_link]
        sign = 1 if weight > 0 else -1
        self._weight, self._side = abs(weight), sign * programme.sides[cost_link][0]
        in_shared = {link for weights, _, _ in programme.shared for link in weights}
        exact = {link for link, (low, high) in enumerate(programme.sides) if low == high} - in_shared
        rates: dict[int, int] = {}
        for part in programme.options:
            amounts = programme.amounts[part]
            if (link := min(exact.intersection(amounts), default=None)) is not None:
                rates.setdefault(link, sign * amounts.get(cost_link, 0) // amounts[link])
        prices = [
            sign * each.get(cost_link, 0)
            - sum([rates.get(link, 0) * amount for link, amount in each.items()])
            for each in programme.amounts
        ]
        cheapest: dict[int, int] = {}
        for part, (form, _) in programme.modes.items():
            price = prices[part] // form.times
            cheapest[form.group] = min(cheapest.get(form.group, price), price)
        for part, (form, _) in programme.modes.items():
            prices[part] -= form.times * cheapest[form.group]
        add_multiple(rates, 1, {programme.first_count + group: price for group, price in cheapest.items()})
        self._base = sum([rate * programme.sides[link][0] for link, rate in rates.items()])
        self._step = gcd(*prices) or 1
        self._sign, self._rates = sign, rates
        self._sums = _sums({price // self._step for price in prices} - {0})

    def rounding(self) -> tuple[int, int, dict[int, int]] | None:
        """The sign of the cost in its link, the step, and each link's rate. None if nothing is rounded."""
        return (self._sign, self._step, self._rates) if self._step > 1 else None

    def at_most(self, bound: int) -> int:
        """No value of the goal lies above the result and up to the bound."""
        if not self._step:
            return bound
        steps = -((self._base - self._side + self._weight * bound) // self._step)
        if self._sums is not None and steps < len(self._sums):
            found = self._sums.find("1", max(0, steps))
            beyond = len(self._sums) if found < 0 else found
            self.has_met_gap |= beyond > max(0, steps)
            steps = beyond if self._skips_gaps else steps
        return (self._side - self._base - self._step * steps) // self._weight


def _sums(prices: set[int]) -> str | None:
    """A 1 at each number that is a sum of prices, as far as there are gaps."""
    if len(prices) > _MOST_PRICES or min(prices, default=1) < 0:
        return None
    length = min(_MOST_STEPS, min(prices, default=1) * max(prices, default=1))
    sums, mask = 1, (1 << length) - 1
    for price in prices:
        for power in range((length // price).bit_length()):
            sums |= (sums << (price << power)) & mask
    return f"{sums:0{length}b}"[::-1]
