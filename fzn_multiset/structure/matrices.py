"""Groups a model's own multisets, as opposed to the results of operations, into matrices."""

from __future__ import annotations

from fzn_multiset.model.variables import Variable, split_rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_multiset.flatzinc.model import Constraint, Model
    from fzn_multiset.model.variables import Operand

    Row = tuple[Operand, ...]

_ONE = ("card", "variety", "weight", "weight_var", "span")
_PAIRS = ("eq", "ne", "subset", "strict_subset", "disjoint", "less", "lesseq", "distance")
_OPERATIONS = ("union", "plus", "intersect", "diff")
_ROWS = ("overlap_at_most", "overlap_at_most_var", "all_disjoint", "all_different", "rows_variety")
_ROWS_AND_RESULT = ("plus_all", "union_all", "partition")


def multisets_of(constraint: Constraint) -> tuple[list[Row], list[Row]]:
    """The multisets that a constraint takes, and those that it defines."""
    if not constraint.name.startswith("fzn_mset_"):
        return [], []
    kind = constraint.name.removeprefix("fzn_mset_").removesuffix("_reif")
    args: tuple[Any, ...] = constraint.args
    if kind in _ONE or kind == "in":
        return [args[kind == "in"]], []
    if kind in _PAIRS or kind in _OPERATIONS:
        return [args[0], args[1]], [args[2]] if kind in _OPERATIONS else []
    if kind in _ROWS or kind in _ROWS_AND_RESULT:
        return split_rows(args[0], args[1]), [args[2]] if kind in _ROWS_AND_RESULT else []
    if kind == "row":
        return split_rows(args[0], args[1]), [args[4]]
    if kind == "image":
        return [args[0]], [args[3]]
    return split_rows(args[0], len(args[1])) if kind == "combine" else [], [args[2]]


def find_matrices(model: Model) -> list[list[Row]]:
    """Rows of one length form a matrix. No variable is in two places; the largest matrix comes first."""
    rows: dict[Row, None] = {}
    taken: set[Operand] = set()
    for constraint in model.constraints:
        operands, results = multisets_of(constraint)
        rows.update(dict.fromkeys(operands))
        taken.update(count for result in results for count in result)
    matrices: dict[int, list[Row]] = {}
    for row in sorted(rows, key=_first_index):
        variables = [count for count in row if isinstance(count, Variable)]
        is_own = variables and not any(count.defined or count in taken for count in variables)
        if is_own and len(set(variables)) == len(variables):
            taken.update(variables)
            matrices.setdefault(len(row), []).append(row)
    return sorted(matrices.values(), key=lambda matrix: -len(matrix) * len(matrix[0]))


def _first_index(row: Row) -> int:
    return min((count.index for count in row if isinstance(count, Variable)), default=0)
