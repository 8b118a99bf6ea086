"""Solutions and reasons on models large enough for the counting rules to fire."""

import random

import pytest

from tests.support.harness import EFFORT, check_model, load
from tests.support.models import Matrix, exact_solutions


def one_multiset(matrix, rng):
    width = rng.randint(4, 5)
    row = tuple(matrix.new(rng.choice((0, 0, 0, 1)), rng.randint(1, 4), False) for _ in range(width))
    matrix.card(row, rng.randint(0, 7), rng.randint(7, 12))
    matrix.variety(row, rng.randint(0, 2), rng.randint(2, width))


def supply(matrix, rng):
    m, n, high = rng.choice(((2, 3, 2), (2, 3, 2), (2, 2, 4), (3, 2, 2), (2, 4, 1)))
    matrix.add_rows(m, n, high)
    factors = tuple(matrix.new(low, low + 1, False) for low in (rng.randint(0, 5) for _ in range(m)))
    for row in matrix.rows:
        matrix.card(row, 0, rng.randint(2, n * high - 1))
        matrix.variety(row, 0, rng.randint(n - 1, n))
    matrix.cover(factors, [rng.randint(0, 3 * high) for _ in range(n)])


def packing(matrix, rng):
    m, n, high = rng.choice(((3, 3, 1), (2, 5, 1), (2, 3, 2), (3, 3, 1)))
    matrix.add_rows(m, n, high)
    for row in matrix.rows:
        matrix.variety(row, rng.randint(0, 2), n)
    matrix.post("fzn_mset_overlap_at_most", sum(matrix.rows, ()), m, rng.randint(1, 2))


@pytest.mark.parametrize("build", [one_multiset, supply, packing])
def test_solutions_and_reasons(build):
    reasons = 0
    for seed in range(10 * EFFORT):
        rng = random.Random(seed)
        matrix = Matrix(rng, plain=False)
        build(matrix, rng)
        model = matrix.draw.model(matrix.constraints)
        reasons += check_model(model, rng, expected=set(exact_solutions(model)), dives=30)
    assert reasons > 500


def test_prices_refute_what_bounds_cannot():
    """Three demands of 6, from factors 5 and 4, take two items each. The rows hold five."""
    matrix = Matrix(random.Random(0), plain=False)
    matrix.add_rows(2, 3, 3)
    matrix.card(matrix.rows[0], 3, 3)
    matrix.card(matrix.rows[1], 2, 2)
    matrix.cover((5, 4), [6, 6, 6])
    model = matrix.draw.model(matrix.constraints)
    assert load(model, reasoning="variety").problem.store.propagate()
    assert not load(model, reasoning="full").problem.store.propagate()
