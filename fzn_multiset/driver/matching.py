"""Matches an earlier solution to today's variables: by name, by index, and by the names in enums."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import Any, NamedTuple

from fzn_multiset.driver.dzn import Axis, Indexed, Label, Span
from fzn_multiset.driver.solution_file import Earlier
from fzn_multiset.driver.values import decoded_cell, is_cell
from fzn_multiset.errors import InputError

_MOST_NAMED = 4
_LARGEST_SET = 10_000_000

# Today's index set: its integers, or the names of its members.
IndexSet = range | list[str]


class Shape(NamedTuple):
    """`kind` is "int", "bool", "float" or "set". `members` are those of the enum that the values are of."""

    kind: str
    index_sets: Sequence[IndexSet] = ()
    members: Sequence[str] = ()
    is_optional: bool = False

    @property
    def size(self) -> int:
        return prod(map(len, self.index_sets))


class Matching:
    """`cells` has, for each name, its values by their position in the flat array. None is an absent value."""

    def __init__(self, earlier: Earlier, shapes: Mapping[str, Shape]) -> None:
        self._earlier = earlier
        # Ordered sets, for the warning.
        self._passed_over = dict.fromkeys(n for n in earlier.values if n not in shapes and n[:1] != "_")
        self._by_position: dict[str, None] = {}
        self._misfits: dict[str, None] = {}
        arrays = [value for value in earlier.values.values() if isinstance(value, Indexed)]
        self._listed = [axis for array in arrays for axis in array.axes if isinstance(axis, list)]
        self.cells: dict[str, dict[int, Any]] = {}
        for name in [name for name in earlier.values if name in shapes]:
            self._name, self._shape = name, shapes[name]
            self._ordinals = _positions_by_label(self._shape.members)
            self._positions = list(map(_positions_by_label, self._shape.index_sets))
            try:
                if cells := dict(self._values(earlier.values[name])):
                    self.cells[name] = cells
            except RecursionError:
                raise self._fault("is nested too deeply") from None

    def warning(self, advice: str = "") -> InputError | None:
        """Of all that did not fit. Raises InputError if nothing did."""
        passed_over, by_position, misfits = map(_some, (self._passed_over, self._by_position, self._misfits))
        if not self.cells:
            cause = "this gives no value to any variable of the model"
            cause += f"; there is no place for {passed_over}" * bool(passed_over)
            raise InputError(cause + f"; {misfits}" * bool(misfits) + advice, self._earlier.source)
        notes = [f"passed over {passed_over}, for which the model has no place"] * bool(passed_over)
        notes += [f"matched {by_position} by position, for want of an enum's names"] * bool(by_position)
        notes += [f"passed over what is no value of its variable: {misfits}"] * bool(misfits)
        return InputError("; ".join(notes) + advice, self._earlier.source) if notes else None

    def _fault(self, cause: str) -> InputError:
        return InputError(
            f"{self._name} {cause}", self._earlier.source, self._earlier.lines.get(self._name, 0)
        )

    def _values(self, value: Any) -> Iterator[tuple[int, Any]]:
        shape = self._shape
        for position, cell in self._placed(value):
            # In Python, None is the way to leave a cell of a list out.
            if cell is None and self._earlier.lines and not shape.is_optional:
                self._note_misfit(position, "absent")
                continue
            try:
                yield position, self._converted(cell)
            except _Gone as gone:
                if shape.members:
                    self._note_gone(gone)
                else:  # no error, since FlatZinc would not tell us of an enum
                    self._note_misfit(position, f"the word {_shown(str(gone))}")

    def _note_gone(self, member: "_Gone") -> None:
        self._passed_over[f"{member} as a value of {self._name}"] = None

    def _note_misfit(self, position: int, what: str) -> None:
        indices: list[str] = []
        for index_set in reversed(self._shape.index_sets):
            position, at = divmod(position, len(index_set))
            indices.insert(0, str(index_set[at]))
        line = self._earlier.lines.get(self._name)
        place = self._name + f"[{', '.join(indices)}]" * bool(indices) + f" from line {line}" * bool(line)
        self._misfits[f"{place} is {what}"] = None

    def _placed(self, value: Any) -> Iterator[tuple[int, Any]]:
        depth, dimensions = _depth(value), len(self._shape.index_sets)
        if bool(depth) != bool(dimensions):
            raise self._fault(f"is {'an' if dimensions else 'no'} array in the model")
        if depth != dimensions:
            # One list may fill several dimensions, and the reverse, but only if nothing has changed.
            cells = cells_of(value)
            if len(cells) == self._shape.size and not isinstance(value, dict):
                yield from enumerate(cells)
            elif cells:
                self._passed_over[self._name] = None
        elif isinstance(value, Indexed):
            yield from self._of_indexed(value)
        else:
            yield from self._of_nested(value, 0, 0)

    def _of_nested(self, value: Any, dimension: int, offset: int) -> Iterator[tuple[int, Any]]:
        index_sets = self._shape.index_sets
        if dimension == len(index_sets):
            yield offset, value
            return
        if isinstance(value, list):
            positions, parts = self._in_order(len(value), dimension), value
        elif _has_parts(value):
            positions, parts = self._by_label(list(value), dimension), list(value.values())
        else:
            raise self._fault(f"has {len(index_sets)} dimensions, and {_shown(value)} is not a row")
        for position, part in zip(positions, parts, strict=True):
            if position is not None:
                yield from self._of_nested(
                    part, dimension + 1, offset * len(index_sets[dimension]) + position
                )

    def _of_indexed(self, array: Indexed) -> Iterator[tuple[int, Any]]:
        if not array.cells:
            return
        if (axes := self._spelled_out(array)) is None:
            self._passed_over[self._name] = None
            return
        lengths = list(map(len, self._shape.index_sets))
        every = [self._along(axis, dimension) for dimension, axis in enumerate(axes)]
        for positions, cell in zip(product(*every), array.cells, strict=True):
            offset = 0
            for position, length in zip(positions, lengths, strict=True):
                if position is None:
                    break
                offset = offset * length + position
            else:
                yield offset, cell

    def _spelled_out(self, array: Indexed) -> list[Sequence[Label] | int] | None:
        """Of three dimensions or more, MiniZinc names only the ends of an enum.

        Another array may list its members. Otherwise they are today's, if the cells are then as many as
        they should be, or else the one index set whose length can account for the difference has changed.
        """
        known = [self._from_the_file(axis) for axis in array.axes]
        axes = [
            _between(axis, index_set) if each is None else each
            for each, axis, index_set in zip(known, array.axes, self._shape.index_sets, strict=True)
        ]
        lengths = [axis if isinstance(axis, int) else len(axis) for axis in axes]
        if prod(lengths) == len(array.cells):
            return axes
        others = {at: prod(lengths[:at] + lengths[at + 1 :]) for at, each in enumerate(known) if each is None}
        changed = [at for at, size in others.items() if size and len(array.cells) % size == 0]
        if len(changed) != 1:
            return None
        axes[changed[0]] = len(array.cells) // others[changed[0]]
        return axes

    def _from_the_file(self, axis: Axis) -> Sequence[Label] | int | None:
        if isinstance(axis, Span):
            return next(filter(None, (_between(axis, listed) for listed in self._listed)), None)
        return axis

    def _along(self, axis: Sequence[Label] | int, dimension: int) -> list[int | None]:
        today = self._shape.index_sets[dimension]
        if isinstance(axis, int):
            # MiniZinc leaves out indices that count from 1, but its `show` leaves out those from 0 too.
            if not isinstance(today, range) or today == range(axis):
                return self._in_order(axis, dimension)
            axis = range(1, axis + 1)
        if isinstance(axis[0], int) == isinstance(today, range):
            return self._by_label(axis, dimension)
        if len(axis) != len(today):
            self._by_position[self._name] = None
        return self._in_order(len(axis), dimension)

    def _in_order(self, length: int, dimension: int) -> list[int | None]:
        today = self._shape.index_sets[dimension]
        if length != len(today) and not isinstance(today, range):
            self._by_position[self._name] = None
        if length > len(today):
            self._pass_over(f"the last {length - len(today)}", dimension)
        return [position if position < len(today) else None for position in range(length)]

    def _by_label(self, labels: Sequence[Label], dimension: int) -> list[int | None]:
        positions = [self._positions[dimension].get(_key(label)) for label in labels]
        for label in [label for label, position in zip(labels, positions, strict=True) if position is None]:
            self._pass_over(str(label), dimension)
        return positions

    def _pass_over(self, index: str, dimension: int) -> None:
        indices = [index if at == dimension else ".." for at in range(len(self._shape.index_sets))]
        self._passed_over[f"{self._name}[{', '.join(indices)}]"] = None

    def _converted(self, cell: Any) -> Any:
        kind = self._shape.kind
        if cell is None or (kind == "bool" and isinstance(cell, bool)):
            return cell
        if kind == "bool" and type(cell) is int and cell in (0, 1):
            return bool(cell)
        if kind == "float" and type(cell) in (int, float) and abs(cell) < 1e308:
            return float(cell)
        if kind == "int":
            return self._integer(cell, cell)
        if kind == "set" and isinstance(cell, dict) and isinstance(cell.get("set"), list):
            return self._set(cell)
        raise self._wrong(cell)

    def _wrong(self, cell: object) -> InputError:
        return self._fault(f"is of type {self._shape.kind}, and cannot be {_shown(cell)}")

    def _integer(self, value: Any, cell: object) -> int:
        if type(value) in (int, float) and abs(value) < 2**63 and value == int(value):
            return int(value)
        name = decoded_cell(value) if isinstance(value, dict) and is_cell(value) and "e" in value else value
        if not isinstance(name, str):
            raise self._wrong(cell)
        if _key(name) not in self._ordinals:
            raise _Gone(name)
        return self._ordinals[_key(name)] + 1

    def _set(self, cell: dict[str, Any]) -> frozenset[int]:
        members: set[int] = set()
        for item in cell["set"]:
            ends = item if isinstance(item, list) else [item, item]
            if len(ends) != 2:
                raise self._wrong(cell)
            try:
                low, high = self._integer(ends[0], cell), self._integer(ends[1], cell)
            except _Gone as gone:
                if not self._ordinals:
                    raise
                self._note_gone(gone)
                continue
            if len(members) + high - low > _LARGEST_SET:
                raise self._fault(f"has a set of more than {_LARGEST_SET:,} members")
            members.update(range(low, high + 1))
        return frozenset(members)


class _Gone(Exception):
    """A value is the name of a member that the enum does not have."""


def cells_of(value: Any) -> list[Any]:
    if isinstance(value, Indexed):
        return value.cells
    cells, waiting = [], [value]
    while waiting:
        if _has_parts(value := waiting.pop()):
            waiting += reversed(value.values() if isinstance(value, dict) else value)
        else:
            cells.append(value)
    return cells


def _has_parts(value: object) -> bool:
    return isinstance(value, list) or (isinstance(value, dict) and not is_cell(value))


def _depth(value: Any) -> int:
    if isinstance(value, Indexed):
        return len(value.axes)
    if not _has_parts(value):
        return 0
    return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)


def _between(span: Axis, labels: Sequence[Label]) -> Sequence[Label]:
    """All the labels if nothing is known of the span, and none if they lack one of its ends."""
    if not isinstance(span, Span):
        return labels
    positions = _positions_by_label(labels)
    first, last = (positions.get(_key(end)) for end in span)
    return () if first is None or last is None else labels[first : last + 1]


def _positions_by_label(labels: Sequence[Label]) -> dict[str, int]:
    return {_key(label): position for position, label in enumerate(labels)}


def _key(label: Label) -> str:
    """MiniZinc quotes a name inside a constructor in some places, and not in others."""
    return str(label).replace("'", "")


def _shown(value: object) -> str:
    return "an array" if isinstance(value, Indexed) else repr(value)[:40]


def _some(texts: Mapping[str, None]) -> str:
    more = f" and {len(texts) - _MOST_NAMED} more" * (len(texts) > _MOST_NAMED)
    return ", ".join(list(texts)[:_MOST_NAMED]) + more
