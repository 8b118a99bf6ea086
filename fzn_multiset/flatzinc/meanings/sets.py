"""The set builtins."""

from itertools import islice

from fzn_multiset.flatzinc.meanings import define, integer
from fzn_multiset.flatzinc.model import IntSet

Set = frozenset[int]


def _smallest(s: Set, count: int) -> list[int]:
    """The checker's stand-in for a large fixed set yields its elements in order."""
    return list(islice(sorted(s) if isinstance(s, frozenset) else s, count))


define("array_var_set_element", "var int, var set[], var set")(integer.element)


@define("array_set_element", "var int, set[], var set")
def array_set_element(index: int, sets: tuple[IntSet, ...], result: Set) -> bool:
    if not 1 <= index <= len(sets):
        return False
    chosen = sets[index - 1]
    return chosen.size == len(result) and all(value in chosen for value in result)


@define("set_in", "var int, var set", reif=True)
def set_in(x: int, s: Set) -> bool:
    return x in s


@define("set_card", "var set, var int")
def set_card(s: Set, size: int) -> bool:
    return len(s) == size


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
    # Only so many elements can matter, and a fixed set may be too large to list.
    count = min(len(s), len(t)) + 1
    return _smallest(s, count) < _smallest(t, count)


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
