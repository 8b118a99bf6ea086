"""A feasible warm start is the first solution, whatever order of symmetric rows it has."""

import random
from itertools import chain
from pathlib import Path

import pytest

from fzn_multiset.api import solve
from tests.support.harness import EFFORT
from tests.support.texts import GUARD_MS

WAYS = [
    {},
    {"learning": False},
    {"processes": 2, "patience": 0},
    {"patience": 0},
    {"lp": "on", "patterns": "on"},
]


def first_of(**arguments):
    with solve(intermediate=True, verify=True, free_search=True, time_limit_ms=GUARD_MS, **arguments) as run:
        return next(run), run.statistics


@pytest.mark.parametrize("way", WAYS)
def test_an_optimal_plan_on_interchangeable_bars_comes_first(flattened, way):
    assert (
        first_of(path=flattened(Path(__file__).parent / "cases/warm_start_lost.mzn"), **way)[0].objective
        == 123670
    )


def bags(start, goal):
    """Four interchangeable multisets of three items, with at most five copies of each element in all."""
    names = [[f"x{row}{element}" for element in range(3)] for row in range(4)]
    lines = [f"var 0..3: {name} :: output_var;" for row in names for name in row] + ["var 0..99: z;"]
    lines += [f"constraint fzn_mset_card([{','.join(row)}], 3);" for row in names]
    lines += [
        f"constraint int_lin_le([1,1,1,1], [{','.join(each)}], 5);" for each in zip(*names, strict=True)
    ]
    lines.append(f"constraint int_lin_eq({[1, 2, 3] * 4 + [-1]}, [{','.join(chain(*names))},z], 0);")
    hint = f"warm_start([{','.join(start)}], {list(start.values())})"
    return "\n".join([*lines, f"solve :: {hint} {goal};"])


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("goal", ["satisfy", "minimize z"])
def test_any_feasible_start_comes_first_whole_or_in_part(goal, way):
    for seed in range(8 * EFFORT):
        rng = random.Random(seed)
        items = rng.sample([0, 1, 2] * 5, 12)
        start = {
            f"x{row}{each}": items[3 * row : 3 * row + 3].count(each) for row in range(4) for each in range(3)
        }
        start = dict(rng.sample(sorted(start.items()), 12 if seed % 2 else 5))
        first, statistics = first_of(text=bags(start, goal), **way)
        assert start.items() <= first.values.items() and statistics["symmetricMultisets"] == 4


@pytest.mark.parametrize("way", WAYS)
def test_a_start_that_cannot_be_completed_costs_no_answer(way):
    run = solve(text=bags({"x00": 3, "x10": 3}, "minimize z"), verify=True, time_limit_ms=GUARD_MS, **way)
    assert ([each.objective for each in run], run.status) == ([21], "OPTIMAL_SOLUTION")
