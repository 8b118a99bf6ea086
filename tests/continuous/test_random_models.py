"""Random mixed models against an independent solution in fractions."""

import os
import random

import pytest

from fzn_multiset.continuous.programme import Programme
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.parameters.table import Parameters
from fzn_multiset.solve.session import Session
from tests.continuous.random_models import RandomModel

EFFORT = int(os.environ.get("FZN_MULTISET_TEST_EFFORT", "1"))
MODELS_PER_TEST = 30


def check(seed, **settings):
    model = RandomModel(seed)
    expected, written, warnings = model.suprema(), read_text(model.text()), []
    parameters = Parameters(verify=True, all_solutions=True, **settings)
    session = Session(lambda: written, parameters, warnings.append)
    found, bounds = [], []
    for each in session.solutions():
        found.append(getattr(each, "exact", each))
        bounds.append(session.statistics().get("objectiveBound"))
    if not expected:
        assert (session.status, found) == ("UNSATISFIABLE", []), seed
    elif model.goal == "satisfy":
        assert {(each[0], each[2]) for each in found} == set(expected), seed
        assert session.status == "ALL_SOLUTIONS" or len(found) == len(expected), seed
    else:
        best, is_attained = max(expected.values())
        sign = -1 if model.goal == "minimize" else 1
        gains = [sign * each[written.objective.index] for each in found]
        assert gains == sorted(set(gains)), seed
        assert all(bound is None or sign * bound >= float(best) for bound in bounds), seed
        if best == float("inf"):
            assert session.status == "UNBOUNDED", seed
        elif is_attained:
            assert (session.status, gains[-1]) == ("OPTIMAL_SOLUTION", best), seed
        else:
            assert session.status == "SATISFIED" and gains[-1] < best, seed
            assert f"close to an objective of {float(sign * best)}," in warnings[0], seed


def seeds(group, offset):
    return range(offset + group * MODELS_PER_TEST, offset + (group + 1) * MODELS_PER_TEST)


@pytest.mark.parametrize("group", range(5 * EFFORT))
def test_the_answer_is_exact(group):
    for seed in seeds(group, 0):
        check(seed)


@pytest.mark.parametrize(
    "settings", [{"lp": "off"}, {"learning": False}, {"patience": 0, "turn": 2000}], ids=str
)
@pytest.mark.parametrize("group", range(EFFORT))
def test_the_answer_is_the_same_under_other_settings(group, settings):
    for seed in seeds(group, 10**6 * len(str(settings))):
        check(seed, **settings)


@pytest.mark.parametrize("group", range(2 * EFFORT))
def test_floating_point_only_suggests(group, monkeypatch):
    rng = random.Random(group)

    def nonsense(self, objective, lower, upper):
        return rng.choices([-1, 0, 1], k=len(lower)), rng.randrange(len(lower))

    monkeypatch.setattr(Programme, "_suggestion", nonsense)
    for seed in seeds(group, 10**5):
        check(seed)


@pytest.mark.parametrize("seed", [1232, 1367])
def test_a_solution_far_beyond_the_guessed_bounds(seed):
    check(seed)
