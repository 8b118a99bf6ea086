"""Rows that are alike, and the patterns that one of them can have.

A pattern is a *mode*, which fixes the terms at the row's top, and an option for each *item*. Sums over
several items are the limits of a knapsack. What else ties items is left out, which only adds patterns.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Sequence

from fzn_multiset.proof import BadStep
from fzn_multiset.proof.graph import Graph, positive
from fzn_multiset.proof.terms import Term, undo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A number that depends on the pattern: a constant, and for some items what each of their options adds.
Amounts = tuple[int, dict[Term, list[int]]]
# Of one group: how many terms its top may have, and how many values may be listed in all its modes.
_MOST_TOPS, _MOST_VALUES = 100, 5_000_000


def combined(weighted: Iterable[tuple[int, Amounts]]) -> Amounts:
    constant = 0
    found: dict[Term, list[int]] = {}
    for weight, (own, by_item) in weighted:
        constant += weight * own
        for item, amounts in by_item.items():
            before = found.get(item) or [0] * len(amounts)
            found[item] = [old + weight * new for old, new in zip(before, amounts, strict=True)]
    return constant, {item: amounts for item, amounts in found.items() if any(amounts)}


def reaches(amount: int, least: int) -> int:
    return int(amount >= least)


def applied(function: Callable[[int, int], int], amounts: Amounts, number: int) -> Amounts | None:
    """The function of the amount and the number. None if that depends on several items."""
    constant, by_item = amounts
    if len(by_item) != 1:
        return None if by_item else (function(constant, number), {})
    return 0, {item: [function(constant + x, number) for x in each] for item, each in by_item.items()}


def below(terms: Iterable[Term], leaves: Container[Term] = ()) -> list[Term]:
    """The terms and all that they are made of, short of the leaves. Arguments come first."""
    found, waiting = set(), list(map(positive, terms))
    while waiting:
        if (term := waiting.pop()) not in found and term not in leaves:
            found.add(term)
            waiting += map(positive, term.args)
    return sorted(found, key=lambda each: each.serial)


def substituted(
    graph: Graph, terms: list[Term], leaves: Sequence[Term], others: Sequence[Term]
) -> dict[Term, Term]:
    """What each leaf and each of the terms above them becomes, if the others take the leaves' places."""
    images = {}
    for leaf, other in zip(leaves, others, strict=True):
        images[leaf], images[leaf.minus] = other, other.minus
    for term in terms:
        images[term] = graph.make(term.op, [images[each] for each in term.args], term.numbers)
        images[term.minus] = images[term].minus
    return images


class Group:
    """Each row has its own leaves. The literals, the top and the columns are said of the first row's.

    The patterns are those of a template, which has a graph of its own and variables for leaves.
    """

    def __init__(
        self,
        graph: Graph,
        rows: list[list[Term]],
        literals: list[tuple[Term, int]],
        top: list[Term],
        columns: list[Term],
    ) -> None:
        leaves, template = rows[0], Graph()
        terms = below([*[term for term, _ in literals], *top, *columns], set(map(positive, leaves)))
        # For each column, its term in each row.
        self.cells: list[list[Term]] = [[] for _ in columns]
        for row in rows:
            images = substituted(graph, terms, leaves, row)
            if not graph.is_refuted and any(images[term].lower() < bound for term, bound in literals):
                raise BadStep("a row is not known to meet the literals")
            for cells, column in zip(self.cells, columns, strict=True):
                cells.append(images[column])
        images = substituted(template, terms, leaves, list(map(template.variable, range(len(leaves)))))
        for term, bound in literals:
            template.establish(images[term], bound)
        self.terms, self.columns = list(template.terms.values()), [images[each] for each in columns]
        # Until it is linked, and if it then has a surplus taken away, a pattern need not be a row.
        self.is_linked = self.is_exact = False
        self.modes: list[Mode] = []
        self._values_left: Any = _MOST_VALUES
        if len(top) > _MOST_TOPS:
            raise BadStep("the top of a row has too many terms")
        if not template.is_refuted and self.admits([], []):
            self._list_modes([images[each] for each in top], [])

    def values_of(self, term: Term, cost: int) -> range:
        self._values_left -= (term.upper() - term.lower() + 1) * cost
        if self._values_left < 0:
            raise BadStep("a row has too many cases")
        return range(term.lower(), term.upper() + 1)

    def admits(self, values: Iterable[tuple[Term, int]], trail: list[Any]) -> bool:
        """Supposes the values. False means that no row has them."""
        holds = all(fix(term, value, trail) for term, value in values)
        for term in reversed(self.terms):
            holds = holds and (
                term.op != "max" or all(x.minus.tighten(-term.upper(), trail) for x in term.args)
            )
        return holds and all(term.refresh(trail) and term.minus.refresh(trail) for term in self.terms)

    def _list_modes(self, top: list[Term], fixed: list[tuple[Term, int]]) -> None:
        term = next((each for each in top if each.lower() < each.upper()), None)
        if term is None:
            self.modes += [mode] if (mode := Mode(self, fixed)).is_possible else []
            return
        for value in self.values_of(term, len(self.terms)):
            trail: list[Any] = []
            if self.admits([(term, value)], trail):
                self._list_modes(top[top.index(term) + 1 :], [*fixed, (term, value)])
            undo(trail, 0)


def fix(term: Term, value: int, trail: list[Any]) -> bool:
    return bool(term.tighten(value, trail) and term.minus.tighten(-value, trail))


class Mode:
    """An item is a variable, or a term on several that is no sum. Its `options` are its values.

    Each of the `limits` is amounts that are not negative, with the most that they may add up to.
    """

    def __init__(self, group: Group, fixed: list[tuple[Term, int]]) -> None:
        self.group, self.fixed = group, fixed
        self.options: dict[Term, list[int]] = {}
        self.limits: list[tuple[dict[Term, list[int]], int]] = []
        # For each of the template's terms, and for the totals that have been asked for.
        self.amounts: dict[Term, Amounts] = {}
        followers, wide_sums = self._divide()
        for item, terms in followers.items():
            self._tabulate(item, terms)
        self.is_possible = all(self.options.values())
        for term in wide_sums if self.is_possible else ():
            weighted = zip(term.numbers, map(self.amounts_of, term.args), strict=False)
            amounts = self.amounts[term] = combined([*weighted, (term.numbers[-1], (1, {}))])
            self._limit([(1, amounts)], term.upper())
            self._limit([(-1, amounts)], -term.lower())
        for term in group.terms if self.is_possible else ():
            # Some argument of a maximum reaches its lower bound, as in a clause.
            if term.op == "max" and term not in self.options:
                reached = [applied(reaches, self.amounts_of(x), term.lower()) for x in term.args]
                if None not in reached:
                    self._limit([(-1, each) for each in reached], -1)  # type: ignore[misc]
        self.is_possible &= all(room >= 0 for _, room in self.limits)

    def amounts_of(self, term: Term) -> Amounts:
        found = self.amounts[positive(term)]
        return found if term.serial > 0 else combined([(-1, found)])

    def _divide(self) -> tuple[dict[Term, list[Term]], list[Term]]:
        """Each item with the terms that depend on it alone; and the sums that depend on several."""
        followers: dict[Term, list[Term]] = {}
        wide_sums: list[Term] = []
        # For each term that is not fixed, its item, or None if it is a wide sum.
        owners: dict[Term, Term | None] = {}
        for term in self.group.terms:
            found = {owners[x] for x in map(positive, term.args) if x in owners}
            owner = found.copy().pop() if len(found) == 1 else None
            if owner is not None:
                followers[owner].append(term)
            elif found and term.op == "sum":
                wide_sums.append(term)
            elif term.lower() < term.upper():
                followers[owner := term] = [term]
            if term.lower() < term.upper():
                owners[term] = owner
            else:
                self.amounts[term] = term.lower(), {}
        return followers, wide_sums

    def _tabulate(self, item: Term, terms: list[Term]) -> None:
        rows = []
        for value in self.group.values_of(item, len(terms)):
            trail: list[Any] = []
            if fix(item, value, trail) and all(x.refresh(trail) and x.minus.refresh(trail) for x in terms):
                rows.append([x.lower() for x in terms])
                if rows[-1] != [x.upper() for x in terms]:
                    raise BadStep("a term of a row has no single value where its arguments do")
            undo(trail, 0)
        self.options[item] = [row[0] for row in rows]
        for term, values in zip(terms, zip(*rows, strict=True), strict=False):
            self.amounts.setdefault(term, (0, {item: list(values)}))

    def _limit(self, weighted: list[tuple[int, Amounts]], most: Any) -> None:
        constant, by_item = combined(weighted)
        if constant + sum(map(max, by_item.values())) > most:
            leasts = {item: min(amounts) for item, amounts in by_item.items()}
            uses = {item: [each - leasts[item] for each in amounts] for item, amounts in by_item.items()}
            self.limits.append((uses, most - constant - sum(leasts.values())))
