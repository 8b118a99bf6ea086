"""Checks a solution against the model by the predicates' definitions, without the engine."""

from collections.abc import Sequence
from fractions import Fraction

from fzn_multiset.flatzinc.meanings import lookup
from fzn_multiset.flatzinc.model import Constraint, Model
from fzn_multiset.flatzinc.output import format_value
from fzn_multiset.flatzinc.unlisted import UnlistedSet
from fzn_multiset.model.variables import Argument, IntSet, Value, Variable

_TYPES = {"int": int, "bool": bool, "set": frozenset}
_LARGEST_LISTED_SET = 64
_LONGEST_SHOWN_ARGUMENT = 200


def first_violation(model: Model, values: Sequence[Value]) -> str | None:
    """Says where and how the values, indexed by `Variable.index`, break the model; None if they do not.

    The value of a float variable is a Fraction.
    """
    known = {variable.index: values[variable.index] for variable in model.variables}
    for variable in model.variables:
        if fault := _variable_fault(variable, known):
            return f"{model.source}:{variable.line}: {fault}"
    for constraint in model.constraints:
        if fault := _constraint_fault(constraint, known):
            return f"{model.source}:{constraint.line}: {fault}"
    return None


def _variable_fault(variable: Variable, values: dict[int, Value]) -> str | None:
    value = values[variable.index]
    if variable.kind == "float":
        return (
            None if isinstance(value, Fraction) else f"{variable.name} = {value!r} is not an exact fraction"
        )
    if type(value) is not _TYPES[variable.kind]:
        return f"{variable.name} = {value!r} is not of type {variable.kind}"
    domain = variable.domain
    members = value if isinstance(value, frozenset) else (value,)
    if domain is not None and not all(member in domain for member in members):
        return f"{variable.name} = {_show(value)} is outside its domain {_show(domain)}"
    if variable.value is not None and value != _evaluate(variable.value, values, True):
        required = _show(_evaluate(variable.value, values, False))
        return f"{variable.name} = {_show(value)} differs from its right-hand side {required}"
    return None


def _constraint_fault(constraint: Constraint, values: dict[int, Value]) -> str | None:
    meaning = lookup(constraint.name, len(constraint.args))
    if meaning is None:
        return f"{constraint.name} has no definition with {len(constraint.args)} arguments"
    words = meaning.signature
    args = [
        _evaluate(arg, values, word.startswith("var"))
        for arg, word in zip(constraint.args, words, strict=True)
    ]
    if meaning.holds(*args):
        return None
    shown = [_show(_evaluate(arg, values, False)) for arg in constraint.args]
    return f"{constraint.name}({', '.join(shown)}) does not hold"


def _evaluate(arg: Argument, values: dict[int, Value], as_variable: bool) -> object:
    """Where a set variable may stand, a fixed set must look like the value of one."""
    if isinstance(arg, Variable):
        return values[arg.index]
    if isinstance(arg, tuple):
        return tuple([_evaluate(item, values, as_variable) for item in arg])
    if as_variable and isinstance(arg, IntSet):
        return frozenset(arg) if arg.size <= _LARGEST_LISTED_SET else UnlistedSet(arg)
    return arg


def _show(value: object) -> str:
    if isinstance(value, Fraction):
        value = float(value) if abs(value) < 1e300 else float("inf") if value > 0 else float("-inf")
    text = f"[{', '.join(map(_show, value))}]" if isinstance(value, tuple) else format_value(value)
    return text if len(text) <= _LONGEST_SHOWN_ARGUMENT else text[:_LONGEST_SHOWN_ARGUMENT] + "..."
