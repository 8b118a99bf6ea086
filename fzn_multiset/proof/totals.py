"""Totals: terms that add up some function of a pattern, over the rows of some groups.

The rows' patterns are those of the solution that is being refuted, but `link` may take a surplus out of them.
Then the totals are no longer functions of the model's variables. They exist, and a refutation needs no more.
So nothing that defines them may depend on them, and nor may the key of the symmetries.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import pairwise

from fzn_multiset.proof import BadStep
from fzn_multiset.proof.graph import Graph, positive
from fzn_multiset.proof.rows import Amounts, Group, Mode, applied, below, combined, reaches
from fzn_multiset.proof.terms import ENDLESS, LARGEST, Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

Weighted = Iterable[tuple[int, Term]]
# What a row adds to a count, given its amount and the count's number. None falls as the amount rises.
FUNCTIONS: dict[str, Callable[[int, int], int]] = {
    "floor": lambda amount, number: amount // number,
    "cap": lambda amount, number: max(0, min(amount, number)),
    "step": reaches,
}
_DEEPEST = 10


class Total(Term):
    groups: list[Group]
    depth = 0

    def __init__(self, graph: Graph, number: int) -> None:
        graph.made += 1
        super().__init__("total", (), (number,), graph.made)

    def amounts_in(self, mode: Mode) -> Amounts | None:
        """None if it is no sum of what each item adds."""
        raise NotImplementedError


class Column(Total):
    def __init__(self, graph: Graph, group: Group, number: int) -> None:
        super().__init__(graph, number)
        self.groups = [group]

    def amounts_in(self, mode: Mode) -> Amounts:
        return mode.amounts_of(mode.group.columns[self.numbers[0]])


class Count(Total):
    """Each row adds a function of its own share in a weighted sum of totals."""

    def __init__(self, graph: Graph, function: str, number: int, weighted: Weighted) -> None:
        self.weighted = list(weighted)
        self.totals, others, constant = written_out(self.weighted)
        self.depth = 1 + max([each.depth for each in self.totals], default=0)
        is_known = function in FUNCTIONS and (number > 0 or function == "step")
        if not is_known or others or constant or self.depth > _DEEPEST:
            raise BadStep(f"there is no count {function[:40]!r} with this number and these terms")
        super().__init__(graph, number)
        self.function = function
        self.groups = list(dict.fromkeys([group for each in self.totals for group in each.groups]))

    def least(self) -> Any:
        """If some row reaches the cap, so does the count. If none does, it loses nothing."""
        most = most_of([(-weight, term) for weight, term in self.weighted])
        return min(-most, self.numbers[0]) if self.function == "cap" else -ENDLESS

    def most(self) -> Any:
        """The rounding of Chvatal and Gomory."""
        most = most_of(self.weighted)
        return most // self.numbers[0] if self.function == "floor" and most != ENDLESS else ENDLESS

    def share_in(self, mode: Mode) -> Amounts:
        return amounts_in(mode, self.totals)

    def amounts_in(self, mode: Mode) -> Amounts | None:
        if self not in mode.amounts:
            found = applied(FUNCTIONS[self.function], self.share_in(mode), self.numbers[0])
            if found is None:
                return None
            mode.amounts[self] = found
        return mode.amounts[self]


def amounts_in(mode: Mode, totals: dict[Total, int]) -> Amounts:
    found = [(weight, each.amounts_in(mode)) for each, weight in totals.items() if mode.group in each.groups]
    if any(amounts is None for _, amounts in found):
        raise BadStep("a count is taken of one that depends on several items")
    return combined(found)  # type: ignore[arg-type]


def most_of(weighted: Weighted) -> Any:
    ends = [(weight, term.upper() if weight > 0 else term.lower()) for weight, term in weighted if weight]
    return ENDLESS if any(abs(end) == ENDLESS for _, end in ends) else sum([w * end for w, end in ends])


def written_out(weighted: Weighted) -> tuple[dict[Total, int], list[tuple[int, Term]], int]:
    """With each sum replaced by its arguments: the weights of the totals, the other terms, and a constant."""
    weights: dict[Term, int] = {}
    constant = 0
    for weight, term in weighted:
        weight, term = weight if term.serial > 0 else -weight, positive(term)
        args, numbers = (term.args, term.numbers) if term.op == "sum" else ((term,), (1, 0))
        constant += weight * numbers[-1]
        for own, x in zip(numbers, args, strict=False):
            weights[positive(x)] = weights.get(positive(x), 0) + weight * (own if x.serial > 0 else -own)
    if max(map(abs, weights.values()), default=0) > LARGEST:
        raise BadStep("a number is too large")
    totals = {x: weight for x, weight in weights.items() if weight and isinstance(x, Total)}
    return totals, [(weight, x) for x, weight in weights.items() if weight and x not in totals], constant


def require_plain(terms: Iterable[Term]) -> None:
    if any(isinstance(each, Total) for each in below(terms)):
        raise BadStep("a term that must not depend on a total does")


def in_rows(graph: Graph, term: Term) -> Term:
    """A sum of columns and other terms, with each column replaced by its cells."""
    totals, others, constant = written_out([(1, term)])
    require_plain([x for _, x in others])
    if not all(isinstance(each, Column) and not each.groups[0].is_linked for each in totals):
        raise BadStep("a link has a count, or a column of rows that are linked already")
    cells = [(weight, x) for each, weight in totals.items() for x in each.groups[0].cells[each.numbers[0]]]
    return graph.total([*cells, *others], constant)


def link(graph: Graph, links: list[tuple[Term, int]], demands: list[tuple[Term, int]]) -> None:
    """Each literal holds for the totals, as it does for the cells. The demands are then met exactly."""
    literals = [*links, *demands]
    if any([in_rows(graph, term).lower() < bound for term, bound in literals]) and not graph.is_refuted:  # noqa: C419
        raise BadStep("a link is not known to hold for the rows")
    sums = [written_out([(1, term)]) for term, _ in literals]
    groups = {each.groups[0] for totals, _, _ in sums for each in totals}
    if any(
        others or constant or bound < 0
        for (_, others, constant), (_, bound) in zip(sums[len(links) :], demands, strict=True)
    ):
        raise BadStep("a demand is negative, or is no sum of columns")
    for mode in [each for group in groups for each in group.modes] if demands else ():
        _check_surplus(mode, [amounts_in(mode, totals) for totals, _, _ in sums], len(links))
    for group in groups:
        group.is_linked, group.is_exact = True, not demands
    for term, bound in [*literals, *[(term.minus, -bound) for term, bound in demands]]:
        graph.establish(term, bound)


def _check_surplus(mode: Mode, links: list[Amounts], first_demand: int) -> None:
    """While a demand is exceeded, some item can go down an option. That takes 1 away, and harms nothing."""
    # For each item, the amounts that must not fall when it goes down, each with the number of its link.
    guarded: dict[Term, list[tuple[int, list[int]]]] = {item: [] for item in mode.options}
    for number, (_, by_item) in enumerate(links):
        for item, amounts in by_item.items():
            guarded[item].append((number, amounts))
    for uses, _ in mode.limits:
        for item, amounts in uses.items():
            guarded[item].append((-1, [-each for each in amounts]))
    for number, (constant, by_item) in enumerate(links[first_demand:], first_demand):
        for item, amounts in by_item.items():
            others = [each for owner, each in guarded[item] if owner != number]
            if amounts != list(range(len(amounts))) or any(a < b for x in others for a, b in pairwise(x)):
                raise BadStep("the surplus over a demand cannot always be taken away")
            # Once it is met exactly, no later demand may change it.
            guarded[item].append((number, [-each for each in amounts]))
        if constant:
            raise BadStep("the surplus over a demand cannot always be taken away")
