"""What is posted last, once it is known which variables have literals for their values."""

from __future__ import annotations

from fzn_multiset.encode.selection import tie_bounds, tie_values
from fzn_multiset.engine.views import negated

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal

    Shift = tuple[Literal, int, int, int]

# For equations under a condition: the widest domain, and the most values in all.
_WIDEST, _MOST_VALUES = 40, 150_000


def post_links(builder: Builder) -> None:
    for clause in builder.comparisons.clauses(builder.may_use):
        builder.clause(clause)
    certain = [shift for shift in builder.shifts if builder.is_true(shift[0])]
    _link_certain(builder, certain)
    if len(certain) < len(builder.shifts):
        _link_conditional(builder, [shift for shift in builder.shifts if not builder.is_true(shift[0])])
    for lookup in builder.wide_lookups:
        result, supports = lookup
        _take_up(builder, lookup)
        is_named = any(flag for _, _, flag in builder.store.spans_of(result))
        (tie_values if is_named else tie_bounds)(builder, result, supports)


def _take_up(builder: Builder, link: object) -> None:
    builder.store.tick()
    if builder.notary is not None:
        builder.notary.return_to(link)


def _link_certain(builder: Builder, shifts: list[Shift]) -> None:
    """Lets holes pass through each x + y = c in which one side can have them."""
    waiting = [shift for shift in shifts if builder.is_small(shift[1]) or builder.is_small(shift[2])]
    while True:
        ready = {shift for shift in waiting if any(map(builder.store.has_spans, shift[1:3]))}
        if not ready:
            return
        waiting = [shift for shift in waiting if shift not in ready]
        for shift in sorted(ready):
            _, x, y, total = shift
            _take_up(builder, shift)
            small, other = (x, y) if builder.is_small(x) else (y, x)
            for value in range(builder.lower(small), builder.upper(small) + 1):
                builder.equate(builder.equals(small, value), builder.equals(other, total - value))


def _link_conditional(builder: Builder, shifts: list[Shift]) -> None:
    """The same under a condition, which a value that the other side lacks makes false."""
    store = builder.store
    widths: dict[int, int] = {}
    for view in {view for shift in shifts for view in shift[1:3]}:
        widths[view] = builder.upper(view) - builder.lower(view) + 1
    named = {view for view, width in widths.items() if width <= _WIDEST and store.has_spans(view)}
    chosen = [
        shift
        for shift in shifts
        if not named.isdisjoint(shift[1:3]) and all(1 < widths[view] <= _WIDEST for view in shift[1:3])
    ]
    if sum([widths[x] + widths[y] for _, x, y, _ in chosen]) > 2 * _MOST_VALUES:
        return
    for shift in chosen:
        condition, x, y, total = shift
        _take_up(builder, shift)
        excuse = negated(condition)
        for one, other in ((x, y), (y, x)):
            for value in builder.values(one):
                builder.clause(
                    (excuse, negated(builder.equals(one, value)), builder.equals(other, total - value))
                )
