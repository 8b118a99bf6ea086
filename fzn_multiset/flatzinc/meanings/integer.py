"""The integer builtins."""

from fzn_multiset.flatzinc.meanings import define

Ints = tuple[int, ...]

ONE_COEFFICIENT_A_TERM = (
    lambda coefficients, terms, total: len(coefficients) == len(terms),
    "the coefficients and the variables differ in number",
)


def weighted_sum(coefficients: Ints, terms: Ints) -> int:
    return sum([coefficient * term for coefficient, term in zip(coefficients, terms, strict=True)])


def _quotient(x: int, y: int) -> int:
    """Division that rounds towards zero."""
    return x // y if (x < 0) == (y < 0) else -(-x // y)


@define("int_eq", "var int, var int", reif=True)
def int_eq(x: int, y: int) -> bool:
    return x == y


@define("int_ne", "var int, var int", reif=True)
def int_ne(x: int, y: int) -> bool:
    return x != y


@define("int_le", "var int, var int", reif=True)
def int_le(x: int, y: int) -> bool:
    return x <= y


@define("int_lt", "var int, var int", reif=True)
def int_lt(x: int, y: int) -> bool:
    return x < y


@define("int_lin_eq", "int[], var int[], int", reif=True, requires=ONE_COEFFICIENT_A_TERM)
def int_lin_eq(coefficients: Ints, terms: Ints, total: int) -> bool:
    return weighted_sum(coefficients, terms) == total


@define("int_lin_ne", "int[], var int[], int", reif=True, requires=ONE_COEFFICIENT_A_TERM)
def int_lin_ne(coefficients: Ints, terms: Ints, total: int) -> bool:
    return weighted_sum(coefficients, terms) != total


@define("int_lin_le", "int[], var int[], int", reif=True, requires=ONE_COEFFICIENT_A_TERM)
def int_lin_le(coefficients: Ints, terms: Ints, total: int) -> bool:
    return weighted_sum(coefficients, terms) <= total


@define("int_abs", "var int, var int")
def int_abs(x: int, y: int) -> bool:
    return abs(x) == y


@define("int_plus", "var int, var int, var int")
def int_plus(x: int, y: int, z: int) -> bool:
    return x + y == z


@define("int_times", "var int, var int, var int")
def int_times(x: int, y: int, z: int) -> bool:
    return x * y == z


@define("int_div", "var int, var int, var int")
def int_div(x: int, y: int, z: int) -> bool:
    return y != 0 and _quotient(x, y) == z


@define("int_mod", "var int, var int, var int")
def int_mod(x: int, y: int, z: int) -> bool:
    return y != 0 and x - y * _quotient(x, y) == z


@define("int_pow", "var int, var int, var int")
@define("int_pow_fixed", "var int, int, var int")
def int_pow(x: int, y: int, z: int) -> bool:
    """A negative exponent gives `1 div pow(x, -y)`."""
    if x == 0:
        return y >= 0 and z == (y == 0)
    if abs(x) == 1:
        return z == (x if y % 2 else 1)
    if y < 0:
        return z == 0
    # |x| is at least 2, so the power has more than y bits.
    return y < z.bit_length() and z == pow(x, y)


@define("int_min", "var int, var int, var int")
def int_min(x: int, y: int, z: int) -> bool:
    return min(x, y) == z


@define("int_max", "var int, var int, var int")
def int_max(x: int, y: int, z: int) -> bool:
    return max(x, y) == z


@define("array_int_minimum", "var int, var int[]", reif=True)
def array_int_minimum(least: int, xs: Ints) -> bool:
    return min(xs, default=None) == least


@define("array_int_maximum", "var int, var int[]", reif=True)
def array_int_maximum(greatest: int, xs: Ints) -> bool:
    return max(xs, default=None) == greatest


@define("array_int_element", "var int, int[], var int")
@define("array_var_int_element", "var int, var int[], var int")
def element(index: int, xs: tuple[object, ...], y: object) -> bool:
    return 1 <= index <= len(xs) and xs[index - 1] == y
