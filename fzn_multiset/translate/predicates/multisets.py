"""The multiset rows of the table of predicates."""

from __future__ import annotations

from fzn_multiset.model.variables import split_rows
from fzn_multiset.multisets import items, operations, relations, rows
from fzn_multiset.multisets.registry import Registry
from fzn_multiset.translate.predicates import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from fzn_multiset.multisets.multiset import Multiset
    from fzn_multiset.translate.context import Context


def _row(name: str, function: Callable[..., object], shape: str, rank: int = 2) -> None:
    """`shape` says what to make of each argument; "truth" adds the _reif form.

    After "rows" comes their number, or else a multiset with a count for each.
    """
    words = shape.split()

    def post(context: Context, *arguments: Any) -> None:
        registry = context.multisets()
        waiting = [True, *arguments[::-1]]

        def rows_of(cells: Any) -> list[Multiset]:
            row_count = waiting.pop() if isinstance(waiting[-1], int) else len(waiting[-1])
            return [registry.multiset(row) for row in split_rows(context.views(cells), row_count)]

        converters: dict[str, Callable[[Any], object]] = {
            "multiset": lambda counts: registry.multiset(context.views(counts)),
            "rows": rows_of,
            "view": context.view,
            "views": context.views,
            "fixed": lambda value: value,
            "truth": context.literal,
        }
        converted = [converters[word](waiting.pop()) for word in words]
        if not context.store.inconsistent:
            function(registry, *converted)

    posts(f"fzn_mset_{name}", *[f"fzn_mset_{name}_reif"] * ("truth" in words), rank=rank)(post)


_row("card", Registry.cardinality_of, "multiset view", rank=0)
_row("variety", Registry.variety_of, "multiset view", rank=1)
_row("eq", relations.equal, "multiset multiset truth")
_row("ne", relations.different, "multiset multiset truth")
_row("subset", relations.subset, "multiset multiset truth")
_row("strict_subset", relations.strict_subset, "multiset multiset truth")
_row("disjoint", relations.disjoint, "multiset multiset truth")
_row("less", relations.less, "multiset multiset truth")
_row("lesseq", relations.less_or_equal, "multiset multiset truth")
_row("union", operations.union, "multiset multiset multiset")
_row("plus", operations.plus, "multiset multiset multiset")
_row("intersect", operations.intersect, "multiset multiset multiset")
_row("diff", operations.difference, "multiset multiset multiset")
_row("in", items.member, "view multiset fixed truth")
_row("of", items.multiset_of, "views fixed multiset")
_row("weight", items.weight, "multiset fixed view")
_row("weight_var", items.variable_weight, "multiset views view")
_row("span", items.span, "multiset fixed view view")
_row("image", operations.image, "multiset views fixed multiset")
_row("distance", operations.distance, "multiset multiset view")
_row("row", rows.chosen_row, "rows view fixed multiset")
_row("rows_variety", rows.rows_variety, "rows view")
_row("plus_all", rows.plus_all, "rows multiset")
_row("union_all", rows.union_all, "rows multiset")
_row("combine", rows.combine, "rows multiset multiset")
_row("all_disjoint", rows.all_disjoint, "rows truth")
_row("all_different", rows.all_different, "rows truth")
_row("partition", rows.partition, "rows multiset truth")
_row("overlap_at_most", rows.overlap_at_most, "rows fixed truth")
_row("overlap_at_most_var", rows.overlap_at_most_variable, "rows view truth")
