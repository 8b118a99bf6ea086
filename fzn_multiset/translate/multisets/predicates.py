"""The multiset rows of the table of predicates."""

from __future__ import annotations

from fzn_multiset.translate.multisets import elements, operations, relations, rows
from fzn_multiset.translate.multisets.registry import registry_of, split_rows
from fzn_multiset.translate.table import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from fzn_multiset.translate.context import Context


def _row(name: str, function: Callable[..., object], shape: str, rank: int = 2) -> None:
    """`shape` says what to make of each argument; "rows" takes two, and "truth" adds the _reif form."""
    words = shape.split()

    def post(context: Context, *arguments: Any) -> None:
        registry = registry_of(context)
        waiting = [True, *arguments[::-1]]
        converters: dict[str, Callable[[Any], object]] = {
            "counts": registry.counts,
            "rows": lambda cells: split_rows(registry.counts(cells), waiting.pop()),
            "view": context.view,
            "views": context.views,
            "fixed": lambda value: value,
            "truth": context.literal,
        }
        converted = [converters[word](waiting.pop()) for word in words]
        if not context.store.inconsistent:
            function(registry, *converted)

    posts(f"fzn_mset_{name}", *[f"fzn_mset_{name}_reif"] * ("truth" in words), rank=rank)(post)


_row("card", lambda registry, *args: registry.cardinality(*args), "counts view", rank=0)
_row("variety", lambda registry, *args: registry.variety(*args), "counts view", rank=1)
_row("eq", relations.equal, "counts counts truth")
_row("ne", relations.different, "counts counts truth")
_row("subset", relations.subset, "counts counts truth")
_row("strict_subset", relations.strict_subset, "counts counts truth")
_row("disjoint", relations.disjoint, "counts counts truth")
_row("less", relations.less, "counts counts truth")
_row("lesseq", relations.less_or_equal, "counts counts truth")
_row("union", operations.union, "counts counts counts")
_row("plus", operations.plus, "counts counts counts")
_row("intersect", operations.intersect, "counts counts counts")
_row("diff", operations.difference, "counts counts counts")
_row("in", elements.member, "view counts fixed truth")
_row("of", elements.multiset_of, "views fixed counts")
_row("weight", elements.weight, "counts fixed view")
_row("plus_all", rows.plus_all, "rows counts")
_row("union_all", rows.union_all, "rows counts")
_row("combine", rows.combine, "counts counts counts")
_row("all_disjoint", rows.all_disjoint, "rows truth")
_row("all_different", rows.all_different, "rows truth")
_row("partition", rows.partition, "rows counts truth")
_row("overlap_at_most", rows.overlap_at_most, "rows fixed truth")
