"""The Boolean builtins. With false as 0 and true as 1, many are their integer namesakes."""

from fzn_multiset.flatzinc.meanings import define, integer

Bools = tuple[bool, ...]

define("bool2int", "var bool, var int")(integer.int_eq)
define("bool_eq", "var bool, var bool", reif=True)(integer.int_eq)
define("bool_le", "var bool, var bool", reif=True)(integer.int_le)
define("bool_lt", "var bool, var bool", reif=True)(integer.int_lt)
define("bool_not", "var bool, var bool")(integer.int_ne)
define("bool_xor", "var bool, var bool")(integer.int_ne)
define("bool_lin_eq", "int[], var bool[], var int", requires=integer.ONE_COEFFICIENT_A_TERM)(
    integer.int_lin_eq
)
define("bool_lin_le", "int[], var bool[], int", requires=integer.ONE_COEFFICIENT_A_TERM)(integer.int_lin_le)
define("array_bool_element", "var int, bool[], var bool")(integer.element)
define("array_var_bool_element", "var int, var bool[], var bool")(integer.element)


@define("bool_and", "var bool, var bool, var bool")
def bool_and(x: bool, y: bool, result: bool) -> bool:
    return (x and y) == result


@define("bool_or", "var bool, var bool, var bool")
def bool_or(x: bool, y: bool, result: bool) -> bool:
    return (x or y) == result


@define("bool_xor", "var bool, var bool, var bool")
def bool_xor(x: bool, y: bool, result: bool) -> bool:
    return (x != y) == result


@define("bool_clause", "var bool[], var bool[]", reif=True)
def bool_clause(positive: Bools, negative: Bools) -> bool:
    return any(positive) or not all(negative)


@define("array_bool_and", "var bool[], var bool")
def array_bool_and(xs: Bools, result: bool) -> bool:
    return all(xs) == result


@define("array_bool_or", "var bool[], var bool")
def array_bool_or(xs: Bools, result: bool) -> bool:
    return any(xs) == result


@define("array_bool_xor", "var bool[]")
def array_bool_xor(xs: Bools) -> bool:
    return sum(xs) % 2 == 1
