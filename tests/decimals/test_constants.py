"""The rule by which a float constant is read."""

import math
import random
from fractions import Fraction

import pytest

from fzn_multiset.flatzinc.constants import Rounded, read_constant, read_constants, read_domain, read_row


def printed(number):
    """As MiniZinc writes it."""
    return float(f"{number:.16g}")


@pytest.mark.parametrize(
    "text",
    [
        *("0.1", "0.07", "9.95", "-1.99", "1e-09", "6.62607015e-34", "1e+30", "0.333333333333"),
        *("1000.000000001", "1.0000000000001", "0.99999999999999", "1234567890120.01", "9007199254740991.0"),
    ],
)
def test_a_decimal_is_read_as_written(text):
    value = read_constant(float(text))
    assert (value, type(value)) == (Fraction(text), Fraction)


@pytest.mark.parametrize(
    ("computed", "meant"),
    [
        (1 / 3, Fraction(1, 3)),
        (-2 / 7, Fraction(-2, 7)),
        (0.1 * 3, Fraction(3, 10)),
        (1.1 - 1.0, Fraction(1, 10)),
        (0.29 * 100, 29),
        (100.3 - 100.1, Fraction(1, 5)),
        (1000000.1 - 1000000, Fraction(1, 10)),
        (19.99 / 1.19, Fraction(1999, 119)),
        (1 + 0.07 / 12, Fraction(1207, 1200)),
        (1e-20 / 3, Fraction(1, 3 * 10**20)),
        (1234.56 * 7.89, Fraction("9740.6784")),
    ],
)
def test_a_computed_constant_is_what_was_meant(computed, meant):
    assert read_constant(printed(computed)) == meant


def test_random_quotients_and_differences_of_prices():
    draw = random.Random(1)
    for _ in range(1000):
        p, q = draw.randint(1, 99_999), draw.randint(1, 9999)
        assert read_constant(printed(p * (1 / q))) == Fraction(p, q)
        near = p + draw.randint(1, 200)
        assert read_constant(printed(near / 100 - p / 100)) == Fraction(near - p, 100)


def test_an_irrational_constant_moves_no_further_than_its_rounding():
    roots = [printed(math.sqrt(n)) for n in range(2, 1500) if math.isqrt(n) ** 2 != n]
    assert all(abs(read_constant(root) / Fraction(repr(root)) - 1) < 1e-14 for root in roots)
    assert isinstance(read_constant(printed(math.pi)), Rounded)


def test_a_residue_of_cancellation_is_zero_only_among_ordinary_numbers():
    residue = printed(0.1 + 0.2 - 0.3)
    assert read_constants([1.5, residue]) == [Fraction(3, 2), 0]
    assert read_constants([residue])[0] > 0
    assert read_constants([1.5, 1e-15])[1] == Fraction(1, 10**15)
    assert all(read_constants([printed(0.5**k) for k in range(60)]))


def test_only_a_rounded_constant_has_an_allowance():
    assert read_row([1.5], ["x"], 0.7).allowance == 0
    assert 0 < read_row([1.5], ["x"], printed(math.pi)).allowance < 1e-12
    assert read_domain((0.1, math.inf)) == [(Fraction(1, 10), None)]
    ((low, high),) = read_domain((printed(1 / 7), printed(math.e)))
    assert 0 < Fraction(1, 7) - low < 1e-12 and 0 < high - Fraction(math.e) < 1e-12
    assert read_domain((1e-9, 1e6))[0][0] == Fraction(1, 10**9)
    assert read_domain((printed(0.1 + 0.2 - 0.3), 1.0))[0][0] <= 0
