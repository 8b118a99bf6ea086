"""Each multiset propagator alone, so that no other can do its pruning and hide a false reason."""

import itertools
import random

import pytest

from fzn_multiset.encode.builder import Builder
from fzn_multiset.propagators.multiset import tally as tallies
from fzn_multiset.propagators.multiset.capacity import Capacity
from fzn_multiset.propagators.multiset.overlap import Overlap
from fzn_multiset.propagators.multiset.supply import Supply
from tests.support.harness import EFFORT, collect_nogoods

SHAPES = {name: each for name, each in vars(tallies).items() if isinstance(each, tallies.Shape)}
TERM_DEFINITIONS = {
    "EXCESS": lambda a, b: max(0, a + b),
    "MISSING": lambda a, b: a >= 1 and b >= 0,
    "SHARED": lambda a, b: a >= 1 and b >= 1,
    "LEAST": min,
    "GREATEST": max,
    "LEAST_ONCE": lambda a, b: max(-1, min(a, b)),
    "GREATEST_ONCE": lambda a, b: max(-1, a, b),
}


def tally(term):
    def post(builder, rng):
        views = [builder.variable(rng.randint(-2, 0), rng.randint(0, 2)) for _ in range(5)]
        measures = [rng.choice(views) ^ rng.randrange(2) for _ in range(rng.randrange(3))]
        pairs = [tuple(view ^ rng.randrange(2) for view in rng.sample(views, 2)) for _ in range(3)]
        limit, condition = rng.randint(-2, 2), builder.flag()
        tallies.Tally(builder.store, measures, SHAPES[term], pairs, limit, condition, prunes_counts=True)
        return lambda of: (
            not of(condition[0])
            or sum(map(of, measures)) + sum(TERM_DEFINITIONS[term](of(a), of(b)) for a, b in pairs) <= limit
        )

    return post


def capacity(builder, rng):
    counts = [builder.variable(rng.choice((0, 0, 0, 1)), rng.choice((1, 2, 3, 5))) for _ in range(4)]
    least = rng.randint(2, 6)
    cardinality, variety = builder.variable(least, least + 3), builder.variable(1, 3)
    Capacity(builder.store, counts, cardinality, variety, prunes_counts=True)
    return lambda of: (
        of(cardinality) <= sum(map(of, counts)) and of(variety) >= sum(of(x) > 0 for x in counts)
    )


def overlap(builder, rng):
    m, n, high = rng.choice(((3, 2, 2), (2, 3, 3), (3, 3, 1)))
    cells = [builder.variable(0, high) for _ in range(m * n - 1)]
    cells.insert(rng.randrange(m * n), rng.choice([builder.constant(1), *cells]))
    limit = rng.randint(1, 3)
    Overlap(builder.store, cells, m, limit)
    pairs = list(itertools.combinations([cells[row * n : (row + 1) * n] for row in range(m)], 2))
    return lambda of: all(sum(map(min, map(of, x), map(of, y))) <= limit for x, y in pairs)


def supply(builder, rng):
    m, n, high = rng.choice(((2, 2, 3), (2, 3, 1), (3, 2, 1)))
    columns = [[builder.variable(0, high) for _ in range(m)] for _ in range(n)]
    factors = [builder.variable(low, low + rng.randint(0, 2)) for low in rng.choices(range(4), k=m)]
    results = [builder.variable(low, low + rng.randrange(2)) for low in rng.choices(range(2 + 2 * high), k=n)]
    limits = [rng.randint(1, n * high) for _ in range(m)] + [rng.randint(n - 1, n) for _ in range(m)]
    measures = [builder.variable(limit - (rng.random() < 0.3), limit) for limit in limits]
    Supply(builder.store, [cell for column in columns for cell in column], factors, results, measures)

    def holds(of):
        rows = [[of(cell) for cell in row] for row in zip(*columns, strict=True)]
        used = [sum(row) for row in rows] + [sum(map(bool, row)) for row in rows]
        supplied = [sum(of(x) * of(k) for x, k in zip(column, factors, strict=True)) for column in columns]
        return all(
            a <= b for a, b in zip([*used, *map(of, results)], [*map(of, measures), *supplied], strict=True)
        )

    return holds


POSTERS = {"capacity": capacity, "overlap": overlap, "supply": supply} | {
    term: tally(term) for term in SHAPES
}


@pytest.mark.parametrize("name", POSTERS)
def test_no_reason_excludes_an_assignment_that_meets_the_definition(name):
    checked = 0
    for seed in range(30 * EFFORT):
        rng = random.Random(seed)
        builder = Builder()
        holds = POSTERS[name](builder, rng)
        store = builder.store
        domains = [
            range(low, high + 1) for low, high in map(store.bounds, range(0, 2 * store.variable_count, 2))
        ]
        solutions = [
            [side for value in values for side in (value, -value)] for values in itertools.product(*domains)
        ]
        solutions = [values for values in solutions if holds(values.__getitem__)]
        assert store.propagate() or not solutions
        root = [store.bounds(view)[0] for view in range(2 * store.variable_count)]
        assert all(value >= low for values in solutions for value, low in zip(values, root, strict=True))
        for nogood in collect_nogoods(store, rng, dives=30):
            assert not any(all(values[view] >= bound for view, bound in nogood) for values in solutions), seed
            checked += bool(solutions)
    assert checked > 50
