"""The float builtins, exactly. A variable's value is a Fraction, and a constant is as the reader gave it."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import inf
from typing import Any

from fzn_multiset.flatzinc.constants import is_constant, read_constant, read_constants, read_domain, read_row
from fzn_multiset.flatzinc.meanings import define
from fzn_multiset.flatzinc.meanings.integer import ONE_COEFFICIENT_A_TERM

Real = Any
Reals = Sequence[Real]

_SIGNS = {"eq": (0,), "ne": (-1, 1), "le": (-1, 0), "lt": (-1,), "ge": (0, 1), "gt": (1,)}
# Their values are irrational almost everywhere, so they are read only to be refused by name.
IRRATIONAL = (
    *("sqrt", "exp", "ln", "log10", "log2"),
    *(f"{arc}{name}{kind}" for arc in ("", "a") for name in ("sin", "cos", "tan") for kind in ("", "h")),
)


def _exact(x: Real) -> Fraction:
    value: Fraction = read_constant(x) if is_constant(x) else x
    return value


def _sign(weights: Reals, terms: Reals, total: Real) -> int:
    """Of the weighted sum less the total."""
    row = read_row(weights, terms, total)
    excess = sum([weight * term for weight, term in row.terms], row.constant)
    return 0 if abs(excess) <= row.allowance else 1 if excess > 0 else -1


def _equal(x: Real, y: Real) -> bool:
    return _sign((1, -1), (x, y), 0) == 0


def _define_comparisons(relation: str, signs: tuple[int, ...]) -> None:
    define(f"float_{relation}", "var float, var float", reif=True)(
        lambda x, y: _sign((1, -1), (x, y), 0) in signs
    )
    define(
        f"float_lin_{relation}", "float[], var float[], float", reif=True, requires=ONE_COEFFICIENT_A_TERM
    )(lambda weights, terms, total: _sign(weights, terms, total) in signs)


def _refused(x: Real, y: Real) -> bool:
    raise AssertionError("a model with an irrational function has no solution to check")


for _relation, _signs in _SIGNS.items():
    _define_comparisons(_relation, _signs)
for _name in IRRATIONAL:
    define(f"float_{_name}", "var float, var float")(_refused)


@define("int_as_float", "var int, var float")
@define("int2float", "var int, var float")
def int2float(x: int, y: Real) -> bool:
    return _equal(x, y)


@define(
    "float_dom", "var float, float[]", requires=(lambda x, ends: len(ends) % 2 == 0, "a range lacks its end")
)
def float_dom(x: Real, ends: Reals) -> bool:
    ranges = read_domain(tuple(ends))
    return any((-inf if lo is None else lo) <= _exact(x) <= (inf if hi is None else hi) for lo, hi in ranges)


@define("float_in", "var float, float, float", reif=True)
def float_in(x: Real, lo: Real, hi: Real) -> bool:
    return _sign((1, -1), (lo, x), 0) <= 0 and _sign((1, -1), (x, hi), 0) <= 0


@define("float_if_present", "var float, var float, var bool")
def float_if_present(x: Real, y: Real, present: bool) -> bool:
    """y is the value of an optional float. While that is absent, the solver need only try one value."""
    return not present or _equal(x, y)


@define("float_plus", "var float, var float, var float")
def float_plus(x: Real, y: Real, z: Real) -> bool:
    return _sign((1, 1, -1), (x, y, z), 0) == 0


@define("float_times", "var float, var float, var float")
def float_times(x: Real, y: Real, z: Real) -> bool:
    return _equal(_exact(x) * _exact(y), z)


@define("float_div", "var float, var float, var float")
def float_div(x: Real, y: Real, z: Real) -> bool:
    return y != 0 and _equal(_exact(x) / _exact(y), z)


@define("float_pow", "var float, var float, var float")
def float_pow(x: Real, y: Real, z: Real) -> bool:
    """Only for whole exponents."""
    return _exact(y).denominator == 1 and (x != 0 or y >= 0) and _equal(_exact(x) ** int(_exact(y)), z)


@define("float_abs", "var float, var float")
def float_abs(x: Real, y: Real) -> bool:
    return _equal(abs(_exact(x)), y)


def _define_extremes(short: str, long: str, extreme: Callable[..., Fraction]) -> None:
    def of_array(result: Real, xs: Reals) -> bool:
        return bool(xs) and _equal(extreme(map(_exact, xs)), result)

    define(f"array_float_{long}", "var float, var float[]", reif=True)(of_array)
    define(f"float_{short}", "var float, var float, var float")(lambda x, y, z: of_array(z, (x, y)))


_define_extremes("min", "minimum", min)
_define_extremes("max", "maximum", max)


@define("array_float_element", "var int, float[], var float")
def fixed_element(index: int, xs: Reals, y: Real) -> bool:
    return 1 <= index <= len(xs) and _equal(read_constants(xs)[index - 1], y)


@define("array_var_float_element", "var int, var float[], var float")
def element(index: int, xs: Reals, y: Real) -> bool:
    return 1 <= index <= len(xs) and _equal(_exact(xs[index - 1]), y)
