"""The global constraints, whose names start with `fzn_`.

FlatZinc arrays have one dimension and start at 1, so a name that ends in `_from` also takes the first index.
"""

from fzn_multiset.flatzinc.meanings import define
from fzn_multiset.model.variables import IntSet

Ints = tuple[int, ...]

_ONE_DURATION_A_TASK = (
    lambda starts, durations: len(starts) == len(durations),
    "the arrays differ in length",
)


@define("fzn_assume", "var bool[]")
def assume(assumptions: tuple[bool, ...]) -> bool:
    return all(assumptions)


@define("fzn_all_different_int", "var int[]")
def all_different(xs: Ints) -> bool:
    return len(set(xs)) == len(xs)


@define("fzn_alldifferent_except", "var int[], set")
def all_different_except(xs: Ints, excepted: IntSet) -> bool:
    return all_different(tuple([x for x in xs if x not in excepted]))


@define("fzn_inverse_from", "var int[], int, var int[], int")
def inverse(xs: Ints, first_x: int, ys: Ints, first_y: int) -> bool:
    return set(enumerate(xs, first_x)) == {(y, index) for index, y in enumerate(ys, first_y)}


@define("fzn_subcircuit_from", "var int[], int")
def subcircuit(xs: Ints, first: int) -> bool:
    if sorted(xs) != list(range(first, first + len(xs))):
        return False
    moved = [node for node, successor in enumerate(xs, first) if successor != node]
    tour = moved[:1]
    while tour and xs[tour[-1] - first] != tour[0]:
        tour.append(xs[tour[-1] - first])
    return len(tour) == len(moved)


@define("fzn_circuit_from", "var int[], int")
def circuit(xs: Ints, first: int) -> bool:
    return subcircuit(xs, first) and all(successor != node for node, successor in enumerate(xs, first))


@define(
    "fzn_table_rows",
    "var int[], int[]",
    requires=(
        lambda xs, cells: len(xs) > 0 and len(cells) % len(xs) == 0,
        "the table needs at least one variable, and whole rows",
    ),
)
def table(xs: Ints, cells: Ints) -> bool:
    return any(cells[first : first + len(xs)] == xs for first in range(0, len(cells), len(xs)))


def _is_automaton(xs: object, first: int, width: int, cells: Ints, start: int, accepting: IntSet) -> bool:
    if width < 1 or len(cells) % width:
        return False
    states = len(cells) // width
    return 1 <= start <= states and min(cells) >= 0 and max(cells) <= states


@define(
    "fzn_regular_from",
    "var int[], int, int, int[], int, set",
    requires=(_is_automaton, "the transitions need whole rows, and they and the start must name states"),
)
def regular(xs: Ints, first: int, width: int, cells: Ints, state: int, accepting: IntSet) -> bool:
    """`cells` has a row for each state from 1, and `width` symbols from `first`. State 0 rejects."""
    for x in xs:
        state = cells[(state - 1) * width + x - first] if 0 <= x - first < width else 0
        if state == 0:
            return False
    return state in accepting


@define(
    "fzn_cumulative",
    "var int[], var int[], var int[], var int",
    requires=(
        lambda starts, durations, usages, capacity: len(starts) == len(durations) == len(usages),
        "the arrays differ in length",
    ),
)
def cumulative(starts: Ints, durations: Ints, usages: Ints, capacity: int) -> bool:
    if starts and min(*durations, *usages, capacity) < 0:
        return False
    changes = [(start, usage) for start, usage in zip(starts, usages, strict=True)]
    changes += [(s + d, -usage) for s, d, usage in zip(starts, durations, usages, strict=True)]
    load = 0
    for _, change in sorted(changes):
        load += change
        if load > capacity:
            return False
    return True


@define("fzn_disjunctive_strict", "var int[], var int[]", requires=_ONE_DURATION_A_TASK)
def disjunctive_strict(starts: Ints, durations: Ints) -> bool:
    tasks = sorted(zip(starts, durations, strict=True))
    return min(durations, default=0) >= 0 and all(
        sum(tasks[place - 1]) <= tasks[place][0] for place in range(1, len(tasks))
    )


@define("fzn_disjunctive", "var int[], var int[]", requires=_ONE_DURATION_A_TASK)
def disjunctive(starts: Ints, durations: Ints) -> bool:
    return cumulative(starts, durations, (1,) * len(starts), 1)


@define("fzn_lex_order", "var int[], var int[], bool")
def lex_order(xs: Ints, ys: Ints, strict: bool) -> bool:
    return xs < ys if strict else xs <= ys


@define(
    "fzn_global_cardinality",
    "var int[], int[], var int[]",
    requires=(lambda xs, cover, counts: len(cover) == len(counts), "the values and counts differ in number"),
)
def global_cardinality(xs: Ints, cover: Ints, counts: Ints) -> bool:
    return tuple([xs.count(value) for value in cover]) == counts and sum(counts) <= len(xs)
