"""Gives an earlier solution to a flat model's variables, as a session's `start` wants it.

FlatZinc keeps no enum, and of arrays only the outputs, often under made-up names. So when we run MiniZinc,
`start_model.py` matches the solution beforehand, and lists the variables in an annotation of the solve item.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from fzn_multiset.driver.matching import Matching, Shape, cells_of
from fzn_multiset.driver.solution_file import Earlier
from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc.model import Model
from fzn_multiset.flatzinc.names import MADE_UP_NAME
from fzn_multiset.model.variables import IntSet, Scalar, Variable

ANNOTATION = "fzn_multiset_start"
_ADVICE = (
    ". MiniZinc tells a solver only of the variables in the output; `fzn-multiset MODEL.mzn` finds them all"
)


class Declared(NamedTuple):
    """What MiniZinc knows of some variables: their shapes, and the names that it made up for them."""

    shapes: Mapping[str, Shape]
    flat_names: Mapping[str, str]


class _Place(NamedTuple):
    shape: Shape
    cells: tuple[Scalar, ...]


class Start:
    """`declared` may know more of a model than its FlatZinc says."""

    def __init__(
        self,
        earlier: Earlier,
        warn: Callable[[InputError], None],
        declared: Callable[[Earlier, Model], Declared | None] = lambda *_: None,
    ) -> None:
        self._earlier, self._warn, self._declared = earlier, warn, declared
        self._listed: dict[str, _Place] | None = None

    def without_annotation(self, model: Model) -> Model:
        """Takes the variables that the annotation lists, which is of no concern to the search."""
        notes: list[Any] = [each for each in model.annotations if each.name == ANNOTATION]
        if not notes:
            return model
        arrays = [each.args for each in notes[0].args[0]]
        # The start that comes with the annotation has a null wherever the user's had nothing.
        self._listed = {name: _place(cells, [range(1, len(cells) + 1)], True) for name, cells in arrays}
        return model.replaced(
            annotations=tuple(each for each in model.annotations if each.name != ANNOTATION)
        )

    def __call__(self, model: Model) -> dict[Variable, Any]:
        places, advice = (self._listed, "") if self._listed else self._places(model)
        matching = Matching(self._earlier, {name: place.shape for name, place in places.items()})
        if warning := matching.warning(advice):
            self._warn(warning)
        return {
            variable: value
            for name, values in matching.cells.items()
            for position, value in values.items()
            if isinstance(variable := places[name].cells[position], Variable) and value is not None
        }

    def _places(self, model: Model) -> tuple[dict[str, _Place], str]:
        """And advice, if the model has variables that the FlatZinc does not show."""
        given = self._earlier.values
        places = {
            each.name.strip("'"): _place((each,)) for each in model.variables if each.name.strip("'") in given
        }
        for output in model.outputs:
            cells = output.value if isinstance(output.value, tuple) else (output.value,)
            ranges = [range(low, high + 1) for low, high in output.index_sets or ()]
            places[output.name.strip("'")] = _place(cells, ranges)
        declared = self._declared(self._earlier, model)
        if declared is None:
            return places | _paired(given, places), ""
        found = {
            name: _Place(shape, place.cells)
            for name, shape in declared.shapes.items()
            if (place := places.get(declared.flat_names.get(name, name))) and len(place.cells) == shape.size
        }
        return found, _ADVICE * (len(found) < len(declared.shapes))


def _place(cells: tuple[Scalar, ...], index_sets: Sequence[range] = (), is_optional: bool = False) -> _Place:
    kinds = {each.kind if isinstance(each, Variable) else _kind_of(each) for each in cells}
    # An array of floats may hold integers.
    kind = "float" if "float" in kinds else min(kinds, default="int")
    return _Place(Shape(kind, index_sets, is_optional=is_optional), cells)


def _kind_of(constant: object) -> str:
    is_set = isinstance(constant, IntSet) or (isinstance(constant, dict) and "set" in constant)
    return "set" if is_set else type(constant).__name__ if isinstance(constant, bool | float) else "int"


def _paired(given: Mapping[str, Any], places: Mapping[str, _Place]) -> dict[str, _Place]:
    """An array with a made-up name is the given one of its length and type, if that leaves no doubt."""
    names, hidden = defaultdict(list), defaultdict(list)
    for name, value in given.items():
        if name not in places and len(cells := cells_of(value)) > 1:
            names[len(cells), _kind_of(cells[0])].append(name)
    for name, place in places.items():
        if name.startswith(MADE_UP_NAME) and name not in given:
            hidden[len(place.cells), place.shape.kind].append(place)
    return {group[0]: hidden[key][0] for key, group in names.items() if len(group) == len(hidden[key]) == 1}
