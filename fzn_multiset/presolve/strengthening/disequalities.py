"""Recovers all_different from cliques of variables that differ in pairs, however the model says so."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from fzn_multiset.encode.globals.distinct import all_different
from fzn_multiset.engine.trials import consequences
from fzn_multiset.engine.views import at_most, minus, negated
from fzn_multiset.model.constraints import AT_MOST, UNEQUAL, Constraint, Linear
from fzn_multiset.model.globals import AllDifferent
from fzn_multiset.model.variables import Variable, variables_in
from fzn_multiset.presolve.strengthening.budget import Budget
from fzn_multiset.presolve.strengthening.matching import can_serve
from fzn_multiset.structure.cliques import covering_cliques
from fzn_multiset.translate.context import Context

# Search refutes a smaller clique as soon.
_FEWEST = 5
# Of a variable whose values are listed, and of an all_different whose pairs are.
_MOST_VALUES = 512
_MOST_TO_PAIR = 200


class Disequalities:
    """A node stands for a view plus an offset."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._store = context.store
        self._nodes: dict[tuple[int, int], int] = {}
        self._neighbours: dict[int, set[int]] = {}
        # The nodes of each all_different, the model's or ours.
        self._groups: list[set[int]] = []
        self._tried: set[int] = set()
        self._shifted: dict[int, dict[int, set[int]]] = {}
        for constraint in context.model.constraints:
            self._read(constraint)
        self._store.count_work(10 * len(context.model.constraints))
        self._place_shifted()

    def find_by_trial(self, budget: Budget) -> None:
        """Two variables differ if propagation lets them share no value. Only an exact store can tell."""
        context = self._context
        chosen = [x for x in context.model.distinct_variables() if x.kind == "int" and not x.defined]
        chosen = [x for x in chosen if x not in context.derived]
        domains = {view: self._values(view) for view in context.views(chosen) if budget.spend(10)}
        domains = {view: values for view, values in domains.items() if len(values) >= _FEWEST - 1}
        for view in domains:
            if view not in self._tried and budget.spend():
                for other in self._rivals(view, domains, budget):
                    self._join((view, 0), (other, 0))
                self._tried |= set() if budget.fell_short else {view}

    def post(self, budget: Budget, trials: Budget | None, *, has_objective: bool) -> int:
        """Gives how many it posted: those with few values to spare, now or once an objective presses."""
        nodes, count = list(self._nodes), 0
        for clique in covering_cliques(self._neighbours, _FEWEST, budget.spend):
            if self._store.inconsistent or any(group.issuperset(clique) for group in self._groups):
                continue
            members = [nodes[each] for each in clique]
            if not all(self._is_exact(view) for view, _ in members):
                continue
            options = [[value + offset for value in self._values(view)] for view, offset in members]
            is_posted = len({offset for _, offset in members}) == 1 and (has_objective or _is_tight(options))
            if trials is not None:
                options = [
                    self._viable(*each, values, trials) for each, values in zip(members, options, strict=True)
                ]
            if all(options) and not can_serve(options, [1] * len(options), budget.spend):
                self._context.clause([])
                return count + 1
            if is_posted:
                self._groups.append(set(clique))
                all_different(self._context, [view for view, _ in members])
                self._store.propagate()
                count += 1
        return count

    def _values(self, view: int) -> list[int]:
        """Nothing if there are too many, or a limit bounds them."""
        values: list[int] = []
        value, high = self._context.lower(view), self._context.upper(view)
        while value <= high and len(values) <= _MOST_VALUES and high - value < 2**62:
            if self._store.allows(view, value):
                values.append(value)
            value = self._store.past_gap(view, value + 1)
        self._store.count_work(10 * len(values))
        return values if value > high else []

    def _is_exact(self, view: int) -> bool:
        """Whether neither a bound nor a hole rests on a limit."""
        context = self._context
        views = [view, *[flag for _, _, flag in self._store.spans_of(view)]] if self._store.has_limits else []
        return all(self._store.bounds(each) == (context.lower(each), context.upper(each)) for each in views)

    def _viable(self, view: int, offset: int, values: list[int], budget: Budget) -> list[int]:
        """Those of a node's values that a trial does not rule out."""
        return [
            value
            for value in values
            if not budget.spend() or consequences(self._store, _taking(view, value - offset)) is not None
        ]

    def _read(self, constraint: Constraint) -> None:
        match constraint:
            case Linear((1, -1) | (-1, 1) as weights, (x, y), relation, limit, True):
                if relation == UNEQUAL:
                    self._differ(x, y, weights[0] * limit)
                elif relation == AT_MOST and limit == -1:
                    self._differ(x, y, 0)
            case AllDifferent(xs, excepted) if not excepted:
                members = [(view, 0) for view in self._context.views(variables_in(xs))]
                self._groups.append({self._node(each) for each in members})
                for pair in combinations(members, 2) if len(members) <= _MOST_TO_PAIR else ():
                    self._store.count_work(20)
                    self._join(*pair)

    def _differ(self, x: Variable, y: Variable, gap: int) -> None:
        """x - y is not the gap."""
        first, second = self._context.views((x, y))
        self._store.count_work(100)
        if not gap:
            self._join((first, 0), (second, 0))
        self._shifted.setdefault(first, {}).setdefault(second, set()).add(gap)
        self._shifted.setdefault(second, {}).setdefault(first, set()).add(-gap)

    def _place_shifted(self) -> None:
        """Where two variables have one gap between them, it says how far one lies from the other."""
        offsets: dict[int, int] = {}
        for root in self._shifted:
            waiting = [] if root in offsets else [root]
            offsets.setdefault(root, 0)
            for view in waiting:
                for other, gaps in self._shifted[view].items():
                    if other not in offsets and len(gaps) == 1:
                        offsets[other] = offsets[view] + min(gaps)
                        waiting.append(other)
        for view, others in self._shifted.items() if any(offsets.values()) else ():
            for other, gaps in others.items():
                if offsets[other] - offsets[view] in gaps:
                    self._join((view, offsets[view]), (other, offsets[other]))

    def _node(self, member: tuple[int, int]) -> int:
        return self._nodes.setdefault(member, len(self._nodes))

    def _join(self, first: tuple[int, int], second: tuple[int, int]) -> None:
        one, other = self._node(first), self._node(second)
        if one != other:
            self._neighbours.setdefault(one, set()).add(other)
            self._neighbours.setdefault(other, set()).add(one)

    def _rivals(self, view: int, domains: dict[int, list[int]], budget: Budget) -> Iterator[int]:
        """Suspects those that lose the view's least value when it takes that, and then tries every value."""
        store, values = self._store, domains[view]
        known = self._neighbours.get(self._node((view, 0)), set())
        outcome = consequences(store, _taking(view, values[0]))
        touched = dict.fromkeys(store.owner_of(each) or each for each in outcome or ())
        suspects = [
            other
            for other in touched
            if other in domains and other != view and self._node((other, 0)) not in known
        ]
        for value in values:
            outcome = consequences(store, _taking(view, value)) if suspects else None
            if outcome is not None:
                suspects = [
                    other
                    for other in suspects
                    if budget.spend(30)
                    and (
                        not store.allows(other, value)
                        or self._excludes(outcome, other, value)
                        or consequences(store, [*_taking(view, value), *_taking(other, value)]) is None
                    )
                ]
        yield from suspects

    def _excludes(self, outcome: dict[int, int], view: int, value: int) -> bool:
        if outcome.get(view, value) > value or outcome.get(minus(view), -value) > -value:
            return True
        flags = [flag for first, _, flag in self._store.spans_of(view) if first == value]
        return any(negated((flag, 1))[0] in outcome for flag in flags)


def _is_tight(options: list[list[int]]) -> bool:
    return all(options) and 2 * len(set().union(*options)) <= 3 * len(options)


def _taking(view: int, value: int) -> list[tuple[int, int]]:
    return [(view, value), at_most(view, value)]
