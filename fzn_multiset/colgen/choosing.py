"""Our own engine chooses how often to use each of some patterns: a model with no symmetry left.

Among the patterns found so far, that gives a plan. Among all that a better solution could use, it gives a
bound too. Those are few when the gap is small, since no row can exceed the cheapest by more than the gap.
"""

from __future__ import annotations

from fzn_multiset.colgen.generation import Residue
from fzn_multiset.colgen.subproblem import Subproblem
from fzn_multiset.colgen.subproblem_solver import NO_BOUND
from fzn_multiset.model.variables import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.colgen.building import Plan
    from fzn_multiset.colgen.generation import Generation
    from fzn_multiset.colgen.linking import LinkingConstraints
    from fzn_multiset.colgen.pricing import Pattern
    from fzn_multiset.colgen.subproblem_solver import SubproblemSolver

_MOST_IN_SEARCH = 1500
_WORK_PER_LISTED = 4000


def search_pool(
    generation: Generation, subproblems: SubproblemSolver, duals: list[int], work: int
) -> Plan | None:
    """Among the patterns found so far that are cheapest at the duals."""
    links = generation.links
    paying = Residue(links).duals(duals)
    costs = [(paying.cost(each), each) for each in generation.pool.values() if paying.allows(each)]
    least = {pattern.group: cost for cost, pattern in sorted(costs, key=lambda each: -each[0])}
    patterns = [
        each for _, each in sorted(costs, key=lambda each: each[0] - least[each[1].group])[:_MOST_IN_SEARCH]
    ]
    return _choose(links, subproblems, patterns, links.wanted(), work)[0]


def search_all(
    links: LinkingConstraints, subproblems: SubproblemSolver, duals: list[int], wanted: int, work: int
) -> tuple[Plan | None, int | None]:
    """A plan, and a bound on the solutions with an objective view of `wanted` or more; None if none has."""
    paying = Residue(links).duals(duals)
    leasts = [pricer.price(paying)[0] for pricer in links.pricers]
    if None in leasts:
        return None, None
    terms, gap = links.inequality(duals, links.sides)
    for weight, view in terms:
        low, high = links.ends(view)
        gap -= weight * (high if weight < 0 else max(low, wanted) if view == links.objective else low)
    for pricer, least in zip(links.pricers, leasts, strict=True):
        gap -= len(pricer.group.rows) * (least or 0)
    patterns: list[Pattern] = []
    for pricer, least in zip(links.pricers, leasts, strict=True):
        listed = pricer.cheap_patterns(
            paying, (least or 0) + gap, work // _WORK_PER_LISTED - len(patterns), work
        )
        if listed is None:
            return None, NO_BOUND
        patterns += listed
    return _choose(links, subproblems, patterns, wanted, work)


def _choose(
    links: LinkingConstraints, subproblems: SubproblemSolver, patterns: list[Pattern], wanted: int, work: int
) -> tuple[Plan | None, int | None]:
    residue = Residue(links)
    enough = residue.duals([]).enough
    domains = [IntSet.interval(0, residue.rows[each.group]) for each in patterns]
    rows: list[dict[int, int]] = [{} for _ in range(len(links.sides) + len(residue.rows))]
    for place, pattern in enumerate(patterns):
        rows[len(links.sides) + pattern.group][place] = 1
        for link, amount in pattern.amounts.items():
            rows[link][place] = min(amount, enough.get(link, amount))
    for view, weights in links.shared:
        low, high = links.ends(view)
        sign = -1 if view == links.objective else 1
        for link, weight in weights.items():
            rows[link][len(domains)] = sign * weight
        domains.append(IntSet.interval(low, high) if sign > 0 else IntSet.interval(-high, -max(low, wanted)))
    if not all(domains):
        return None, None
    subproblem = Subproblem(domains)
    for terms, sides in zip(rows, [*links.sides, *[(each, each) for each in residue.rows]], strict=True):
        subproblem.add_linear(terms, *sides)
    objective = None if links.objective is None else len(patterns)
    solutions, least = subproblems.minimise(subproblem, objective, work, lp="on")
    plan = (
        [(each, times) for each, times in zip(patterns, solutions[-1], strict=False) if times]
        if solutions
        else None
    )
    return plan, None if least is None else -least
