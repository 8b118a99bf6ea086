"""Spells a model in normal form as FlatZinc again, for the predicates' definitions to judge its points."""

from __future__ import annotations

from typing import Any

from fzn_multiset.flatzinc import model as written
from fzn_multiset.flatzinc.forms import tables_of
from fzn_multiset.model import Model
from fzn_multiset.model.arithmetic import Extremum
from fzn_multiset.model.constraints import (
    AT_MOST,
    EQUAL,
    UNEQUAL,
    Conjunction,
    Constraint,
    InDomain,
    Linear,
    Parity,
)
from fzn_multiset.model.globals import Disjunctive
from fzn_multiset.model.multisets import Combination, OnRows

_RELATIONS = {AT_MOST: "le", EQUAL: "eq", UNEQUAL: "ne"}


def spelled(model: Model) -> written.Model:
    """Of a model without floats, and for checking only: it has no goal, and mixes Booleans and integers."""
    constraints = [written.Constraint(*_call(each), (), each.source.line) for each in model.constraints]
    return written.Model(model.source, tuple(model.distinct_variables()), tuple(constraints), (), "satisfy")


def _call(constraint: Constraint) -> tuple[str, tuple[Any, ...]]:
    args = constraint.args
    match constraint:
        case Linear(weights, terms, relation, limit, truth):
            return f"int_lin_{_RELATIONS[relation]}_reif", (weights, terms, limit, truth)
        case InDomain():
            return "set_in_reif", args
        case Conjunction(positive, negative, truth):
            weights = (-1,) * len(positive) + (1,) * len(negative)
            return "int_lin_le_reif", (weights, positive + negative, -len(positive), truth)
        case Parity(terms, remainder, truth):
            return "array_bool_xor", ((*terms, remainder, truth),)
        case Extremum(sign, terms, result):
            return "array_int_maximum" if sign > 0 else "array_int_minimum", (result, terms)
        case Disjunctive(starts, durations, strict):
            return "fzn_disjunctive" + "_strict" * strict, (starts, durations)
        case OnRows(rows):
            count = () if isinstance(constraint, Combination) else (len(rows),)
            args = (tuple([cell for row in rows for cell in row]), *count, *args[1:])
    return _name_of(type(constraint)) + "_reif" * ("truth" in constraint.fields), args


def _name_of(kind: type[Constraint]) -> str:
    """Where several predicates have one type, the last takes the arguments of all."""
    names: list[str] = [name for name, each in tables_of(kind.family()).TYPES.items() if each is kind]
    return names[-1]
