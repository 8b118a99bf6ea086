"""Wins, ties and losses against a peer: by proof, and then by objective."""

from collections.abc import Mapping
from typing import NamedTuple

from fzn_multiset.benchmark.outcome import Column, Outcome, mean, proofs, solver_only
from fzn_multiset.benchmark.section import figure, table


class Standing(NamedTuple):
    wins: int
    ties: int
    losses: int


def standing(ours: Column, theirs: Column) -> Standing:
    """Over the rows that the peer ran."""
    ranks = [(_rank(ours[row]), _rank(outcome)) for row, outcome in theirs.items()]
    wins, losses = sum(our < their for our, their in ranks), sum(our > their for our, their in ranks)
    return Standing(wins, len(ranks) - wins - losses, losses)


def _rank(outcome: Outcome) -> tuple[bool, float]:
    return (False, 0) if outcome.proved else (True, outcome.cost)


def standings(ours: Column, peers: Mapping[str, Column]) -> list[str]:
    """A paragraph and a table, or nothing without a peer."""
    if not peers:
        return []
    headings = ["against", "our wins", "ties", "our losses", "its proofs", "its errors", "both prove"]
    return [
        f"We prove {proofs(ours)} of {len(ours)}. "
        "A proof beats no proof, and where neither solver has one the better objective wins. Time decides "
        "nothing here, and an error counts as no proof. The last column is a mean over the rows that "
        "both prove.",
        table(
            [*headings, "its solver time over ours"],
            [[name, *_figures(ours, theirs)] for name, theirs in peers.items()],
        ),
    ]


def _figures(ours: Column, theirs: Column) -> list[str]:
    both = [row for row, outcome in theirs.items() if outcome.proved and ours[row].proved]
    errors = sum(outcome.failed for outcome in theirs.values())
    ratio = mean(solver_only(theirs[row]) / solver_only(ours[row]) for row in both)
    return [*map(str, (*standing(ours, theirs), proofs(theirs), errors, len(both))), figure(ratio)]
