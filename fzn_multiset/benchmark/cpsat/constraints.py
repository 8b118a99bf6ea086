"""Each FlatZinc predicate in CP-SAT's terms. A Boolean constant is 0 or 1."""

from collections.abc import Callable, Sequence
from functools import partial

from ortools.sat.python.cp_model import (
    INT_MIN,
    CpModel,
    Domain,
    IntervalVar,
    IntVar,
    LinearExpr,
    LinearExprT,
    LiteralT,
)

Term = IntVar | int
Terms = Sequence[Term]
# Far beyond real data, and small enough that CP-SAT can still add such variables up.
UNBOUNDED = 2**40
# The values of left minus right for which each relation holds.
_RELATIONS = {
    "eq": Domain(0, 0),
    "ne": Domain(0, 0).complement(),
    "le": Domain(INT_MIN, 0),
    "lt": Domain(INT_MIN, -1),
}


def within(model: CpModel, expression: LinearExprT, domain: Domain, holds: LiteralT = 1) -> None:
    """holds <-> expression in domain"""
    model.add_linear_expression_in_domain(expression, domain).only_enforce_if(holds)
    if not (isinstance(holds, int) and holds):
        model.add_linear_expression_in_domain(expression, domain.complement()).only_enforce_if(_not(holds))


def _not(literal: LiteralT) -> LiteralT:
    return 1 - literal if isinstance(literal, int) else ~literal


def _compare(relation: Domain, model: CpModel, left: Term, right: Term, holds: Term = 1) -> None:
    within(model, left - right, relation, holds)


def _linear(
    relation: Domain, model: CpModel, weights: Sequence[int], terms: Terms, right: Term, holds: Term = 1
) -> None:
    within(model, LinearExpr.weighted_sum(terms, weights) - right, relation, holds)


def _all_of(model: CpModel, literals: Sequence[LiteralT], holds: LiteralT) -> None:
    model.add_bool_and(literals).only_enforce_if(holds)
    model.add_bool_or([*map(_not, literals), holds])


def _clause(model: CpModel, positive: Terms, negative: Terms, holds: Term) -> None:
    _all_of(model, [*map(_not, positive), *negative], _not(holds))


def _divisor(model: CpModel, term: Term) -> Term:
    """CP-SAT refuses a divisor whose domain has 0."""
    if isinstance(term, int):
        return term
    copy = model.new_int_var_from_domain(_domain(term).intersection_with(_RELATIONS["ne"]), "")
    model.add(copy == term)
    return copy


def _domain(term: Term) -> Domain:
    return (
        Domain(term, term) if isinstance(term, int) else Domain.from_flat_intervals(list(term.proto.domain))
    )


def _element(model: CpModel, index: Term, array: Terms, result: Term) -> None:
    model.add_element(index - 1, array, result)


def _intervals(model: CpModel, starts: Terms, sizes: Terms) -> list[IntervalVar]:
    def end(start: Term, size: Term) -> LinearExprT:
        return start + size if isinstance(size, int) else model.new_int_var(-UNBOUNDED, UNBOUNDED, "")

    pairs = zip(starts, sizes, strict=True)
    return [model.new_interval_var(start, size, end(start, size), "") for start, size in pairs]


def _circuit(model: CpModel, successors: Terms, first: int, loops: bool) -> None:
    arcs = []
    for tail, successor in enumerate(successors):
        domain = _domain(successor)
        for head in range(len(successors)):
            if domain.contains(first + head) and (loops or tail != head):
                taken = model.new_bool_var("")
                within(model, successor, Domain(first + head, first + head), taken)
                arcs.append((tail, head, taken))
        model.add_linear_constraint(successor, first, first + len(successors) - 1)
        if not loops:
            model.add(successor != first + tail)
    model.add_circuit(arcs)


def _table(model: CpModel, terms: Terms, cells: Sequence[int]) -> None:
    width = len(terms)
    model.add_allowed_assignments(terms, [cells[i : i + width] for i in range(0, len(cells), width)])


def _regular(
    model: CpModel, word: Terms, first: int, symbols: int, moves: Sequence[int], start: int, final: Domain
) -> None:
    accepting = [state for state in range(1, len(moves) // symbols + 1) if final.contains(state)]
    transitions = [(i // symbols + 1, first + i % symbols, state) for i, state in enumerate(moves) if state]
    model.add_automaton(word, start, accepting, transitions)


PREDICATES: dict[str, Callable[..., object]] = {
    **{
        f"{kind}{shape}_{name}{suffix}": partial(post, relation)
        for kind in ("int", "bool")
        for shape, post in (("", _compare), ("_lin", _linear))
        for name, relation in _RELATIONS.items()
        for suffix in ("", "_reif")
    },
    **{f"array_{kind}_element": _element for kind in ("int", "bool", "var_int", "var_bool")},
    "bool2int": lambda model, b, x: model.add(b == x),
    "bool_not": lambda model, a, b: model.add(a + b == 1),
    "bool_xor": partial(_compare, _RELATIONS["ne"]),
    "bool_and": lambda model, a, b, holds: _all_of(model, [a, b], holds),
    "bool_or": lambda model, a, b, holds: _clause(model, [a, b], [], holds),
    "array_bool_and": _all_of,
    "array_bool_or": lambda model, xs, holds: _clause(model, xs, [], holds),
    "array_bool_xor": lambda model, xs: model.add_bool_xor(xs),
    "bool_clause": lambda model, xs, ys: model.add_bool_or([*xs, *map(_not, ys)]),
    "bool_clause_reif": _clause,
    "set_in": within,
    "set_in_reif": within,
    "int_plus": lambda model, a, b, c: model.add(a + b == c),
    "int_abs": lambda model, a, b: model.add_abs_equality(b, a),
    "int_times": lambda model, a, b, c: model.add_multiplication_equality(c, [a, b]),
    "int_div": lambda model, a, b, c: model.add_division_equality(c, a, _divisor(model, b)),
    "int_mod": lambda model, a, b, c: model.add_modulo_equality(c, a, _divisor(model, b)),
    "int_max": lambda model, a, b, c: model.add_max_equality(c, [a, b]),
    "int_min": lambda model, a, b, c: model.add_min_equality(c, [a, b]),
    "array_int_maximum": lambda model, most, xs: model.add_max_equality(most, xs),
    "array_int_minimum": lambda model, least, xs: model.add_min_equality(least, xs),
    "fzn_all_different_int": lambda model, xs: model.add_all_different(xs),
    "fzn_cumulative": lambda model, s, d, r, b: model.add_cumulative(_intervals(model, s, d), r, b),
    "fzn_disjunctive_strict": lambda model, s, d: model.add_no_overlap(_intervals(model, s, d)),
    "cpsat_diffn": lambda model, x, y, w, h: model.add_no_overlap_2d(
        _intervals(model, x, w), _intervals(model, y, h)
    ),
    "fzn_circuit_from": partial(_circuit, loops=False),
    "fzn_subcircuit_from": partial(_circuit, loops=True),
    "fzn_table_rows": _table,
    "fzn_regular_from": _regular,
}
