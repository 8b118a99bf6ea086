"""Elastic constraints: a model in which some members may be missed, and the total of the amounts."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from math import inf, nextafter
from typing import Any, Generic

from fzn_multiset.explain.explanation import Shortfall
from fzn_multiset.explain.gauges import Demand, Gauge, exact, gauges_of, new_count
from fzn_multiset.explain.selection import add_under
from fzn_multiset.explain.shrinking import Member
from fzn_multiset.explain.variant import OURS, Variant, restated
from fzn_multiset.model import Goal, Model, floats
from fzn_multiset.model.constraints import AT_MOST, EQUAL
from fzn_multiset.model.linear import linear
from fzn_multiset.model.variables import (
    Variable,
    bounds_of,
)
from fzn_multiset.planning.expressions import compare, is_float, truth_of, weighted_sum


class Elastic(Generic[Member]):
    """`model` lacks the demands."""

    def __init__(self, variant: Variant, model: Model, demands: Mapping[Member, list[Demand]]) -> None:
        self.variant, self.model, self.demands = variant, model, demands

    def stretchings(self, members: Collection[Member]) -> Iterator["Stretched[Member]"]:
        """Models in which just these may be missed. A later one is for when the earlier has no solution."""
        yield Stretched(self, members, last_resort=False)
        if any(each.is_last_resort for member in members for each in self.demands.get(member, ())):
            yield Stretched(self, members, last_resort=True)


class Stretched(Generic[Member]):
    """`total` is the sum of the slacks in `model`."""

    def __init__(self, elastic: Elastic[Member], members: Collection[Member], *, last_resort: bool) -> None:
        self.model = model = elastic.model.copy()
        self._gauges: dict[Member, list[Gauge]] = {}
        self._slacks: dict[Member, list[Variable]] = {}
        for member, demands in elastic.demands.items():
            for demand in demands:
                if member in members and (last_resort or not demand.is_last_resort):
                    gauges = gauges_of(demand, model)
                    self._gauges.setdefault(member, []).extend(gauges)
                    slacks = self._slacks.setdefault(member, [])
                    slacks += [slack for gauge in gauges for slack in _add(model, gauge, is_elastic=True)]
                elif isinstance(demand.asked, Gauge):
                    _add(model, demand.asked._replace(active=demand.active), is_elastic=False)
                else:
                    add_under(model, restated(demand.asked), demand.active)
        self.total = _sum_of(model, [slack for slacks in self._slacks.values() for slack in slacks])

    def shortfalls(self, values: Sequence[Any], is_least: bool) -> dict[Member, tuple[Shortfall, ...]]:
        """Read from the two sides, since a slack may be larger than it need be."""
        return {
            member: tuple(filter(None, [gauge.shortfall(values, is_least) for gauge in gauges]))
            for member, gauges in self._gauges.items()
        }

    def total_in(self, values: Sequence[Any]) -> Fraction:
        return exact(self.total, values)

    def rule_out_zero(self) -> None:
        """For a member of a conflict. A total of 1 then needs no proof."""
        if self.total.kind == "int":
            _add(self.model, Gauge((self.total,), ">", 0), is_elastic=False)

    def limit_missed(self, weights: Mapping[Member, int], most: int) -> None:
        """Bounds the total weight of the members that are missed at all."""
        model, missed = self.model, []
        for member, slacks in self._slacks.items():
            total = _sum_of(model, slacks)
            is_positive = (floats.BELOW, 0) if is_float(total) else (AT_MOST, -1)
            missed.append((weights[member], truth_of(model, [(-1, total)], *is_positive)))
        compare(model, missed, AT_MOST, most)


def no_worse(model: Model, goal: Goal, values: Sequence[Any]) -> Model:
    """The model with only the solutions that meet the goal as well as these values do."""
    gain = goal.sign * exact(goal.operand, values)
    least: float = int(gain)
    if is_float(goal.operand) or gain != least:
        least = float(gain) if Fraction(repr(float(gain))) <= gain else nextafter(float(gain), -inf)
    model = model.copy()
    _add(model, Gauge((goal.operand,), ">=", least, weights=(goal.sign,)), is_elastic=False)
    return model


def _add(model: Model, gauge: Gauge, *, is_elastic: bool) -> list[Variable]:
    """Gives the slacks."""
    row = [*gauge.sum, (-1, gauge.wanted)]
    sides, slacks = gauge.sides(), []
    for sign, step in sides if is_elastic else ():
        if gauge.is_float:
            slacks.append(model.new_variable("float", defined=False))
            model.add(floats.Linear((-1.0,), (slacks[-1],), AT_MOST, 0.0), OURS)
        else:
            most = step + sum(max(sign * weight * end for end in bounds_of(x)) for weight, x in row)
            slacks.append(new_count(model, most, defined=False))
    row += [(-sign, slack) for (sign, _), slack in zip(sides, slacks, strict=False)]
    sign, step = sides[0]
    weights, terms = tuple(sign * weight for weight, _ in row), tuple(x for _, x in row)
    relation = EQUAL if gauge.relation == EQUAL else AT_MOST
    if not gauge.is_float:
        add_under(model, linear(weights, terms, relation, -step), gauge.active)
        return slacks
    # There is no least amount by which to miss a strict inequality, so that is measured to its bound.
    is_strict = gauge.relation in ("<", ">") and not is_elastic
    add_under(
        model, floats.Linear(weights, terms, floats.BELOW if is_strict else relation, 0.0), gauge.active
    )
    model.has_floats = True
    return slacks


def _sum_of(model: Model, slacks: list[Variable]) -> Variable:
    return weighted_sum(model, [(1, each) for each in slacks])
