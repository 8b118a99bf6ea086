"""Symmetry breaking by a lexicographic leader.

Take any wanted solution, and all its images under the permutations that the proof goes on to name. They are
finitely many, and equally good. The one with the largest key is no smaller than any image of itself, and all
other steps hold for it as for any wanted solution. So it is enough to refute that one.
"""

from __future__ import annotations

from fzn_multiset.proof import BadStep
from fzn_multiset.proof.graph import positive
from fzn_multiset.proof.reading import Reading
from fzn_multiset.proof.terms import ENDLESS, Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence


def leading_pairs(
    reading: Reading, key: Sequence[Term], moves: Mapping[Term, Term]
) -> list[tuple[Term, Term]]:
    """Each part of the key that a symmetry changes, with its image, unless that pair came before."""
    if set(moves) != set(moves.values()) or any(each.op != "variable" for each in moves):
        raise BadStep("the moves are no permutation of variables")
    images = _images(reading, key, moves)
    for term, bound in reading.given.items():
        if term in images and reading.given.get(images[term], -ENDLESS) < bound:
            raise BadStep("the permutation does not preserve the model")
    if reading.gain is not None and images.get(reading.gain, reading.gain) is not reading.gain:
        raise BadStep("the permutation does not preserve the objective")
    pairs: dict[frozenset[Term], tuple[Term, Term]] = {}
    for term in key:
        if images.get(term, term) is not term:
            pairs.setdefault(frozenset((term, images[term])), (term, images[term]))
    return list(pairs.values())


def _images(reading: Reading, key: Sequence[Term], moves: Mapping[Term, Term]) -> dict[Term, Term]:
    """Of the terms that mention a moved variable, as far as the model and the key need them."""
    graph, images = reading.graph, dict(moves) | {x.minus: y.minus for x, y in moves.items()}
    newer, waiting = set(), [positive(each) for each in key]
    while waiting:
        term = waiting.pop()
        if term.serial > len(reading.terms) and term not in newer:
            newer.add(term)
            waiting += map(positive, term.args)
    graph.substitute([*reading.terms, *sorted(newer, key=lambda each: each.serial)], images)
    return images
