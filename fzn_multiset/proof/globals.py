"""The global constraints, as terms that are 1 where they hold and else 0.

Each has a plain test that shows it to be 0 throughout the bounds. On fixed arguments, it is exact.
"""

from __future__ import annotations

from itertools import islice

from fzn_multiset.proof.terms import ENDLESS, Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable, Iterator
    from typing import Any


class _Global(Term):
    def least(self) -> int:
        return 0

    def most(self) -> int:
        return 0 if self.is_violated() else 1

    def is_violated(self) -> bool:
        raise NotImplementedError


def _values(x: Term, start: Any = -ENDLESS) -> Iterator[int]:
    """In rising order. The term or the start must give a lower bound."""
    value, high = x.next_value(max(x.lower(), start)), x.upper()
    while value <= high and value != ENDLESS:
        yield value
        value = x.next_value(value + 1)


class Distinct(_Global):
    """No two arguments are equal, unless they are one of the numbers."""

    def is_violated(self) -> bool:
        if _has_twins(self.args, self.numbers):
            return True
        # An argument with as many values as there are arguments always finds a free one.
        count = len(self.args)
        domains = [list(islice(_values(x), count)) for x in self.args if x.lower() != -ENDLESS]
        excepted = set(self.numbers)
        return not _has_matching(
            [each for each in domains if len(each) < count and excepted.isdisjoint(each)]
        )


def _has_twins(args: Iterable[Term], excepted: Container[int]) -> bool:
    fixed = [low for x in args if (low := x.lower()) == x.upper() and low not in excepted]
    return len(set(fixed)) < len(fixed)


def _has_matching(domains: list[list[int]]) -> bool:
    """Whether each domain can have a value of its own, by augmenting paths."""
    owners: dict[int, int] = {}
    taken: dict[int, int] = {}
    for start in range(len(domains)):
        reached_from: dict[int, int] = {}
        waiting, free = [start], None
        while waiting and free is None:
            domain = waiting.pop()
            for value in domains[domain]:
                if value not in reached_from:
                    reached_from[value] = domain
                    if value not in owners:
                        free = value
                        break
                    waiting.append(owners[value])
        if free is None:
            return False
        while free is not None:
            domain = owners[free] = reached_from[free]
            taken[domain], free = free, taken.get(domain)
    return True


class Subcircuit(_Global):
    """The arguments are the successors of nodes that count from the number.

    They are a permutation, in which the nodes that are not their own successors form one cycle.
    """

    def is_violated(self) -> bool:
        if _has_twins(self.args, ()):
            return True
        first, count = self.numbers[0], len(self.args)
        arcs = [
            [value - first for value in islice(_values(x, first), count) if value < first + count]
            for x in self.args
        ]
        owners = {targets[0]: node for node, targets in enumerate(arcs) if len(targets) == 1}
        arcs = [[to for to in targets if owners.get(to, node) == node] for node, targets in enumerate(arcs)]
        required = [node for node, targets in enumerate(arcs) if node not in targets]
        backwards: list[list[int]] = [[] for _ in arcs]
        for node, targets in enumerate(arcs):
            for target in targets:
                backwards[target].append(node)
        is_connected = all(_reached(each, required[:1]).issuperset(required) for each in (arcs, backwards))
        return not (is_connected and _has_matching(arcs))


def _reached(arcs: list[list[int]], starts: Iterable[int]) -> set[int]:
    seen = set(starts)
    waiting = list(seen)
    while waiting:
        new = set(arcs[waiting.pop()]) - seen
        seen |= new
        waiting += new
    return seen


class Cumulative(_Global):
    """The arguments are a start, a duration and a usage for each of at least one task, and then a capacity.

    No duration, usage or capacity is negative, and the running tasks never use more than the capacity.
    """

    def is_violated(self) -> bool:
        *parts, capacity = self.args
        room = capacity.upper()
        if min(x.upper() for x in (*parts[1::3], *parts[2::3], capacity)) < 0:
            return True
        # Each as its earliest start, latest start, least duration and least usage.
        tasks = [
            (start.lower(), start.upper(), duration.lower(), usage.lower())
            for start, duration, usage in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
            if duration.lower() > 0 and usage.lower() > 0
        ]
        if any(usage > room for *_, usage in tasks):
            return True
        tasks = [task for task in tasks if task[0] != -ENDLESS and task[1] != ENDLESS]
        return _has_no_start(tasks, room) or _is_overloaded(tasks, room)


Task = tuple[int, int, int, int]


def _has_no_start(tasks: list[Task], room: int) -> bool:
    """Whether some task fits nowhere among the parts of the others that run wherever those start."""
    changes: dict[int, int] = {}
    for earliest, latest, duration, usage in tasks:
        if latest < earliest + duration:
            changes[latest] = changes.get(latest, 0) + usage
            changes[earliest + duration] = changes.get(earliest + duration, 0) - usage
    times, load, profile = sorted(changes), 0, []
    for place in range(1, len(times)):
        load += changes[times[place - 1]]
        if load > room:
            return True
        profile.append((times[place - 1], times[place], load))
    for earliest, latest, duration, usage in tasks:
        start = earliest
        for begin, end, load in profile:
            is_its_own = latest <= begin and end <= earliest + duration
            if load + usage > room and not is_its_own and begin < start + duration and start < end:
                start = end
        if start > latest:
            return True
    return False


def _is_overloaded(tasks: list[Task], room: int) -> bool:
    """Whether the tasks that lie within some window need more than it holds."""
    by_end = sorted(tasks, key=lambda task: task[1] + task[2])
    for begin in {task[0] for task in tasks}:
        energy = 0
        for earliest, latest, duration, usage in by_end:
            if earliest >= begin:
                energy += duration * usage
                if energy > room * (latest + duration - begin):
                    return True
    return False
