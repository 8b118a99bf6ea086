"""Linear bounds on z = x * y. They rest on the root's bounds, and so tighten as those do."""

from __future__ import annotations

from math import isqrt, sqrt

from fzn_multiset.engine.views import minus
from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from fzn_multiset.engine.views import Term
    from fzn_multiset.lp.columns import Columns

    # The terms add up to at most the limit.
    Plane = tuple[list[Term], int]
    # Two factors and their product. Each has a constant, a weight and a column that give it, and its view.
    PlaneViews = tuple[tuple[int, int, int, int], ...]

# A tangent's two weights have about this geometric mean, which sets how finely it can turn.
_TANGENT_SCALE = 1000
# A weight below this, times a bound below it, fits a term.
_LARGEST = 2**30


def mccormick_planes(columns: Columns, x: int, y: int, z: int) -> Iterator[Plane]:
    """(u - a)(v - b) is not negative, for lower bounds a and b."""
    for u, v, w in _sign_changes(x, y, z):
        a, b = columns.lower(u), columns.lower(v)
        if min(a, b) > -INFINITE:
            yield [(b, u), (a, v), (-1, w)], a * b


def movable_planes(columns: Columns, products: list[tuple[int, int, int]]) -> list[PlaneViews]:
    """Those that narrower bounds can improve. With a factor of two values, the root's are exact there."""
    found = []
    for x, y, z in products:
        is_wide = min([columns.upper(view) - columns.lower(view) for view in (x, y)]) > 1
        if is_wide and all(map(columns.has_view, (x, y, z))):
            # A square has its chords below, and needs only the one above.
            for views in [(x, minus(x), minus(z))] if x == y else _sign_changes(x, y, z):
                found.append(tuple([(*columns.of_view(view), view) for view in views]))
    return [plane for plane in found if all(max(abs(each[0]), abs(each[1])) < _LARGEST for each in plane)]


def hyperbola_tangents(
    columns: Columns, x: int, y: int, z: int, value: Callable[[int], float]
) -> Iterator[Plane]:
    """Positive u and v with a product of at least c have a * u + b * v >= 2 * sqrt(a * b * c).

    The weights are those that make this tightest at the present values.
    """
    for u, v, w in _sign_changes(x, y, z):
        least = columns.lower(w)
        if min(columns.lower(u), columns.lower(v), least) > 0:
            slope = sqrt(max(value(v), 1) / max(value(u), 1))
            a, b = int(_TANGENT_SCALE * slope) + 1, int(_TANGENT_SCALE / slope) + 1
            yield [(-a, u), (-b, v)], -isqrt(4 * a * b * least - 1) - 1


def chord_of_square(x: int, z: int, at: int) -> Plane:
    """For z = x * x. No integer lies strictly between `at` and the next."""
    return [(2 * at + 1, x), (-1, z)], at * (at + 1)


def _sign_changes(x: int, y: int, z: int) -> list[tuple[int, int, int]]:
    """Each factor comes first in two of them."""
    return [(x, y, z), (minus(x), minus(y), z), (y, minus(x), minus(z)), (minus(y), x, minus(z))]
