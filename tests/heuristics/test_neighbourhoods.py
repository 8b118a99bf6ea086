"""Each kind of neighbourhood improves a solution by itself."""

import random

import pytest

from fzn_multiset.flatzinc.model import Model
from fzn_multiset.heuristics.lns import neighbourhoods
from fzn_multiset.model.variables import Annotation
from tests.support import planted_models
from tests.support.harness import load, solver_for


@pytest.mark.parametrize("kind", ["_Parts", "_Window", "_Reordering"])
def test_it_shortens_a_poor_schedule(kind, monkeypatch):
    model, _ = planted_models.schedule(random.Random(1))
    starts = tuple(each.value for each in model.outputs)
    search = Annotation("int_search", (starts, Annotation("input_order"), Annotation("indomain_random")))
    model = Model("late", model.variables, model.constraints, (), "minimize", model.objective, (search,))
    solver = solver_for(load(model), only="annotation,lns")

    def only_this_kind(self):
        return next(each for each in self._all if type(each).__name__ == kind)

    monkeypatch.setattr(neighbourhoods.Neighbourhoods, "choose", only_this_kind)
    assert list(solver.solutions(6_000_000)) and solver.tallies()["lns"][1] > 0
    assert 30 <= -solver.shared.best <= 36


def test_keeping_only_the_items_improves_a_poor_cover(monkeypatch):
    solver = solver_for(load(planted_models.covering(random.Random(1))[0]), only="vsids,lns")

    def only_items(self):
        return next(each for each in self._all if isinstance(each, neighbourhoods._Items))

    monkeypatch.setattr(neighbourhoods.Neighbourhoods, "choose", only_items)
    assert list(solver.solutions(2_000_000)) and solver.tallies()["lns"][1] > 0
