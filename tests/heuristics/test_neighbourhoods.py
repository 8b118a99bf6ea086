"""Each kind of neighbourhood improves a solution by itself."""

import random

import pytest

from fzn_multiset.flatzinc.model import Model
from fzn_multiset.model.variables import Annotation
from fzn_multiset.search import neighbourhoods
from fzn_multiset.search.episodes import Episode
from fzn_multiset.search.solver import Solver
from fzn_multiset.search.strategies import improving
from tests.support import planted_models
from tests.support.harness import load


@pytest.mark.parametrize("kind", ["_Parts", "_Values", "_Window", "_Reordering"])
def test_it_shortens_a_poor_schedule(kind, monkeypatch):
    model, _ = planted_models.schedule(random.Random(1))
    starts = tuple(each.value for each in model.outputs)
    search = Annotation("int_search", (starts, Annotation("input_order"), Annotation("indomain_random")))
    model = Model("late", model.variables, model.constraints, (), "minimize", model.objective, (search,))
    solver = Solver(load(model).problem, free=True, learning=True, enumerating=False, seed=0)

    def only_this_kind(self):
        return next(each for each in self._all if type(each).__name__ == kind)

    def episodes():
        yield Episode((), solver.phases)
        yield from improving(solver)

    monkeypatch.setattr(neighbourhoods.Neighbourhoods, "choose", only_this_kind)
    solver._episodes = episodes()
    assert len(list(solver.solutions(3_000_000))) > 1
    assert 30 <= -solver.best <= 36
