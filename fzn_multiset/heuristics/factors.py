"""Splits the factors of a model's products, so that fixing either side leaves them all linear."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


def two_sides(products: Iterable[tuple[int, int]]) -> tuple[list[int], list[int]]:
    """The smaller side and the larger. Factors that are tied in an odd cycle are in neither."""
    partners: dict[int, list[int]] = {}
    for x, y in products:
        partners.setdefault(x, []).append(y)
        partners.setdefault(y, []).append(x)
    few: list[int] = []
    many: list[int] = []
    is_far: dict[int, bool] = {}
    for first in partners:
        if first in is_far:
            continue
        is_far[first], reached, is_even = False, [first], True
        for x in reached:
            for y in partners[x]:
                if y not in is_far:
                    is_far[y] = not is_far[x]
                    reached.append(y)
                is_even &= is_far[y] != is_far[x]
        if is_even:
            sides = sorted([[x for x in reached if is_far[x] == side] for side in (False, True)], key=len)
            few += sides[0]
            many += sides[1]
    return few, many
