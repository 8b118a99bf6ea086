"""Groups a model's own multisets, as opposed to the results of operations, into matrices."""

from __future__ import annotations

from fzn_multiset.model.multisets import Counts, MultisetConstraint
from fzn_multiset.model.variables import Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.model import Model
    from fzn_multiset.model.variables import Operand


def find_matrices(model: Model) -> list[list[Counts]]:
    """Rows of one length form a matrix. No variable is in two places; the largest matrix comes first."""
    rows: dict[Counts, None] = {}
    taken: set[Operand] = set()
    for constraint in model.constraints:
        if isinstance(constraint, MultisetConstraint):
            rows.update(dict.fromkeys(constraint.operands()))
            taken.update(*constraint.results())
    matrices: dict[int, list[Counts]] = {}
    for row in sorted(rows, key=_first_index):
        variables = [count for count in row if isinstance(count, Variable)]
        is_own = variables and not any(count.defined or count in taken for count in variables)
        if is_own and len(set(variables)) == len(variables):
            taken.update(variables)
            matrices.setdefault(len(row), []).append(row)
    return sorted(matrices.values(), key=lambda matrix: -len(matrix) * len(matrix[0]))


def _first_index(row: Counts) -> int:
    return min((count.index for count in row if isinstance(count, Variable)), default=0)
