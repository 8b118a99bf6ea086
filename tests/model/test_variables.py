import random

import pytest

from fzn_multiset.flatzinc.model import Constraint
from fzn_multiset.model.variables import IntSet, Variable


def test_int_set_agrees_with_a_python_set():
    rng = random.Random(1)
    previous, previous_values = IntSet(()), set()
    for _ in range(500):
        ranges = [(lo, lo + rng.randint(-1, 3)) for lo in rng.choices(range(-6, 6), k=rng.randrange(5))]
        values = {value for lo, hi in ranges for value in range(lo, hi + 1)}
        found = IntSet.union_of(ranges)
        assert list(found) == sorted(values) == [value for value in range(-9, 12) if value in found]
        assert (found.size, bool(found)) == (len(values), bool(values))
        assert len(found.ranges) == sum(value - 1 not in values for value in values)
        assert {found} == {IntSet.of(values)}
        assert found.is_subset(previous) == (values <= previous_values)
        assert found.intersection(previous) == IntSet.of(values & previous_values)
        assert (found != previous) == (values != previous_values)
        previous, previous_values = found, values


def test_int_set_is_exact_beyond_64_bits():
    everything = IntSet.interval(-(2**63), 2**63)
    assert everything.size == 2**64 + 1
    assert 2**63 in everything
    assert 2**63 + 1 not in everything


def test_items_are_immutable_and_variables_equal_only_themselves():
    x = Variable(0, "x", "int")
    assert len({x, x, Variable(0, "x", "int")}) == 2
    for item, field in [(x, "domain"), (Constraint("c", ()), "args"), (IntSet(()), "ranges")]:
        with pytest.raises(AttributeError):
            setattr(item, field, None)
