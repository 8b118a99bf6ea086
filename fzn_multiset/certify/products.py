"""Proves the LP's linear bounds on z = xy, by the law of distribution."""

from __future__ import annotations

from fzn_multiset.engine.views import minus, plain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from fzn_multiset.certify.inequalities import Claim, Inequalities
    from fzn_multiset.certify.prover import Origin
    from fzn_multiset.certify.writer import Move
    from fzn_multiset.proof.terms import Term


def by_product(ways: Inequalities, product: tuple[int, int, int], origin: Origin, claim: Claim) -> None:
    """The claim bounds ax + by + cz from above."""
    x, y, z = ways.notary.terms(product)
    a, b, c = [
        sum([weight * ((each == view) - (each == minus(view))) for weight, each in claim.terms])
        for view in product
    ]
    if is_square := plain(product[0]) == plain(product[1]):
        a, b = a // 2, (a - a // 2) * (1 if product[0] == product[1] else -1)
    tie = ways.notary.tie(product[2], ways.graph.product(x, y), origin)
    if c == 0:
        ways.attempt(claim, _tangent(ways, claim, (x, y, z, tie), -a, -b))
    elif abs(c) == 1:
        # The sum is (cx + b)(y + ca) - abc. A square's chord needs cases, as it holds only for integers.
        first, second = ways.graph.total([(c, x)], b), ways.graph.total([(1, y)], c * a)
        whole, law = ways.graph.product(first, second), ways.writer.law
        zeros = [(law("distribute", [x, second], [c, b]), -1), (law("distribute", [y, x], [1, c * a]), -c)]
        sides = [first, first.minus, second, second.minus, whole.minus]
        bounded = ("(", whole.minus, claim.least - a * b * c, [("{", [x] * is_square, sides)])
        ways.attempt(claim, [bounded, _combination([(claim.total, -1), (whole, -1), (tie, -c), *zeros])])


def _tangent(ways: Inequalities, claim: Claim, terms: tuple[Term, ...], a: int, b: int) -> list[Move]:
    """The square of ax + by is that of ax - by, and 4abz."""
    (x, y, z, tie), graph = terms, ways.graph
    weighted, moves = [(z, 4 * a * b), (tie, -4 * a * b)], []
    for sign in (1, -1):
        weights = [a, sign * b, 0]
        total = graph.total(zip(weights, (x, y), strict=False))
        weighted.append((square := graph.product(total, total), -sign))
        for factor, weight in ((total, 1), (x, a), (y, sign * b)):
            weighted.append((ways.writer.law("distribute", [x, y, factor], weights), -sign * weight))
        moves += [total, square.minus]
    return [*moves, _combination(weighted)]


def _combination(weighted: Iterable[tuple[Term, int]]) -> Move:
    return "[", [
        (term, weight) if weight > 0 else (term.minus, -weight) for term, weight in weighted if weight
    ]
