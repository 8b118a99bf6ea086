import pytest

from fzn_multiset.flatzinc.checker import first_violation
from fzn_multiset.flatzinc.reader import read_text
from tests.flatzinc.samples import TEXT

SOLUTION = {"x": 2, "y": 1, "b": True, "s": frozenset({1, 2}), "z": 2}


@pytest.mark.parametrize(
    ("change", "violation"),
    [
        ({}, None),
        ({"x": 6}, "m:8: x = 6 is outside its domain 1..5"),
        ({"y": 2}, "m:9: y = 2 is outside its domain {1,3,5}"),
        ({"b": 1}, "m:10: b = 1 is not of type bool"),
        ({"s": frozenset({1, 4})}, "m:11: s = {1,4} is outside its domain 1..3"),
        ({"z": 3}, "m:12: z = 3 differs from its right-hand side 2"),
        ({"y": 3}, "m:14: int_lin_eq([2, -1], [2, 3], 3) does not hold"),
        ({"b": False}, "m:15: set_in_reif(1, {1,3,5}, false) does not hold"),
        ({"s": frozenset()}, "m:16: array_set_element(1, [1..2, {}], {}) does not hold"),
    ],
)
def test_each_kind_of_violation_is_found(change, violation):
    assert first_violation(read_text(TEXT, "m"), list((SOLUTION | change).values())) == violation


@pytest.mark.parametrize("top", [3, 1000, 10**18])
@pytest.mark.parametrize(
    ("call", "holds"),
    [
        ("set_in(3, 1..TOP)", True),
        ("set_in(2, {0} union 3..TOP)", False),
        ("set_subset(s, 1..TOP)", True),
        ("set_subset(1..TOP, s)", False),
        ("set_superset(2..TOP, s)", False),
        ("set_eq(s, 1..TOP)", False),
        ("set_intersect(s, 2..TOP, {2})", True),
        ("set_intersect(2..TOP, s, {2})", True),
        ("set_diff(s, 2..TOP, {1})", True),
        ("set_card(1..TOP, TOP)", True),
        ("set_lt(s, 1..TOP)", True),
        ("set_le(1..TOP, s)", False),
    ],
)
def test_fixed_sets_of_any_size(call, holds, top):
    model = read_text(
        f"var set of 1..2: s = 1..2; constraint {call.replace('TOP', str(top))}; solve satisfy;"
    )
    assert (first_violation(model, [frozenset({1, 2})]) is None) == holds
