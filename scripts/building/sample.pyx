# Never run: it only makes Cython write the helpers that many modules need. See helpers.py.

from libc.stdint cimport int32_t, int64_t

from os import path

cdef extern from *:
    ctypedef class builtins.Exception [object PyBaseExceptionObject, check_size ignore]:
        pass


cdef class Base:
    cdef object held

    def __init__(self, int32_t narrow, int64_t wide, int plain, Py_ssize_t size, list items, *, flag):
        self.held = narrow, wide, plain

    cpdef int overridable(self) except -1:
        return 0

    cdef int silent(self) noexcept:
        return self.held


cdef class Derived(Exception):
    cdef object more


cdef class Final:
    def __cinit__(self, first):
        pass


class Plain:
    pass


def containers(thing, list items, tuple pair, dict table, set members, Py_ssize_t place):
    cdef Base base = thing
    cdef list checked = thing()
    first, second = thing
    items.append(thing[place] + items[place] + pair[place] + thing[first] + table[first])
    items.extend([each() for each in thing])
    items += [first in members, first in table, table.get(first), table.setdefault(first, second)]
    items += [items.pop(), items[1:place], thing[1:], frozenset(thing), int(thing), abs(thing), str(thing)]
    thing[place] = thing.name = thing.append(first)
    for key, value in table.items():
        thing(key, named=value).method(value)
    try:
        return path, sorted(each for each in items), any(each for each in items), lambda: first
    except ValueError:
        raise KeyError(f"{first} and {second}") from None


def generator(items):
    yield items


def arithmetic(a, b, i: int, j: int):
    return a + b, a - b, a * b, a + i, i + a, a * i, i * j, i + j, i - j, a + 1, a - 1, 1 - a, a ^ 1, a >> 1


def comparisons(a, b, i: int, j: int):
    if a < b or a <= b or a > b or a >= b or a == b or a != b or a == 1:
        return
    if a < i or a <= i or a > i or a >= i or i < a or i <= a or i > a or i < j or i <= j or i > j:
        return
