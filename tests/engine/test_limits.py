"""A store has limits only for as long as some bound rests on one."""

import pytest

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
