"""A FlatZinc model as a CP-SAT model: variables, constraints, search and objective."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from ortools.sat.python import cp_model

from fzn_multiset.benchmark.cpsat.constraints import PREDICATES, UNBOUNDED, Term, within
from fzn_multiset.errors import SolverError
from fzn_multiset.flatzinc.meanings import define
from fzn_multiset.flatzinc.model import Model
from fzn_multiset.model.variables import Annotation, IntSet, Variable

_VARIABLE_ORDERS = {
    "first_fail": cp_model.CHOOSE_MIN_DOMAIN_SIZE,
    "smallest": cp_model.CHOOSE_LOWEST_MIN,
    "largest": cp_model.CHOOSE_HIGHEST_MAX,
}
_VALUE_ORDERS = {"indomain_max": cp_model.SELECT_MAX_VALUE, "indomain_split": cp_model.SELECT_LOWER_HALF}


# The reader takes only predicates that have a meaning. The others in mznlib/ are also our solver's.
@define("cpsat_diffn", "var int[], var int[], var int[], var int[]")
def _diffn(*sides: Sequence[int]) -> bool:
    return all(
        x + w <= u or u + s <= x or y + h <= v or v + t <= y
        for (x, y, w, h), (u, v, s, t) in combinations(zip(*sides, strict=True), 2)
    )


class Stopwatch(cp_model.CpSolverSolutionCallback):
    """Notes the second and the objective of each solution. To print them all would take CP-SAT's time."""

    def __init__(self) -> None:
        super().__init__()
        self.times: list[tuple[float, int]] = []

    def on_solution_callback(self) -> None:
        self.times.append((self.wall_time, round(self.objective_value)))


class Translation:
    """`terms` has what stands in `target` for each variable of the model."""

    def __init__(self, model: Model) -> None:
        if model.has_floats:
            raise SolverError("the front end does not translate float variables")
        self.target = cp_model.CpModel()
        self.terms: list[Term] = []
        for variable in model.variables:
            self.terms.append(self._declare(variable))
        for constraint in model.constraints:
            if constraint.name not in PREDICATES:
                raise SolverError(f"the front end does not translate {constraint.name}")
            PREDICATES[constraint.name](self.target, *map(self._argument, constraint.args))
        for annotation in model.annotations:
            self._follow(annotation)
        if model.goal == "minimize":
            self.target.minimize(self._argument(model.objective))
        elif model.goal == "maximize":
            self.target.maximize(self._argument(model.objective))

    def _declare(self, variable: Variable) -> Term:
        if variable.kind not in ("int", "bool"):
            raise SolverError(f"the front end does not translate {variable.kind} variables")
        if variable.value is not None:
            term: Term = self._argument(variable.value)
            if variable.domain is not None:
                within(self.target, term, self._argument(variable.domain))
            return term
        if variable.kind == "bool":
            return self.target.new_bool_var("")
        if variable.domain is None:
            return self.target.new_int_var(-UNBOUNDED, UNBOUNDED, "")
        return self.target.new_int_var_from_domain(self._argument(variable.domain), "")

    def _argument(self, argument: object) -> Any:
        if isinstance(argument, Variable):
            return self.terms[argument.index]
        if isinstance(argument, tuple):
            return [self._argument(item) for item in argument]
        if isinstance(argument, IntSet):
            return cp_model.Domain.from_intervals([list(pair) for pair in argument.clipped(UNBOUNDED).ranges])
        return int(argument) if isinstance(argument, bool) else argument

    def _follow(self, annotation: object) -> None:
        match annotation:
            case Annotation(name="seq_search", args=(tuple() as searches,)):
                for search in searches:
                    self._follow(search)
            case Annotation(
                name="int_search" | "bool_search",
                args=(tuple() as variables, Annotation(name=order), Annotation(name=value), *_),
            ):
                self.target.add_decision_strategy(
                    [term for term in self._argument(variables) if not isinstance(term, int)],
                    _VARIABLE_ORDERS.get(order, cp_model.CHOOSE_FIRST),
                    _VALUE_ORDERS.get(value, cp_model.SELECT_MIN_VALUE),
                )
