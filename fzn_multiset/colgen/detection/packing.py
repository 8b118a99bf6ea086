"""A model seen as groups of like rows, and the links: the linear constraints that tie the rows together."""

from __future__ import annotations

from collections import Counter

from fzn_multiset.colgen.detection.reading import RangedSum, big_m_forms
from fzn_multiset.colgen.detection.rows import Owners
from fzn_multiset.colgen.detection.spelling import read_model
from fzn_multiset.model.multisets import Equal
from fzn_multiset.model.variables import INTEGERS, IntSet, Variable, substituted, variables_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterator
    from typing import Any

    from fzn_multiset.colgen.detection.reading import Other, Reading
    from fzn_multiset.model import Model
    from fzn_multiset.model.constraints import Constraint

# Each group is analysed and priced, and each link is a row of the master.
_MOST_GROUPS = 400
_MOST_LINKS = 2500
# With fewer, almost any model would look like a packing of unlike rows.
_FEWEST_ITEMS = 3
# What the parts of a row's shape stand for, and then its features.
_ASPECTS = ("their variables", "their own sums", "their constraints", "their weights in the sums across rows")


class NoPacking(Exception):
    """Its text tells the user why the model is not seen as a packing."""


class Group:
    """Rows with the same constraints and the same terms in the links. Variables go by their places in a row.

    A shared variable that a row's constraints mention has a place too, as if each row had its own.
    """

    def __init__(
        self, reading: Reading, numbers: list[int], linears: list[RangedSum], others: list[Other]
    ) -> None:
        places = {number: place for place, number in enumerate(numbers)}
        self.rows: list[list[int]] = []
        variables = [reading.variables[number] for number in numbers]
        self.domains: list[IntSet | None] = [x.values if x.kind == "bool" else x.domain for x in variables]
        self.booleans = {places[x.index] for x in variables if x.kind == "bool"}
        self.linears = [
            RangedSum({places[number]: weight for number, weight in each.terms.items()}, each.low, each.high)
            for each in linears
        ]
        # Their variables have their places as indices.
        slots = {x: Variable(place, x.name, x.kind, x.domain) for place, x in enumerate(variables)}
        self.others = [each.constraint.over(slots.__getitem__) for each in others]
        # The tests of whether the row is a given one. They are no constraints, but make `cases`.
        tests = [each for each in self.others if _tests_the_row(each)]
        self._tests = [each for each in tests if each.args[0] == tests[0].args[0]]
        self.others = [each for each in self.others if each not in self._tests]
        # For each place that links mention, its weight in each of them.
        self.features: dict[int, dict[int, int]] = {}
        # The shared variables, by their places.
        self.shared: dict[int, int] = {}
        # The places to which a plan gives no value.
        self.unplaced = {each.args[2].index for each in self._tests}

    def cases(self, domains: list[IntSet | None]) -> Iterator[list[IntSet | None]]:
        """The domains of a row that passes for none of the given ones, and then of each of those."""
        for given in (None, *dict.fromkeys([each.args[1] for each in self._tests])):
            values = [(truth, int(row == given)) for _, row, truth in [each.args for each in self._tests]]
            values += zip(self._tests[0].args[0], given, strict=True) if given else ()
            case = list(domains)
            for x, value in values:
                if not (value in (case[x.index] or INTEGERS) if isinstance(x, Variable) else x == value):
                    break
                if isinstance(x, Variable):
                    case[x.index] = IntSet.interval(value, value)
            else:
                yield case


def _tests_the_row(constraint: Constraint) -> bool:
    return (
        isinstance(constraint, Equal)
        and isinstance(constraint.truth, Variable)
        and not variables_in(constraint.y)
    )


class Packing:
    """A link's terms are only those of shared variables; the groups have the rest."""

    def __init__(
        self, reading: Reading, groups: list[Group], links: list[RangedSum], entangled: set[int]
    ) -> None:
        self.variables, self.model_count, self.members = (
            reading.variables,
            reading.model_count,
            reading.members,
        )
        self.counted, self.definitions = reading.counted, reading.definitions
        self.groups = groups
        self.links = links
        # The variables of constraints between rows that were left out.
        self.entangled = entangled

    def size(self) -> int:
        """Of its master. Taking columns for rows makes every row unlike, and turns limits into links."""
        return 4 * len(self.groups) + len(self.links)

    def is_typical(self) -> bool:
        is_repeated = 2 * len(self.groups) <= sum([len(each.rows) for each in self.groups])
        return is_repeated and self.has_knapsacks()

    def has_knapsacks(self) -> bool:
        return all(_weighs_unevenly(each.linears) for each in self.groups)


def find_packing(model: Model, tick: Callable[[], None], *, counts_patterns: bool = False) -> Packing:
    """Raises `NoPacking`, with what is wrong with the likeliest division into rows."""
    reading = read_model(model, tick, counts_patterns)
    owners = Owners(reading, model.objective.index if isinstance(model.objective, Variable) else None, tick)
    objections, found = [], []
    for seed in owners.seeds():
        division = _Division(reading, owners.grown_from(seed), len(seed), tick)
        for least_rows in (1, (len(seed) + 1) // 2):
            try:
                found.append(division.packing(least_rows))
                break
            except NoPacking as objection:
                objections.append(str(objection))
        if found and found[-1].is_typical():
            return found[-1]
    if not found:
        raise NoPacking(objections[0] if objections else "no sum runs across rows")
    return min(found, key=lambda each: (len(each.entangled), each.size()))


class _Division:
    def __init__(
        self, reading: Reading, owners: dict[int, int], count: int, tick: Callable[[], None]
    ) -> None:
        self._reading, self._owners, self._tick = reading, owners, tick
        self._linears: list[list[RangedSum]] = [[] for _ in range(count)]
        self._others: list[list[Other]] = [[] for _ in range(count)]
        self._numbers: list[set[int]] = [set() for _ in range(count)]
        # Each with its terms by row.
        self._crossing: list[tuple[RangedSum, dict[int, list[tuple[int, int]]]]] = []
        self._entangled: set[int] = set()
        for number, row in owners.items():
            self._numbers[row].add(number)
        # A variable that picks a row is spoken for by the sum of its tests.
        pickers = {
            x.index
            for x, tests in reading.tests.items()
            if x.index not in owners and any(test.index in owners for test in tests.values())
        }
        for linear in reading.linears:
            by_row: dict[int, list[tuple[int, int]]] = {}
            for number, weight in linear.terms.items():
                if number in owners:
                    by_row.setdefault(owners[number], []).append((number, weight))
            if not pickers.isdisjoint(linear.terms):
                continue
            if len(by_row) == 1:
                self._take(next(iter(by_row)), linear, self._linears)
            else:
                self._crossing.append((linear, by_row))
        tick()
        for other in reading.others:
            rows = {owners[number] for number in other.numbers if number in owners}
            if len(rows) == 1 and pickers.isdisjoint(other.numbers):
                self._take(rows.pop(), other, self._others)
            elif len(rows) > 1:
                self._entangled.update(other.numbers)
            elif not rows and pickers.isdisjoint(other.numbers):
                self._crossing += [(each, {}) for each in big_m_forms(other.constraint)]
        self._drop_idle_tests()
        self._ordered = [sorted(numbers) for numbers in self._numbers]
        self._shapes = [self._shape(row) for row in range(count)]

    def _take(self, row: int, constraint: Any, lists: list[list[Any]]) -> None:
        lists[row].append(constraint)
        self._numbers[row].update(
            constraint.terms if isinstance(constraint, RangedSum) else constraint.numbers
        )

    def _drop_idle_tests(self) -> None:
        """A test that only served constraints between rows, such as an ordering, would set its row apart."""
        linked = {x for linear, _ in self._crossing for x in linear.terms}
        for row, others in enumerate(self._others):
            mentions = dict.fromkeys(self._numbers[row], 0)
            for scope in [*[each.terms for each in self._linears[row]], *[each.numbers for each in others]]:
                for number in scope:
                    mentions[number] += 1
            for other in others[::-1]:
                truth = other.numbers[-1]
                is_test = isinstance(getattr(other.constraint, "truth", True), Variable)
                if is_test and mentions[truth] == 1 and truth not in linked and truth in self._owners:
                    others.remove(other)
                    self._numbers[row].remove(truth)
                    if truth in self._entangled:
                        self._entangled.update(other.numbers)

    def _shape(self, row: int) -> tuple[Hashable, ...]:
        """Equal for rows that have the same constraints, place by place."""
        self._tick()
        reading, numbers = self._reading, self._ordered[row]
        places = {number: place for place, number in enumerate(numbers)}
        return (
            tuple(
                [
                    (x.values, x.kind, None if x.index in self._owners else x)
                    for x in map(reading.variables.__getitem__, numbers)
                ]
            ),
            frozenset(
                [
                    (frozenset([(places[x], w) for x, w in each.terms.items()]), each.low, each.high)
                    for each in self._linears[row]
                ]
            ),
            frozenset(
                [
                    (type(each.constraint), substituted(each.constraint.args, lambda x: str(places[x.index])))
                    for each in self._others[row]
                ]
            ),
        )

    def packing(self, least_rows: int) -> Packing:
        """With the links that span so many rows, or none."""
        links: list[RangedSum] = []
        features: list[list[tuple[int, int, int]]] = [[] for _ in self._ordered]
        places = [{number: place for place, number in enumerate(numbers)} for numbers in self._ordered]
        entangled = set(self._entangled)
        compared = {row for _, by_row in self._crossing if _compares(by_row) for row in by_row}
        # In the master, an order of the rows would make each one unlike the others.
        is_ordered = 2 * len(compared) > len(self._ordered)
        for linear, by_row in self._crossing:
            if 0 < len(by_row) < least_rows or (is_ordered and _compares(by_row)):
                entangled.update(linear.terms)
                continue
            shared = {x: weight for x, weight in linear.terms.items() if x not in self._owners}
            # Rows add to a link, rather than take from it.
            sign = -1 if by_row and all(w < 0 for terms in by_row.values() for _, w in terms) else 1
            for row, terms in by_row.items():
                features[row] += [(places[row][x], len(links), sign * weight) for x, weight in terms]
            low, high = [None if side is None else sign * side for side in (linear.low, linear.high)][::sign]
            links.append(RangedSum({x: sign * weight for x, weight in shared.items()}, low, high))
        members: dict[tuple[Hashable, ...], list[int]] = {}
        for row, shape in enumerate(self._shapes):
            members.setdefault((*shape, frozenset(features[row])), []).append(row)
        self._check_size({link for terms in features for _, link, _ in terms})
        if len(members) > _MOST_GROUPS or not self._are_alike(len(members), features):
            aspects = zip(_ASPECTS, zip(*members, strict=True), strict=True)
            differing = [aspect for aspect, values in aspects if len(set(values)) > 1]
            raise NoPacking(f"the rows differ in {' and in '.join(differing)}")
        groups = []
        for rows in members.values():
            first = rows[0]
            group = Group(self._reading, self._ordered[first], self._linears[first], self._others[first])
            group.rows = [self._ordered[row] for row in rows]
            group.shared = {place: x for place, x in enumerate(self._ordered[first]) if x not in self._owners}
            group.unplaced.update(group.shared)
            for place, link, weight in sorted(features[first]):
                group.features.setdefault(place, {})[link] = weight
            groups.append(group)
        return Packing(self._reading, groups, links, entangled & self._owners.keys())

    def _check_size(self, links: set[int]) -> None:
        if len(links) < 2:
            raise NoPacking(f"{'only one' if links else 'no'} sum runs across rows")
        if len(links) > _MOST_LINKS:
            raise NoPacking(f"{len(links)} sums run across rows, and the limit is {_MOST_LINKS}")
        if not any(self._linears):
            raise NoPacking("no row has a sum of its own, such as a capacity")

    def _are_alike(self, group_count: int, features: list[list[tuple[int, int, int]]]) -> bool:
        """Rows must repeat, or share several links and each be a knapsack or have a run length."""
        if 2 * group_count <= len(features) + 1 and group_count < len(features):
            return True
        spans = Counter([link for each in features for link in {link for _, link, _ in each}])
        if sum([2 * rows > len(features) for rows in spans.values()]) < _FEWEST_ITEMS:
            return False
        if all(sum([x in self._reading.products for x in numbers]) > 2 for numbers in self._ordered):
            return True
        return len(features) > 2 and 2 * sum(map(_weighs_unevenly, self._linears)) > len(features)


def _compares(by_row: dict[int, list[tuple[int, int]]]) -> bool:
    """Whether a sum sets one row against another."""
    return len(by_row) == 2 and len({sum([w for _, w in terms]) > 0 for terms in by_row.values()}) == 2


def _weighs_unevenly(linears: list[RangedSum]) -> bool:
    return any(len(each.terms) >= _FEWEST_ITEMS and len(set(each.terms.values())) > 2 for each in linears)
