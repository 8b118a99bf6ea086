"""Gives a plan's patterns to the model's rows, in an order that the model's other constraints accept.

Those are mostly there to break symmetry. So it tries the usual orders, and lets
propagation judge each.
"""

from __future__ import annotations

from fzn_multiset.colgen.tables import TablePricer
from fzn_multiset.engine.probe import can_take

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from fzn_multiset.colgen.building import Plan
    from fzn_multiset.colgen.linking import LinkingConstraints
    from fzn_multiset.colgen.pricing import Pricer
    from fzn_multiset.search.brancher import RandomGenerator

    Values = dict[int, int]
    # Gives the key by which a group's rows fall.
    Order = Callable[[Pricer, Values], list[int]]

_MOST_PASSES = 30
_TRIES_FOR_ENTANGLED = 60


class Placer:
    def __init__(self, links: LinkingConstraints, rng: RandomGenerator) -> None:
        self._links, self._rng = links, rng
        groups = links.packing.groups
        self._views = [
            [
                {
                    place: links.view_of(x)
                    for place, x in enumerate(xs)
                    if x < links.packing.model_count and place not in group.shared
                }
                for xs in group.rows
            ]
            for group in groups
        ]
        self._alike = [[self._column(link) for link in each] for each in links.alike]
        entangled = [
            [row for row, xs in enumerate(group.rows) if not links.packing.entangled.isdisjoint(xs)]
            for group in groups
        ]
        # Where nearly all rows are, an order is at work.
        self._entangled = [
            rows if 2 * len(rows) <= max(len(group.rows), 8) else []
            for rows, group in zip(entangled, groups, strict=True)
        ]
        self._orders: list[tuple[Order, int]] = []
        for order in (_by_counts, _by_load, _by_modes, _by_last_counts, _by_size):
            self._orders += [(order, 1), (order, -1)]

    def _column(self, link: int) -> list[tuple[int, int, int]]:
        spots = []
        for pricer in self._links.pricers:
            assert isinstance(pricer, TablePricer)
            for members in pricer.members.values():
                for item in members:
                    if link in pricer.group.features.get(pricer.feature_of(item), ()):
                        spots += [(pricer.number, row, item) for row in range(len(pricer.group.rows))]
        groups = self._links.packing.groups
        return sorted(spots, key=lambda spot: groups[spot[0]].rows[spot[1]][spot[2]])

    def place(self, plan: Plan) -> tuple[list[tuple[int, int]], bool]:
        """(view, value) pairs, and whether propagation accepts them all. Call at the root."""
        store, first = self._links.store, None
        spots = [
            (number, row)
            for number, group in enumerate(self._links.packing.groups)
            for row in range(len(group.rows))
        ]
        for rows, number in self._arrangements(plan):
            values = self._values(rows, spots)
            first = first or values
            accepted = can_take(store, values)
            store.backtrack(0)
            if accepted:
                self._orders.insert(0, self._orders.pop(number))
                return values, True
        return first or [], False

    def _arrangements(self, plan: Plan) -> Iterator[tuple[list[list[Values]], int]]:
        for number, (order, sign) in enumerate(self._orders):
            for column_sign in (1, -1) if self._alike else (1,):
                rows = self._expanded(plan)
                pinned = self._pin_entangled(rows)
                for _ in range(_MOST_PASSES):
                    self._sort_rows(rows, order, sign, pinned)
                    if not self._sort_columns(rows, column_sign):
                        break
                yield rows, number

    def _expanded(self, plan: Plan) -> list[list[Values]]:
        """The values of each group's rows, with merged items told apart again."""
        links = self._links
        rows: list[list[Values]] = [[] for _ in links.pricers]
        given: dict[int, int] = {}
        for pattern, times in plan:
            pricer = links.pricers[pattern.group]
            for _ in range(times):
                values = dict(pattern.values)
                for item in pattern.values if links.merged else ():
                    members = pricer.members.get(item, ())
                    if len(members) > 1:
                        link = next(iter(pricer.features[item]))
                        start = given.get(link, 0)
                        given[link] = start + values.pop(item)
                        values |= dict.fromkeys(members[start : given[link]], 1)
                rows[pattern.group].append(values)
        return rows

    def _pin_entangled(self, rows: list[list[Values]]) -> bool:
        """Moves patterns that get on together to the few rows that other constraints tie."""
        store = self._links.store
        spots = [(group, row) for group, each in enumerate(self._entangled) for row in each]
        for _ in range(_TRIES_FOR_ENTANGLED if spots else 0):
            for group, row in spots:
                taken = {each for each in self._entangled[group] if each < row}
                other = self._rng.shuffled([each for each in range(len(rows[group])) if each not in taken])[0]
                rows[group][row], rows[group][other] = rows[group][other], rows[group][row]
            accepted = can_take(store, self._values(rows, spots))
            store.backtrack(0)
            if accepted:
                return True
        return False

    def _sort_rows(self, rows: list[list[Values]], order: Order, sign: int, pinned: bool) -> None:
        for pricer, values in zip(self._links.pricers, rows, strict=True):
            free = [
                row for row in range(len(values)) if not (pinned and row in self._entangled[pricer.number])
            ]
            ranked = sorted(
                [values[row] for row in free], key=lambda each: order(pricer, each), reverse=sign > 0
            )
            for row, each in zip(free, ranked, strict=True):
                values[row] = each
            self._links.store.count_work(5 * len(values) * len(pricer.items))

    def _sort_columns(self, rows: list[list[Values]], sign: int) -> bool:
        """Whether anything moved."""
        moved = False
        for lines in self._alike:
            columns = [[rows[group][row].get(place, 0) for group, row, place in line] for line in lines]
            ranked = sorted(columns, reverse=sign > 0)
            moved |= ranked != columns
            for line, column in zip(lines, ranked, strict=True):
                for (group, row, place), value in zip(line, column, strict=True):
                    rows[group][row][place] = value
        return moved

    def _values(self, rows: list[list[Values]], spots: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        """Those that are not 0 go first, since they tend to settle the rest."""
        pairs: list[tuple[int, int]] = []
        zeros: list[tuple[int, int]] = []
        for group, row in spots:
            values, views, counts = (
                rows[group][row],
                self._views[group][row],
                self._links.pricers[group].counts,
            )
            pairs += [(views[place], value) for place, value in values.items() if value and place in views]
            zeros += [
                (views[place], 0) for place in {*counts, *values} if not values.get(place) and place in views
            ]
        self._links.store.count_work(10 * len(zeros) + 200 * len(spots))
        return pairs + zeros


def _by_counts(pricer: Pricer, values: Values) -> list[int]:
    return [values.get(item, 0) for item in pricer.counts]


def _by_last_counts(pricer: Pricer, values: Values) -> list[int]:
    return _by_counts(pricer, values)[::-1]


def _by_size(pricer: Pricer, values: Values) -> list[int]:
    counts = _by_counts(pricer, values)
    return [sum(counts), *counts]


def _by_load(pricer: Pricer, values: Values) -> list[int]:
    """By the row's longest sum."""
    items = set(pricer.counts)
    weights = max(
        [each.terms for each in pricer.group.linears],
        key=lambda terms: (len(items & terms.keys()), len(set(terms.values()))),
        default={},
    )
    return [
        abs(sum([weights.get(place, 0) * value for place, value in values.items() if place in items])),
        *_by_counts(pricer, values),
    ]


def _by_modes(pricer: Pricer, values: Values) -> list[int]:
    items = set(pricer.counts)
    return [*[values[place] for place in sorted(values) if place not in items], *_by_counts(pricer, values)]
