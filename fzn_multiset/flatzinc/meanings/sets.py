"""The set builtins."""

from fzn_multiset.flatzinc.meanings import define, integer
from fzn_multiset.flatzinc.unlisted import as_ranges
from fzn_multiset.model.variables import IntSet

Set = frozenset[int]

define("array_var_set_element", "var int, var set[], var set")(integer.element)


@define("array_set_element", "var int, set[], var set")
def array_set_element(index: int, sets: tuple[IntSet, ...], result: Set) -> bool:
    return 1 <= index <= len(sets) and sets[index - 1] == as_ranges(result)


@define("set_in", "var int, var set", reif=True)
def set_in(x: int, s: Set) -> bool:
    return x in s


@define("set_card", "var set, var int")
def set_card(s: Set, size: int) -> bool:
    return as_ranges(s).size == size


@define("set_eq", "var set, var set", reif=True)
def set_eq(s: Set, t: Set) -> bool:
    return s == t


@define("set_ne", "var set, var set", reif=True)
def set_ne(s: Set, t: Set) -> bool:
    return s != t


@define("set_subset", "var set, var set", reif=True)
def set_subset(s: Set, t: Set) -> bool:
    return s <= t


@define("set_superset", "var set, var set", reif=True)
def set_superset(s: Set, t: Set) -> bool:
    return s >= t


@define("set_le", "var set, var set", reif=True)
def set_le(s: Set, t: Set) -> bool:
    return not set_lt(t, s)


@define("set_lt", "var set, var set", reif=True)
def set_lt(s: Set, t: Set) -> bool:
    """Sets are ordered as the sorted lists of their elements: {} < {1} < {1,2} < {2}."""
    # A fixed set may be too large to list, so this looks at the first element that only one holds.
    differences = as_ranges(s ^ t).ranges
    if not differences:
        return False
    first = differences[0][0]
    goes_on = any(high > first for _, high in as_ranges(t if first in s else s).ranges)
    return goes_on if first in s else not goes_on


@define("set_union", "var set, var set, var set")
def set_union(s: Set, t: Set, result: Set) -> bool:
    return s | t == result


@define("set_intersect", "var set, var set, var set")
def set_intersect(s: Set, t: Set, result: Set) -> bool:
    return s & t == result


@define("set_diff", "var set, var set, var set")
def set_diff(s: Set, t: Set, result: Set) -> bool:
    return s - t == result


@define("set_symdiff", "var set, var set, var set")
def set_symdiff(s: Set, t: Set, result: Set) -> bool:
    return s ^ t == result
