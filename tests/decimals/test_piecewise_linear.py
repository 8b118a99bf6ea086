"""`piecewise_linear` through the real compiler, against interpolation in exact fractions."""

import random
from fractions import Fraction
from itertools import pairwise

import pytest

from tests.support.harness import EFFORT

INCLUDES = 'include "piecewise_linear.mzn"; include "piecewise_linear_non_continuous.mzn";'


@pytest.fixture
def solutions(minizinc, tmp_path):
    def run(text):
        (tmp_path / "model.mzn").write_text(INCLUDES + text)
        *found, status = minizinc("-a", "--verify", tmp_path / "model.mzn").stdout.split("----------\n")
        assert status == "==========\n"
        return sorted(each.strip() for each in found)

    return run


def cents(amounts):
    return "[" + ", ".join(f"{amount / 100:.2f}" for amount in amounts) + "]"


def equation(call, value):
    """That the call gives exactly this value, in terms that the compiler cannot round."""
    whole, part = divmod(value, 1)
    numbers = [f"fzn_exact({each})" for each in (whole, part.denominator, part.numerator)]
    return "({} - {}) * {} = {}".format(call, *numbers)


@pytest.mark.parametrize(
    ("model", "solution"),
    [
        (
            """var 167419..167424: n; constraint
            piecewise_linear(n, [12703.0, 17037.0, 167424.0], [2387.58, 48772.98, 84529.51]) >= 84529.51;""",
            "n = 167424;",
        ),
        (
            """var 1234560..1234567: n;
            constraint piecewise_linear(n, [0.0], [1234567.0], [0.0], [7654321.0]) = 7654321.0;""",
            "n = 1234567;",
        ),
        (
            "var 0..3: n; constraint piecewise_linear(n, [0, 2], [1, 2], [0, 7], [1, 9]) > 6;",
            "n = 2;",
        ),
        ("var 0..9: n; constraint piecewise_linear(n, 2.0, [7.0, 1.0], [3.0, 0.0]);", "n = 5;"),
    ],
    ids=["last knot", "one segment", "no width", "falling knots"],
)
def test_the_one_solution(solutions, model, solution):
    assert solutions(model) == [solution]


@pytest.mark.parametrize("seed", range(6 * EFFORT))
def test_random_knots(solutions, seed):
    """Large and close knots lose digits in a difference. Many have no common denominator of a usable size."""
    rng = random.Random(seed)
    count = (2, 3, 5, 2, 4, 400)[seed % 6]
    x_base, y_base = (rng.choice([0, -(10**6), 10**11]) for _ in range(2))
    xs = sorted(x_base + each for each in rng.sample(range(10**7), count))
    ys = [y_base + rng.randrange(10**7) for _ in xs]
    starts = [y_base + rng.randrange(10**7) for _ in xs[1:]]
    segment = rng.randrange(count - 1)
    x0, x1 = xs[segment : segment + 2]
    points = [x0, x1, rng.randint(x0, x1)]
    forms = [
        (f"{cents(xs)}, {cents(ys)}", list(pairwise(ys))[segment]),
        (", ".join(map(cents, (xs[:-1], xs[1:], starts, ys[1:]))), (starts[segment], ys[segment + 1])),
    ]
    text = 'var 1..3: i; output ["\\(i)"];'
    for knots, (y0, y1) in forms:
        values = [(y0 + Fraction((y1 - y0) * (x - x0), x1 - x0)) / 100 for x in points]
        call = f"piecewise_linear({cents(points)}[i], {knots})"
        text += "".join(
            f"constraint i = {i} -> {equation(call, value)};" for i, value in enumerate(values, 1)
        )
        if count < 10:
            text += f"constraint {equation(f'piecewise_linear({points[2] / 100:.2f}, {knots})', values[2])};"
    assert solutions(text) == ["1", "2", "3"]
