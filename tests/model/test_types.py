"""What a type says of its own symmetry is true, for symmetry detection takes its word."""

import random

import pytest

from fzn_multiset.flatzinc.meanings import all_meanings
from fzn_multiset.flatzinc.normaliser import normalise
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.model.constraints import Clause
from tests.support.generators import draw_for
from tests.support.harness import EFFORT, solutions_by_index
from tests.support.texts import flatzinc


def exchanged(constraint):
    """Its fields, after every exchange that the type allows."""
    fields = {name: getattr(constraint, name) for name in constraint.fields}
    is_elementwise = getattr(constraint, "is_elementwise", False)
    for name, kind in constraint.fields.items():
        if kind == "Bag" or (kind == "Counts" and is_elementwise and name != "factors"):
            fields[name] = fields[name][::-1]
        elif kind == "Rows" and is_elementwise:
            fields[name] = tuple(row[::-1] for row in fields[name])
    if constraint.commutes and "rows" in fields:
        fields |= {name: fields[name][::-1] for name in ("rows", "factors") if name in fields}
    elif constraint.commutes:
        fields["x"], fields["y"] = fields["y"], fields["x"]
    return tuple(fields.values())


def test_the_exchanges_that_a_type_allows_keep_its_solutions():
    changed = set()
    for meaning in all_meanings():
        for seed in range(0 if meaning.name.endswith("_imp") else 20 * EFFORT):
            draw = draw_for(meaning, random.Random(f"{meaning} {seed}"), budget=100)
            model = normalise(draw.model([draw.constraint(meaning)]))
            twin = model.copy()
            twin.constraints = []
            for each in model.constraints:
                twin.add(type(each)(*exchanged(each)), each.source)
            if [each.args for each in twin.constraints] != [each.args for each in model.constraints]:
                assert set(solutions_by_index(twin)) == set(solutions_by_index(model)), model.constraints
                changed |= model.types()
    assert len(changed) > 30


def test_a_restated_model_leaves_the_original_and_its_ids_alone():
    model = normalise(read_text(flatzinc({"x": "0..3"}, ["int_le(x, 2)", "int_le(1, x)"])))
    restated = model.copy()
    source = restated.constraints.pop().source
    restated.add(Clause((restated.new_variable("bool"),), ()), source)
    assert [each.id for each in restated.constraints] == [0, 2]
    assert (len(model.constraints), len(model.variables)) == (2, 1)


def test_a_constraint_needs_its_fields():
    with pytest.raises(TypeError, match="Clause does not have 1 fields"):
        Clause(())
