"""Each builtin and global constraint that local search can evaluate, as expressions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from fzn_multiset.heuristics.local import expressions as of
from fzn_multiset.heuristics.local.expressions import Expression, Unsupported
from fzn_multiset.heuristics.local.wiring import Wiring
from fzn_multiset.model.variables import IntSet, Operand, Operands

# Each takes the wiring and the constraint's arguments.
Poster = Callable[..., None]
TABLE: dict[str, Poster] = {}
Function = Callable[..., Expression]

_LARGEST_INVERSE = 200
_LARGEST_EXPONENT = 8


def states(*names: str) -> Callable[[Poster], Poster]:
    def register(poster: Poster) -> Poster:
        TABLE.update(dict.fromkeys(names, poster))
        return poster

    return register


def relation(names: str, truth: Function) -> None:
    """Also the reified forms."""
    for name in names.split():
        TABLE[name] = lambda w, *args: w.require(truth(w, *args))
        function(f"{name}_reif", truth)


def function(names: str, value: Function) -> None:
    """The last argument is the result."""
    states(*names.split())(lambda w, *args: w.define(w.one(args[-1]), value(w, *args[:-1])))


def same(x: Expression, y: Expression) -> Expression:
    return of.equals(of.difference(x, y), 0)


def precedes(xs: Sequence[Expression], ys: Sequence[Expression], *, strict: bool) -> Expression:
    """In lexicographic order."""
    truth = of.constant(int(len(xs) < len(ys) or (len(xs) == len(ys) and not strict)))
    for x, y in reversed(list(zip(xs, ys, strict=False))):
        truth = of.at_least(of.weighted((2, -2, 1), (y, x, truth)), 1)
    return truth


def occurrences(items: list[Expression], value: int) -> Expression:
    return of.total([of.equals(item, value) for item in items])


def index_of(w: Wiring, index: Operand, first: int, count: int) -> Expression:
    w.require(of.within(w.one(index), IntSet.interval(first, first + count - 1)))
    return w.one(index)


def _gap(w: Wiring, x: Operand, y: Operand) -> Expression:
    return of.difference(w.one(x), w.one(y))


def _excess(w: Wiring, weights: Sequence[int], xs: Operands, limit: Operand) -> Expression:
    return of.weighted([*weights, -1], w.many([*xs, limit]))


def _clause(w: Wiring, positive: Operands, negative: Operands) -> Expression:
    signs = [1] * len(positive) + [-1] * len(negative)
    return of.at_least(of.weighted(signs, w.many(positive + negative)), 1 - len(negative))


def _quotient(w: Wiring, x: Operand, y: Operand) -> Expression:
    w.require(of.opposite(of.equals(w.one(y), 0)))
    return of.quotient(w.one(x), w.one(y))


def _remainder(w: Wiring, x: Operand, y: Operand) -> Expression:
    return of.difference(w.one(x), of.product(_quotient(w, x, y), w.one(y)))


def _power(w: Wiring, x: Operand, exponent: Operand) -> Expression:
    if not isinstance(exponent, int) or not 0 <= exponent <= _LARGEST_EXPONENT:
        raise Unsupported
    power = of.constant(1)
    for _ in range(exponent):
        power = of.product(power, w.one(x))
    return power


def _maximum(w: Wiring, x: Operand, y: Operand) -> Expression:
    if isinstance(x, int) or isinstance(y, int):
        x, y = (y, x) if isinstance(x, int) else (x, y)
        return of.total([w.one(y), of.hinge(_gap(w, x, y))])
    return of.maximum(w.many((x, y)))


def _member(w: Wiring, x: Operand, values: object) -> Expression:
    if not isinstance(values, IntSet):
        raise Unsupported
    return of.within(w.one(x), values)


relation("int_eq bool_eq bool2int", lambda w, x, y: of.equals(_gap(w, x, y), 0))
relation("int_ne", lambda w, x, y: of.opposite(of.equals(_gap(w, x, y), 0)))
relation("int_le bool_le", lambda w, x, y: of.at_most(_gap(w, x, y), 0))
relation("int_lt bool_lt", lambda w, x, y: of.at_most(_gap(w, x, y), -1))
relation("int_lin_eq bool_lin_eq", lambda w, *args: of.equals(_excess(w, *args), 0))
relation("int_lin_ne", lambda w, *args: of.opposite(of.equals(_excess(w, *args), 0)))
relation("int_lin_le bool_lin_le", lambda w, *args: of.at_most(_excess(w, *args), 0))
relation("bool_not", lambda w, x, y: of.equals(of.weighted((1, 1), w.many((x, y)), -1), 0))
relation("bool_clause", _clause)
relation("set_in", _member)
relation(
    "array_bool_xor",
    lambda w, xs: of.within(of.total(w.many(xs)), IntSet.of(range(1, len(xs) + 2, 2))),
)
relation("fzn_lex_order", lambda w, xs, ys, strict: precedes(w.many(xs), w.many(ys), strict=strict))
function("bool_and", lambda w, *xs: of.all_of(w.many(xs)))
function("bool_or", lambda w, *xs: of.any_of(w.many(xs)))
function("array_bool_and", lambda w, xs: of.all_of(w.many(xs)))
function("array_bool_or", lambda w, xs: of.any_of(w.many(xs)))
function("int_abs", lambda w, x: of.magnitude(w.one(x)))
function("int_plus", lambda w, *xs: of.total(w.many(xs)))
function("int_times", lambda w, *xs: of.product(*w.many(xs)))
function("int_div", _quotient)
function("int_mod", _remainder)
function("int_pow int_pow_fixed", _power)
function("int_max", _maximum)
function("int_min", lambda w, *xs: of.minimum(w.many(xs)))
function(
    "array_int_element array_bool_element",
    lambda w, index, values: of.lookup(index_of(w, index, 1, len(values)), 1, values),
)
function(
    "array_var_int_element array_var_bool_element",
    lambda w, index, xs: of.element(index_of(w, index, 1, len(xs)), 1, w.many(xs)),
)


@states("bool_xor")
def _xor(w: Wiring, x: Operand, y: Operand, result: Operand = True) -> None:
    w.define(w.one(result), of.equals(of.weighted((1, 1), w.many((x, y)), -1), 0))


def _extreme(name: str, extreme: Callable[[list[Expression]], Expression]) -> None:
    def plain(w: Wiring, result: Operand, xs: Operands) -> None:
        w.require(of.constant(int(bool(xs))))
        w.define(w.one(result), extreme(w.many(xs)))

    TABLE[name] = plain
    function(f"{name}_reif", lambda w, y, xs: same(w.one(y), extreme(w.many(xs))) if xs else of.constant(0))


_extreme("array_int_maximum", of.maximum)
_extreme("array_int_minimum", of.minimum)


@states("fzn_all_different_int")
def _all_different(w: Wiring, xs: Operands) -> None:
    w.limits.append(of.clashes(w.many(xs)))
    w.lines.append(w.many(xs))


@states("fzn_inverse_from")
def _inverse(w: Wiring, xs: Operands, first_x: int, ys: Operands, first_y: int) -> None:
    if len(xs) != len(ys) or len(xs) > _LARGEST_INVERSE:
        raise Unsupported
    _all_different(w, xs)
    images = [index_of(w, x, first_y, len(ys)) for x in xs]
    for value, y in enumerate(ys, first_y):
        w.define(w.one(y), of.weighted(range(len(xs)), [of.equals(x, value) for x in images], first_x))


@states("fzn_circuit_from")
def _circuit(w: Wiring, xs: Operands, first: int) -> None:
    if len(xs) < 3:
        raise Unsupported
    successors = [of.decision(IntSet.interval(first, first + len(xs) - 1)) for _ in xs]
    w.tours.append((successors, xs, first))
    for x, successor in zip(xs, successors, strict=True):
        if w.one(x).is_free():
            w.define(w.one(x), successor)
        else:
            w.limits.append(of.outside(of.difference(w.one(x), successor), IntSet.interval(0, 0)))


@states("fzn_table_rows")
def _table(w: Wiring, xs: Operands, cells: tuple[int, ...]) -> None:
    w.limits.append(of.mismatch(w.many(xs), cells))


@states("fzn_regular_from")
def _regular(w: Wiring, xs: Operands, first: int, width: int, cells: tuple[int, ...], *ends: Any) -> None:
    """A symbol that would reject is a violation, and leaves the state as it was."""
    start, accepting = ends
    following = [cell or place // width + 1 for place, cell in enumerate(cells)]
    allowed = [int(cell > 0) for cell in cells]
    state = of.constant(start)
    for x in xs:
        place = of.weighted((width, 1), (state, index_of(w, x, first, width)), -width - first)
        w.require(of.lookup(place, 0, allowed))
        state = of.lookup(place, 0, following)
    w.require(of.within(state, accepting))
    w.lines.append(w.many(xs))


@states("fzn_global_cardinality")
def _global_cardinality(w: Wiring, xs: Operands, cover: tuple[int, ...], counts: Operands) -> None:
    for value, count in zip(cover, counts, strict=True):
        w.define(w.one(count), occurrences(w.many(xs), value))
    if len(set(cover)) < len(cover):
        w.require(of.at_most(of.total(w.many(counts)), len(xs)))
    w.lines.append(w.many(xs))
