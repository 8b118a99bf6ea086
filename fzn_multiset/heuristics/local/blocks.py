"""Finds the small linear problems that are left once the smaller factor of the products is fixed."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.heuristics.local.expressions import Expression
from cython.cimports.fzn_multiset.heuristics.local.nodes import OUTSIDE, PRODUCT, SUM

from fzn_multiset.heuristics.factors import two_sides
from fzn_multiset.heuristics.local.response import MOST_FOLLOWERS, MOST_ROWS, Responder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.heuristics.local.layout import Layout
    from fzn_multiset.heuristics.local.response import Block
    from fzn_multiset.search.brancher import RandomGenerator

    # The weight of each follower, times the value of a node that no follower moves, or times 1 for -1.
    Form = dict[tuple[int, int], int]

_MOST_TERMS = 1_000_000


def responder_for(layout: Layout, rng: RandomGenerator) -> Responder | None:
    leaders, followers = two_sides(
        [
            (each.inputs[0].number, each.inputs[1].number)
            for each in layout.expressions
            if each.kind == PRODUCT and each.inputs[0].is_free() and each.inputs[1].is_free()
        ]
    )
    if not leaders or layout.tours:
        return None
    # Other decisions, such as slack, follow too.
    forms = _forms(layout.expressions, set(leaders))
    objective = forms[layout.objective]
    rows = {
        each.number: form
        for each, form in zip(layout.expressions, forms, strict=True)
        if each.kind == OUTSIDE and form and len({key[0] for key in form}) <= MOST_FOLLOWERS
    }
    if objective is None:
        return None
    costs: dict[int, Form] = {}
    for key, weight in objective.items():
        costs.setdefault(key[0], {})[key] = weight
    blocks: list[Block] = []
    for members, numbers in _components(rows):
        if len(members) <= MOST_FOLLOWERS and len(numbers) <= MOST_ROWS:
            cost = {key: weight for member in members for key, weight in costs.get(member, {}).items()}
            lines = [(layout.objective, cost), *[(number, rows[number]) for number in numbers]]
            blocks.append((members, [(number, _terms(form, members)) for number, form in lines]))
    is_covered = {member for members, _ in blocks for member in members}.issuperset(followers)
    return Responder(layout.graph, leaders, blocks, rng) if is_covered else None


def _terms(form: Form, members: list[int]) -> list[tuple[int, int, int]]:
    return [(members.index(key[0]), key[1], weight) for key, weight in form.items()]


def _forms(expressions: list[Expression], leaders: set[int]) -> list[Form | None]:
    """None for what is not linear in the followers. That of a limit is of its total."""
    forms: list[Form | None] = []
    room = _MOST_TERMS
    each: Expression
    for each in expressions:
        parts = [forms[source.number] for source in each.inputs]
        form: Form | None = {}
        if each.is_free() and each.number not in leaders and each.least < each.most:
            form = {(each.number, -1): 1}
        elif None in parts or room < 0:
            form = None
        elif each.kind in (SUM, OUTSIDE):
            form = _combination(each.weights, parts)
        elif each.kind == PRODUCT and bool(parts[0]) != bool(parts[1]):
            moving, multiplier = parts[0] or parts[1] or {}, each.inputs[bool(parts[0])].number
            is_plain = all(key[1] < 0 for key in moving)
            form = {(key[0], multiplier): weight for key, weight in moving.items()} if is_plain else None
        elif any(parts):
            form = None
        room -= len(form or ())
        forms.append(form)
    return forms


@cython.cfunc
def _combination(weights: list[int], parts: list[Form | None]) -> Form:
    form: Form = {}
    for weight, part in zip(weights, parts, strict=True):
        for key, inner in (part or {}).items():
            form[key] = form.get(key, 0) + weight * inner
    return form


def _components(rows: dict[int, Form]) -> list[tuple[list[int], list[int]]]:
    """The followers and the rows of each part that shares no follower with another."""
    rows_of: dict[int, list[int]] = {}
    for number, form in rows.items():
        for key in form:
            rows_of.setdefault(key[0], []).append(number)
    found = []
    left = dict(rows)
    for first in rows:
        numbers, members = [first], []
        if left.pop(first, None) is None:
            continue
        for number in numbers:
            for follower, _ in rows[number]:
                if follower in rows_of:
                    members.append(follower)
                    numbers += [other for other in rows_of.pop(follower) if left.pop(other, None)]
        found.append((members, numbers))
    return found
