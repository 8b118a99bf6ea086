"""Wins, ties and losses against a peer: by proof, and then by objective."""

from collections.abc import Mapping
from typing import NamedTuple

from fzn_multiset.benchmark.outcome import Column, Outcome, mean, proofs, solver_only
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.benchmark.section import figure, table


class Standing(NamedTuple):
    wins: int
    ties: int
    losses: int


def standing(ours: Column, theirs: Column) -> Standing:
    """Over the rows that the peer ran."""
    verdicts = [verdict(ours[row], outcome) for row, outcome in theirs.items()]
    return Standing(*map(verdicts.count, ("win", "tie", "loss")))


def verdict(ours: Outcome, theirs: Outcome) -> str:
    return "tie" if _rank(ours) == _rank(theirs) else "win" if _rank(ours) < _rank(theirs) else "loss"


def best_peer(row: Row, peers: Mapping[str, Column]) -> str:
    """Of equals, the quickest."""
    ran = {name: column[row] for name, column in peers.items() if row in column}
    return min(ran, key=lambda name: (_rank(ran[name]), solver_only(ran[name])))


def _rank(outcome: Outcome) -> tuple[bool, float]:
    return (False, 0) if outcome.proved else (True, outcome.cost)


def standings(ours: Column, peers: Mapping[str, Column]) -> list[str]:
    """A paragraph and a table, or nothing without a peer."""
    if not peers:
        return []
    if len(peers) > 1:
        rows = dict.fromkeys(row for column in peers.values() for row in column)
        peers = {
            **peers,
            "**the best on each row**": {row: peers[best_peer(row, peers)][row] for row in rows},
        }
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
