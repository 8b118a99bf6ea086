"""Finds the sum that the objective stands for, and restates constraints on that sum for the objective."""

from __future__ import annotations

from fzn_multiset.engine.views import TRUE, is_negated, minus, plain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal, Term

    # The weight of each view that is not negated; view 0, the constant zero, stands for the number 1.
    Linear = dict[int, int]

_ONE = 0
# How many definitions deep a sum is expanded.
_DEEPEST = 4
# Terms looked at, for each of the objective's.
_EFFORT = 12


def relate_objective(builder: Builder, objective: int) -> tuple[int, list[Term], int] | None:
    """Gives a positive multiple of the objective, and the terms and the constant that add up to it."""
    sums = _Sums(builder)
    found = sums.definition(objective)
    if found is None:
        return None
    multiple, wanted = found
    constant = wanted.pop(_ONE, 0)
    if len(wanted) < 2:
        return None
    sums.effort = _EFFORT * len(wanted) + 1000
    anchor = next(iter(wanted))
    for terms, limit, condition in sums.inequalities_above(anchor):
        if len(terms) > 1 and sums.effort > 0 and plain(objective) not in [plain(view) for _, view in terms]:
            for sign in (1, -1):
                rest = sums.expanded(terms, lambda part, sign=sign: _agrees(part, wanted, sign))  # type: ignore[misc]
                # With these two factors, the sum's weights are the wanted ones.
                scale, share = abs(wanted[anchor]), rest.get(anchor, 0) * (1 if wanted[anchor] > 0 else -1)
                if share * sign > 0 and all(
                    rest.pop(view, 0) * scale == share * weight for view, weight in wanted.items()
                ):
                    bound = scale * (limit - rest.pop(_ONE, 0)) + share * constant
                    restated = [
                        (share * multiple, objective),
                        *[(scale * weight, view) for view, weight in rest.items()],
                    ]
                    is_useful = len(restated) < len(wanted) and builder.is_modest(restated)
                    if is_useful and builder.may_use("sums restated for the objective"):
                        builder.sum_at_most(restated, bound, condition)
    return (
        multiple,
        [(abs(weight), view if weight > 0 else minus(view)) for view, weight in wanted.items()],
        constant,
    )


def _agrees(part: Linear, wanted: Linear, sign: int) -> bool:
    return any(sign * weight * wanted.get(view, 0) > 0 for view, weight in part.items())


class _Sums:
    """Listens to the propagators around a view, and keeps only the inequalities."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._definitions = builder.definitions()
        self._heard: list[tuple[Sequence[Term], int, Literal]] = []
        self.effort = 2**62

    def at_most(self, terms: Sequence[Term], limit: int, condition: Literal = TRUE) -> None:
        self._heard.append((terms, limit, condition))

    def __getattr__(self, name: str) -> Callable[..., None]:
        return lambda *_: None

    def around(self, view: int) -> list[tuple[Sequence[Term], int, Literal]]:
        self._heard = []
        self._builder.store.describe_subscribers(view, self)  # type: ignore[arg-type]
        return self._heard

    def definition(self, objective: int) -> tuple[int, Linear] | None:
        """From the longest equation that has the objective; one that names a sum comes first."""
        if plain(objective) in self._definitions:
            return 1, self.expanded([(1, objective)], bool)
        holds = self._builder.is_true
        opposites = {
            (frozenset(terms), limit)
            for terms, limit, condition in self.around(minus(objective))
            if holds(condition)
        }
        for terms, limit, condition in sorted(self.around(objective), key=lambda each: -len(each[0])):
            if (
                holds(condition)
                and (frozenset([(weight, minus(view)) for weight, view in terms]), -limit) in opposites
            ):
                multiple = sum([weight for weight, view in terms if view == objective])
                total = self.expanded([(-weight, view) for weight, view in terms if view != objective], bool)
                total[_ONE] = total.get(_ONE, 0) + limit
                return (multiple, total) if multiple and plain(objective) not in total else None
        return None

    def inequalities_above(self, leaf: int) -> list[tuple[Sequence[Term], int, Literal]]:
        """Those on the leaf, and on the sums that hold it."""
        found, waiting, seen = [], [leaf], {leaf}
        while waiting and self.effort > 0:
            view = waiting.pop(0)
            for each in [*self.around(view), *self.around(minus(view))]:
                found.append(each)
                self.effort -= len(each[0]) // 4
                for _, other in each[0]:
                    parts = self._definitions.get(plain(other), ())
                    if plain(other) not in seen and view in [plain(part) for _, part in parts]:
                        seen.add(plain(other))
                        waiting.append(plain(other))
        return list({(tuple(each[0]), *each[1:]): each for each in found}.values())

    def expanded(
        self, terms: Iterable[Term], suits: Callable[[Linear], bool], within: tuple[int, ...] = ()
    ) -> Linear:
        """Writes out each view that names a sum, if what it comes to suits."""
        total: Linear = {}
        for weight, view in terms:
            weight, view = -weight if is_negated(view) else weight, plain(view)
            self.effort -= 1
            low = self._builder.lower(view)
            if low == self._builder.upper(view):
                weight, view = weight * low, _ONE
            elif view in self._definitions and view not in within and len(within) < _DEEPEST:
                part = self.expanded(
                    [(weight * w, each) for w, each in self._definitions[view]], bool, (*within, view)
                )
                if suits(part):
                    for each, amount in part.items():
                        total[each] = total.get(each, 0) + amount
                    continue
            total[view] = total.get(view, 0) + weight
        return {view: weight for view, weight in total.items() if weight}
