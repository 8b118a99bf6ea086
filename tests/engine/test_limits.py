"""A store has limits only for as long as some bound rests on one."""

import pytest

from fzn_multiset.engine.views import at_most
from fzn_multiset.flatzinc.reader import read_text
from tests.support.harness import load
from tests.support.texts import flatzinc

NOT_NEGATIVE = ["int_le(0,x)", "int_le(0,y)"]


@pytest.mark.parametrize(
    ("rows", "has_limits"),
    [
        ([*NOT_NEGATIVE, "int_lin_le([1,1],[x,y],9)"], False),
        ([*NOT_NEGATIVE, "int_lin_le([1,-1],[x,y],9)"], True),
        # x ends within 0..9, but only since y cannot pass 64 bits.
        ([*NOT_NEGATIVE, f"int_lin_eq([{10**18},-1],[x,y],0)"], True),
    ],
)
def test_propagation_lifts_them_once_every_bound_is_true(rows, has_limits):
    store = load(read_text(flatzinc({"x": "int", "y": "int"}, rows))).problem.store
    assert store.has_limits and store.propagate()
    assert store.has_limits == has_limits


def test_they_stay_once_a_clause_has_rested_on_one():
    """x <= 9 or y lies beyond 64 bits. Later stages and other workers must not hear that x <= 9."""
    loaded = load(read_text(flatzinc({"x": "int", "y": "int"}, [*NOT_NEGATIVE, "int_le(y,x)"])))
    store, (x, y) = loaded.problem.store, loaded.context.views(loaded.model.variables)
    store.add_clause([at_most(x, 9), store.equality(y, 2**70)])
    assert store.propagate() and store.bounds(x) == store.bounds(y) == (0, 9)
    assert store.relied_on_limit and store.has_limits
