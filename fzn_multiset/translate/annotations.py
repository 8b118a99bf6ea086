"""Turns the solve item's annotations into advice for the search."""

from __future__ import annotations

from fzn_multiset.model.variables import Annotation, IntSet, Variable, split_rows, variables_in
from fzn_multiset.search.labelling import VALUE_CHOICES, VARIABLE_CHOICES
from fzn_multiset.search.problem import Phase, SetPhase

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, TypeGuard

    from fzn_multiset.model.variables import Operands
    from fzn_multiset.search.problem import Problem
    from fzn_multiset.translate.context import Context

_USES_DEGREES = ("occurrence", "most_constrained", "dom_w_deg", "impact")
_RESTARTS = ("restart_luby", "restart_linear", "restart_constant")


class Advice:
    def __init__(self, context: Context, problem: Problem, warn: Callable[[str], None]) -> None:
        self._context = context
        self._problem = problem
        self._warn = warn
        self._warned: set[str] = set()
        self._degrees: dict[Variable, int] | None = None

    def follow(self, annotations: Iterable[object]) -> None:
        for annotation in annotations:
            if not (isinstance(annotation, Annotation) and self._apply(annotation.name, annotation.args)):
                self._ignore(annotation)

    def _apply(self, name: str, args: tuple[Any, ...]) -> bool:
        """False if the annotation is unknown, or its arguments are not of the standard form."""
        context, problem = self._context, self._problem
        match name, args:
            case ("seq_search" | "warm_start_array", (tuple() as parts,)):
                self.follow(parts)
            case ("int_search" | "bool_search", (xs, order, choice, *_)) if _are_operands(xs):
                self._add_integer_phase(variables_in(xs), order, choice)
            case ("set_search", (xs, order, choice, *_)) if _are_sets(xs):
                self._add_set_phase(variables_in(xs), order, choice)
            case ("fzn_mset_search", (xs, int() as count, Annotation() as order, choice)) if _are_operands(
                xs
            ):
                self._add_multiset_phases(context.views(xs), count, order.name, choice)
            case ("warm_start" | "warm_start_int" | "warm_start_bool", (xs, values)) if _are_operands(
                xs
            ) and _are_operands(values):
                pairs = zip(context.views(xs), values, strict=False)
                problem.warm_start += [(view, int(value)) for view, value in pairs if isinstance(value, int)]
            case ("warm_start" | "warm_start_set", (xs, values)) if _are_sets(xs) and _are_sets(values):
                for x, value in zip(xs, values, strict=False):
                    if isinstance(x, Variable) and isinstance(value, IntSet):
                        members = context.members[x].items()
                        problem.warm_start += [(view, int(element in value)) for element, view in members]
            case (_, (int() as scale,)) if name in _RESTARTS:
                problem.restarts = (name.removeprefix("restart_"), scale, 1.0)
            case ("restart_geometric", (int() | float() as base, int() as scale)):
                problem.restarts = ("geometric", scale, base)
            case ("restart_none", ()):
                problem.restarts = None
            case ("relax_and_reconstruct", (xs, int() as percentage, *start)) if _are_operands(xs):
                problem.relaxation = (context.views(xs), percentage)
                return not start or self._apply("warm_start", (xs, *start))
            case _:
                return False
        return True

    def _add_integer_phase(self, variables: list[Variable], order: object, choice: object) -> None:
        views = self._context.views(variables)
        self._problem.phases.append(Phase(views, *self._strategy(variables, order, choice)))

    def _add_set_phase(self, variables: list[Variable], order: object, choice: object) -> None:
        sets = [self._context.members[each] for each in variables]
        self._problem.phases.append(SetPhase(sets, *self._strategy(variables, order, choice)))

    def _strategy(
        self, variables: list[Variable], order: object, choice: object
    ) -> tuple[list[int], str, str]:
        """The variables' degrees, if they are needed, the variable choice and the value choice."""
        variable_choice = self._choice(order, VARIABLE_CHOICES, "input_order")
        degrees = [self._degree(each) for each in variables] if variable_choice in _USES_DEGREES else []
        return degrees, variable_choice, self._choice(choice, VALUE_CHOICES, "indomain_min")

    def _add_multiset_phases(self, views: list[int], count: int, order: str, choice: object) -> None:
        registry = self._context.multisets()
        measures = {
            "mset_variety_first": registry.variety_of,
            "mset_cardinality_first": registry.cardinality_of,
        }
        strategy = self._strategy([], Annotation("input_order"), choice)
        if order in measures:
            count = count if views and count <= len(views) else 0
            # A search annotation must not constrain, so it passes over rows that could be negative.
            rows = [row for row in split_rows(views, count) if all(self._context.lower(x) >= 0 for x in row)]
            self._problem.phases.append(
                Phase([measures[order](registry.multiset(row)) for row in rows], *strategy)
            )
        elif order != "mset_counts_first":
            self._ignore(Annotation(order))
        self._problem.phases.append(Phase(views, *strategy))

    def _choice(self, annotation: object, known: Iterable[str], default: str) -> str:
        if isinstance(annotation, Annotation) and annotation.name in known:
            return annotation.name
        self._ignore(annotation)
        return default

    def _degree(self, variable: Variable) -> int:
        """How many constraints mention the variable."""
        if self._degrees is None:
            self._degrees = {x: len(uses) for x, uses in self._context.model.uses().items()}
        return self._degrees.get(variable, 0)

    def _ignore(self, annotation: object) -> None:
        name = annotation.name if isinstance(annotation, Annotation) else "that has no name"
        if name not in self._warned:
            self._warned.add(name)
            self._warn(f"ignoring the search annotation {name}, which is unknown or has unexpected arguments")


def _are_operands(argument: object) -> TypeGuard[Operands]:
    return isinstance(argument, tuple) and all(
        isinstance(item, int) or (isinstance(item, Variable) and item.kind != "set") for item in argument
    )


def _are_sets(argument: object) -> TypeGuard[tuple[Variable | IntSet, ...]]:
    return isinstance(argument, tuple) and all(
        isinstance(item, IntSet) or (isinstance(item, Variable) and item.kind == "set") for item in argument
    )
