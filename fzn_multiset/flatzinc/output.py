"""Solutions, status lines and statistics, in the form that MiniZinc reads from a solver."""

from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc.model import Model
from fzn_multiset.model.variables import INFINITE, IntSet, Output, Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence
    from typing import Any

    from fzn_multiset.model.variables import Scalar, Value

# The status lines, without their line ends.
SOLUTION_END = "----------"
SEARCH_COMPLETE = "=========="
UNSATISFIABLE = "=====UNSATISFIABLE====="
UNBOUNDED = "=====UNBOUNDED====="
UNKNOWN = "=====UNKNOWN====="
# How the names of the statistics start that give a goal's value or its bound.
OF_THE_GOALS = ("objective", "goal")
# The statistic that numbers a solution which is no improvement on the first, but an alternative to it.
ALTERNATIVE = "alternative"


def with_outputs(model: Model, names: "Sequence[str]") -> Model:
    """The same model, whose solutions also show these variables."""
    variables = {each.name: each for each in model.variables}
    shown = {each.name for each in model.outputs}
    for name in [name for name in names if name not in shown and name not in variables]:
        raise InputError(f"{name!r} is among the outputs asked for, but is not a variable", model.source)
    outputs = (*model.outputs, *[Output(name, variables[name]) for name in names if name not in shown])
    return model.replaced(outputs=outputs)


def format_solution(model: Model, values: "Sequence[Value]") -> str:
    """The output lines and the separator, each with its line end. Reads only output variables' values."""
    global _latest
    template = _latest
    if template is None or template.outputs is not model.outputs:
        template = _latest = _Template(model)
    fields: list[object] = [values[index] for index in template.indices]
    for position, convert in template.conversions:
        fields[position] = convert(fields[position])
    return template.text % tuple(fields)


def format_statistics(statistics: "Mapping[str, object]") -> str:
    """One block of statistics, each line with its line end."""
    lines = [f"%%%mzn-stat: {name}={_format_statistic(name, value)}\n" for name, value in statistics.items()]
    return "".join(lines) + "%%%mzn-stat-end\n"


def format_value(value: object) -> str:
    if isinstance(value, bool):
        return _format_bool(value)
    if isinstance(value, frozenset):
        value = IntSet.of(value)
    if isinstance(value, IntSet):
        return _format_set(value)
    return repr(value).replace("inf", "infinity")


class _Template:
    """A solution's text with a % field for each variable, since a model may print millions."""

    def __init__(self, model: Model) -> None:
        self.outputs = model.outputs
        self.indices: list[int] = []
        self.conversions: list[tuple[int, Callable[[Any], str]]] = []
        lines = []
        for output in model.outputs:
            if isinstance(output.value, tuple):
                index_sets = output.index_sets or ((1, len(output.value)),)
                ranges = "".join([f"{lo}..{hi}, " for lo, hi in index_sets])
                items = ", ".join([self._field(item) for item in output.value])
                text = f"array{len(index_sets)}d({ranges}[{items}])"
            else:
                text = self._field(output.value)
            lines.append(f"{output.name.replace('%', '%%')} = {text};\n")
        self.text = "".join(lines) + SOLUTION_END + "\n"

    def _field(self, item: "Scalar") -> str:
        if not isinstance(item, Variable):
            return format_value(item)
        if item.kind != "int":
            self.conversions.append(
                (len(self.indices), _format_bool if item.kind == "bool" else format_value)
            )
        self.indices.append(item.index)
        return "%d" if item.kind == "int" else "%s"


_latest: _Template | None = None


def _format_bool(value: object) -> str:
    return "true" if value else "false"


def _format_set(values: IntSet) -> str:
    if (len(values.ranges) == 1 and values.size > 1) or values.size > 1_000_000 + len(values.ranges):
        return " union ".join([f"{lo}..{hi}" for lo, hi in values.ranges]).replace(str(INFINITE), "infinity")
    return "{" + ",".join(map(str, values)) + "}"


def _format_statistic(name: str, value: object) -> str:
    if isinstance(value, str):
        return '"' + value.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
    is_measurement = isinstance(value, float) and not name.startswith(OF_THE_GOALS)
    return f"{value:.6f}" if is_measurement else format_value(value)
