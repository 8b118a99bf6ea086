"""Says why a model's floats cannot be taken, in the names that the user gave them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice, product

from fzn_multiset.decimals.builtins import MOST_EXPONENTS
from fzn_multiset.decimals.draft import MOST_BITS
from fzn_multiset.errors import InputError, SolverError
from fzn_multiset.flatzinc.names import MADE_UP_NAME
from fzn_multiset.flatzinc.source import is_from_minizinc
from fzn_multiset.model import Model, floats
from fzn_multiset.model.constraints import (
    Constraint,
)
from fzn_multiset.model.variables import Source, Variable, variables_in

_MOST_NAMES = 3


def not_linear(model: Model, constraint: Constraint) -> SolverError:
    names = _Names(model)
    first, second = (names.near(variables_in([each]), "") or "a float" for each in constraint.args[0])
    subject = f"a power of {first}"
    if isinstance(constraint, floats.Product):
        subject = f"the product of {first} and {second}"
    elif isinstance(constraint, floats.Quotient):
        subject = f"division by {second}"
    cause = (
        f"{subject} is not linear in the continuous variables. Those may be multiplied or divided by "
        "a bounded integer, so count steps, as in 'var 0..100: percent; var float: share = percent / 100;', "
        "or use piecewise_linear"
    )
    return _error(cause, model, constraint)


def unbounded_factor(model: Model, constraint: Constraint | None) -> SolverError:
    cause = (
        f"{_expression(model, constraint)} multiplies or divides a continuous variable by an integer "
        "that has no bounds. Give the integer a finite domain"
    )
    return _error(cause, model, constraint)


def irrational(model: Model, constraint: Constraint) -> SolverError:
    names = _Names(model)
    if isinstance(constraint, floats.Irrational):
        function, *inputs, result = constraint.args
    else:
        function, (inputs, result, _) = "pow", constraint.args
    owner = names.of(result) if isinstance(result, Variable) else None
    subject = (
        function + names.near(variables_in(inputs), " of ") + (f", which gives {owner}," if owner else "")
    )
    remedy = f"Look it up in a table over an integer variable, as in '[{function}(i) | i in 1..9][n]'"
    if function == "sqrt":
        remedy = f"Compare squares instead. Or l{remedy[1:]}"
    elif function == "pow":
        remedy = (
            f"The exponent must be an integer with at most {MOST_EXPONENTS} values. "
            "Or use a table over an integer variable, as in '[pow(i, 0.5) | i in 1..9][n]'"
        )
    return _error(f"{subject} cannot be computed exactly. {remedy}", model, constraint)


def too_large(model: Model, constraint: Constraint | None) -> SolverError:
    cause = (
        f"{_expression(model, constraint)} needs exact fractions of more than {MOST_BITS} bits. "
        "Round its constants to fewer digits, or round a part of it to an integer"
    )
    return _error(cause, model, constraint)


def _expression(model: Model, constraint: Constraint | None) -> str:
    involved = variables_in(constraint.args if constraint else [model.objective])
    return ("a float expression" if constraint else "the objective") + _Names(model).near(involved, " of ")


def _error(cause: str, model: Model, constraint: Constraint | None) -> SolverError:
    """MiniZinc's temporary file means nothing to the user. `driver/origins.py` reads this wording."""
    place: Source | Variable | int | None = constraint.source if constraint else model.objective
    line, column = (0, 0) if place is None or isinstance(place, int) else (place.line, place.column)
    if is_from_minizinc(model.source):
        return SolverError(
            f"{cause} (line {line} of the compiled model; 'fzn-multiset MODEL.mzn' finds yours)"
        )
    return InputError(cause, model.source, line, column)


class _Names:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._shown: dict[Variable, str] = {}
        for output in model.outputs:
            if isinstance(output.value, tuple) and output.value:
                ranges = [range(lo, hi + 1) for lo, hi in output.index_sets or ((1, len(output.value)),)]
                for item, indices in zip(output.value, product(*ranges), strict=True):
                    if isinstance(item, Variable):
                        place = ",".join(map(str, indices))
                        is_hidden = output.name.startswith(MADE_UP_NAME)
                        self._shown.setdefault(
                            item,
                            f"element {place} of the array {output.name}"
                            if is_hidden
                            else f"'{output.name}[{place}]'",
                        )

    def of(self, variable: Variable) -> str | None:
        """As a message has it. MiniZinc hides the names of some arrays."""
        own = None if variable.name.startswith(MADE_UP_NAME) else f"'{variable.name}'"
        return self._shown.get(variable, own)

    def near(self, start: Iterable[Variable], lead: str) -> str:
        """The lead and the closest of the user's names, or nothing."""
        names = list(islice(self._closest(list(start)), _MOST_NAMES + 1))
        more = " and others" if len(names) > _MOST_NAMES else ""
        return lead + ", ".join(names[:_MOST_NAMES]) + more if names else ""

    def _closest(self, ring: list[Variable]) -> Iterator[str]:
        uses = self._model.uses()
        uses |= {variable: [constraint] for variable, constraint in self._model.definitions().items()}
        seen = set(ring)
        ring = list(dict.fromkeys(ring))
        while ring:
            yield from filter(None, map(self.of, ring))
            # Going by definitions first keeps to what the expression is made of.
            sources = [each for x in ring if self.of(x) is None for each in uses.get(x, [])]
            ring = [x for x in dict.fromkeys(variables_in([each.args for each in sources])) if x not in seen]
            seen.update(ring)
