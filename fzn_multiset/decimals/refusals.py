"""Says why a model's floats cannot be taken, in the names that the user gave them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product

from fzn_multiset.decimals.builtins import MOST_EXPONENTS
from fzn_multiset.decimals.draft import MOST_BITS
from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc.names import MADE_UP_NAME
from fzn_multiset.model import Model, floats
from fzn_multiset.model.constraints import (
    Constraint,
)
from fzn_multiset.model.variables import Variable, variables_in

_MOST_NAMES = 3


def continuous(model: Model, unknown: Sequence[Variable], results: set[object]) -> InputError:
    names = _Names(model)
    # A float that follows from others is not the one to change.
    culprit = min(unknown, key=lambda x: (x.defined or x in results, names.of(x) is None, x.index))
    name = names.of(culprit)
    subject = f"the float variable '{name}'"
    if name is None:
        # MiniZinc prints an optional variable through two of its own.
        is_optional = any(output.value is culprit for output in model.outputs)
        subject = ("an optional float" if is_optional else "a float") + names.near([culprit], " tied to ")
        # Newer versions also hide the name of an array that is not indexed from 1 in one dimension.
        for array in [output.value for output in model.outputs if isinstance(output.value, tuple)]:
            if culprit in array:
                subject = f"element {array.index(culprit) + 1} of the array of {len(array)} floats"
    hint = ", as the max or the min of what bounds it" if culprit is model.objective else ""
    example = name if name and name.isidentifier() else "price"
    cause = (
        f"{subject} is continuous: no equation gives its value from integer variables. "
        f"Define it with '='{hint}, "
        f"or count its steps in an integer, as in 'var 0..500: cents; var float: {example} = cents / 100;', "
        "or use a solver for continuous variables, such as HiGHS"
    )
    return InputError(cause, model.source, culprit.line, culprit.column)


def irrational(model: Model, constraint: Constraint) -> InputError:
    names = _Names(model)
    if isinstance(constraint, floats.Irrational):
        function, *inputs, result = constraint.args
    else:
        function, (inputs, result, _) = "pow", constraint.args
    owner = names.of(result) if isinstance(result, Variable) else None
    subject = (
        function + names.near(variables_in(inputs), " of ") + (f", which gives '{owner}'," if owner else "")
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


def too_large(model: Model, constraint: Constraint | None) -> InputError:
    involved = variables_in(constraint.args if constraint else [model.objective])
    subject = ("a float expression" if constraint else "the objective") + _Names(model).near(involved, " of ")
    cause = (
        f"{subject} needs exact fractions of more than {MOST_BITS} bits. "
        "Round its constants to fewer digits, or round a part of it to an integer"
    )
    return _error(cause, model, constraint)


def _error(cause: str, model: Model, constraint: Constraint | None) -> InputError:
    return InputError(
        cause, model.source, *((constraint.source.line, constraint.source.column) if constraint else ())
    )


class _Names:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._shown: dict[Variable, str] = {}
        for output in model.outputs:
            if isinstance(output.value, tuple) and output.value:
                ranges = [range(lo, hi + 1) for lo, hi in output.index_sets or ((1, len(output.value)),)]
                for item, indices in zip(output.value, product(*ranges), strict=True):
                    if isinstance(item, Variable):
                        self._shown.setdefault(item, f"{output.name}[{','.join(map(str, indices))}]")

    def of(self, variable: Variable) -> str | None:
        name = self._shown.get(variable, variable.name)
        return None if name.startswith(MADE_UP_NAME) else name

    def near(self, start: Iterable[Variable], lead: str) -> str:
        """The lead and the closest of the user's names, or nothing."""
        names = [f"'{name}'" for name in islice(self._closest(list(start)), _MOST_NAMES + 1)]
        more = " and others" if len(names) > _MOST_NAMES else ""
        return lead + ", ".join(names[:_MOST_NAMES]) + more if names else ""

    def _closest(self, ring: list[Variable]) -> Iterator[str]:
        uses: dict[Variable, list[Constraint]] = {}
        for constraint in self._model.constraints:
            for variable in constraint.variables():
                uses.setdefault(variable, []).append(constraint)
        uses |= {variable: [constraint] for variable, constraint in self._model.definitions().items()}
        seen = set(ring)
        ring = list(dict.fromkeys(ring))
        while ring:
            yield from filter(None, map(self.of, ring))
            # Going by definitions first keeps to what the expression is made of.
            sources = [each for x in ring if self.of(x) is None for each in uses.get(x, [])]
            ring = [x for x in dict.fromkeys(variables_in([each.args for each in sources])) if x not in seen]
            seen.update(ring)
