"""z = x to the power y, for x >= 0 and y >= 0, on bounds. 0 to the power 0 is 1."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.kit import (
    LARGEST,
    Propagator,
    Store,
    ge,
    i32,
    i64,
    imply,
    imply2,
    le,
    lower,
    upper,
    wide,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.engine.description import Listener


@cython.final
@cython.cclass
class Power(Propagator):
    x: i32
    y: i32
    z: i32

    def __init__(self, store: Store, x: i32, y: i32, z: i32) -> None:
        self.x = x
        self.y = y
        self.z = z
        store.enlist(self, 2, 200, False)
        store.on_bounds(self, x)
        store.on_bounds(self, y)
        store.on_bounds(self, z)

    def describe(self, store: Store, listener: Listener) -> None:
        if store.proved_lower(self.y) == 2 and store.proved_lower(self.y ^ 1) == -2:
            listener.product(self.x, self.x, self.z)

    @cython.cfunc
    @cython.exceptval(-1)
    def propagate(self, store: Store) -> cython.bint:
        return self.from_below(store) and self.from_above(store)

    @cython.cfunc
    @cython.exceptval(-1)
    def from_below(self, store: Store) -> cython.bint:
        x, y, z = self.x, self.y, self.z
        x_low: i64 = lower(store, x)
        y_low: i64 = lower(store, y)
        z_high: i64 = upper(store, z)
        if upper(store, y) == 0:
            return imply(store, ge(z, 1), le(y, 0))
        if x_low >= 1 and not imply2(store, ge(z, _power(x_low, y_low)), ge(x, x_low), ge(y, y_low)):
            return False
        if y_low >= 1 and not imply2(store, le(x, _root(z_high, y_low)), le(z, z_high), ge(y, y_low)):
            return False
        if x_low < 2:
            return True
        exponent: i64 = 0
        while _power(x_low, exponent + 1) <= z_high:
            exponent += 1
        return imply2(store, le(y, exponent), le(z, z_high), ge(x, x_low))

    @cython.cfunc
    @cython.exceptval(-1)
    def from_above(self, store: Store) -> cython.bint:
        x, y, z = self.x, self.y, self.z
        x_high: i64 = upper(store, x)
        y_high: i64 = upper(store, y)
        z_low: i64 = lower(store, z)
        if y_high == 0:
            return imply(store, le(z, 1), le(y, 0))
        if x_high == 0 and lower(store, y) >= 1:
            return imply2(store, le(z, 0), le(x, 0), ge(y, 1))
        if x_high <= 1:
            return imply(store, le(z, 1), le(x, 1))
        if not imply2(store, le(z, _power(x_high, y_high)), le(x, x_high), le(y, y_high)):
            return False
        if z_low < 2:
            return True
        exponent: i64 = 1
        while _power(x_high, exponent) < z_low:
            exponent += 1
        return imply2(store, ge(x, _root(z_low - 1, y_high) + 1), ge(z, z_low), le(y, y_high)) and imply2(
            store, ge(y, exponent), ge(z, z_low), le(x, x_high)
        )


@cython.cfunc
@cython.exceptval(check=False)
def _power(base: i64, exponent: i64) -> wide:
    """The power of a positive base, or some value past 64 bits."""
    power: wide = 1
    while exponent and base > 1 and power <= LARGEST:
        power *= base
        exponent -= 1
    return power


@cython.cfunc
@cython.exceptval(check=False)
def _root(power: i64, exponent: i64) -> wide:
    """The largest base whose power, for a positive exponent, is at most `power`."""
    low: i64 = 0
    high: i64 = power
    while low < high:
        middle: i64 = high - (high - low) // 2
        if _power(middle, exponent) <= power:
            low = middle
        else:
            high = middle - 1
    return low
