"""A sum long enough to skip terms, in its scans and in its reasons, against enumeration."""

import random
from itertools import combinations_with_replacement
from operator import mul

import pytest

from fzn_multiset.flatzinc.reader import read_text
from tests.support.harness import EFFORT, check_model
from tests.support.texts import flatzinc


@pytest.mark.parametrize("seed", range(4 * EFFORT))
def test_it_keeps_its_solutions_and_gives_true_reasons(seed):
    """At most two items are taken, so the solutions are few. The total is the widest term."""
    rng = random.Random(seed)
    lows = [rng.choice((0, 0, 0, 1, -2)) for _ in range(rng.choice((48, 65)))]
    highs = [low + rng.choice((1, 1, 2)) for low in lows]
    names = [f"x{place}" for place in range(len(lows))]
    weights, others = [[rng.choice((1, 1, -1)) * rng.randint(1, 40) for _ in lows] for _ in range(2)]
    base, limit = sum(map(mul, weights, lows)), sum(map(mul, others, lows)) + rng.randint(-10, 30)
    variables = {name: f"{low}..{high}" for name, low, high in zip(names, lows, highs, strict=True)}
    variables |= {"total": f"{base + 30}..{base + 150}", "b": "bool"}
    xs = ",".join(names)
    rows = [
        f"int_lin_le({[1] * len(lows)},[{xs}],{sum(lows) + 2})",
        f"int_lin_eq({[*weights, -1]},[{xs},total],0)",
        f"int_lin_le_reif({others},[{xs}],{limit},b)",
    ]
    expected = set()
    for taken in combinations_with_replacement(range(-1, len(lows)), 2):
        values = [low + taken.count(place) for place, low in enumerate(lows)]
        total = sum(map(mul, weights, values))
        if total >= base + 30 and all(map(int.__le__, values, highs)):
            expected.add((*values, total, sum(map(mul, others, values)) <= limit))
    assert check_model(read_text(flatzinc(variables, rows)), rng, reasoning="bounds", expected=expected) > 50
