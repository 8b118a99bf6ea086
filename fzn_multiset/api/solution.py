"""One solution, by the names of the model's outputs."""

from __future__ import annotations

from fzn_multiset.flatzinc.output import format_solution
from fzn_multiset.model.variables import IntSet, Variable, split_rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping, Sequence
    from typing import Any

    from fzn_multiset.flatzinc.model import Model
    from fzn_multiset.model.variables import Scalar
    from fzn_multiset.translate.context import Values

    # The members of each index set of each array.
    _Labels = dict[str, list[Sequence[int | str]]]


class Solution:
    """`solution[name]` is an output's value, and `str()` gives the solution as the command prints it.

    `time` is the second of the run at which it was found. No solution is better than `bound`, which is what
    had been proved when the run handed this one over.
    """

    _by_name: dict[str, Any] | None = None

    def __init__(self, _model: Model, _values: Values, time: float, known: Mapping[str, int | float]) -> None:
        self.time, self.bound = time, known.get("objectiveBound")
        self._first_goal = known.get("objective")
        self._model = _model
        self._values = _values

    @property
    def values(self) -> dict[str, Any]:
        """The output variables: int, bool, float or frozenset, and a flat list for an array."""
        return {
            output.name: [self._value(item) for item in output.value]
            if isinstance(output.value, tuple)
            else self._value(output.value)
            for output in self._model.outputs
        }

    @property
    def objective(self) -> int | float | None:
        objective = self._model.objective
        value: int | float | None = self._first_goal if objective is None else self._value(objective)
        return value

    def shaped(self, name: str) -> Any:
        """An array as lists within lists, one level for each dimension."""
        cells, lengths = self[name], self._shapes()[name]
        return _nested(cells, lengths) if lengths else cells

    def labelled(self, name: str) -> Any:
        """An array as dictionaries within dictionaries, whose keys are the members of its index sets."""
        cells = self[name]
        if not self._shapes()[name]:
            return cells
        if name not in self._labels():
            raise ValueError(f"the index sets of {name!r} are not known; `shaped` gives it by position")
        return _labelled(cells, self._labels()[name])

    def __getitem__(self, name: str) -> Any:
        if self._by_name is None:
            self._by_name = self.values
        if name not in self._by_name:
            known = ", ".join(list(self._by_name)[:20]) or "none"
            raise KeyError(f"{name!r} is not an output of the model, which has {known}; see `outputs=`")
        return _own_copy(self._by_name[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._shapes())

    def __str__(self) -> str:
        return format_solution(self._model, self._values)

    def __repr__(self) -> str:
        return f"Solution(objective={self.objective}, values={self.values})"

    def __reduce__(self) -> tuple[Any, ...]:
        shown = self.values, self._shapes(), self.objective, str(self)
        return StoredSolution, (*shown, self._labels(), self.time, self.bound)

    def _shapes(self) -> dict[str, tuple[int, ...]]:
        return {
            output.name: tuple([max(0, hi - lo + 1) for lo, hi in output.index_sets or ()])
            for output in self._model.outputs
        }

    def _labels(self) -> _Labels:
        outputs = [output for output in self._model.outputs if output.index_sets]
        return {each.name: [range(lo, hi + 1) for lo, hi in each.index_sets or ()] for each in outputs}

    def _value(self, item: Scalar) -> Any:
        if isinstance(item, Variable):
            return self._values[item.index]
        return frozenset(item) if isinstance(item, IntSet) else item


class StoredSolution(Solution):
    """One that came from another process, and so holds plain values instead of the model."""

    def __init__(
        self,
        values: dict[str, Any],
        shapes: dict[str, tuple[int, ...]],
        objective: float | None,
        text: str,
        labels: _Labels | None = None,
        time: float = 0.0,
        bound: int | float | None = None,
    ) -> None:
        """A pickle of the first release ends with the text."""
        self.time, self.bound = time, bound
        self._index_sets = labels or {}
        self._by_name = self._stored = values
        self._lengths = shapes
        self._objective = objective
        self._text = text

    @property
    def values(self) -> dict[str, Any]:
        return {name: _own_copy(value) for name, value in self._stored.items()}

    @property
    def objective(self) -> int | float | None:
        return self._objective

    def __str__(self) -> str:
        return self._text

    def _shapes(self) -> dict[str, tuple[int, ...]]:
        return self._lengths

    def _labels(self) -> _Labels:
        return self._index_sets


def _own_copy(value: Any) -> Any:
    return list(value) if isinstance(value, list) else value


def _nested(cells: Sequence[Any], lengths: tuple[int, ...]) -> list[Any]:
    if len(lengths) == 1:
        return list(cells)
    return [_nested(row, lengths[1:]) for row in split_rows(cells, lengths[0])]


def _labelled(cells: Sequence[Any], index_sets: Sequence[Sequence[int | str]]) -> dict[int | str, Any]:
    labels, *inner = index_sets
    parts = [_labelled(row, inner) for row in split_rows(cells, len(labels))] if inner else cells
    return dict(zip(labels, parts, strict=True))
