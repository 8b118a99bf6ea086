"""How close each row is: our objective, gap and time to a good solution beside the best of any peer."""

import math
from collections.abc import Mapping
from statistics import median_high
from typing import NamedTuple

from fzn_multiset.benchmark.outcome import Column, Outcome, mean
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.benchmark.section import figure, figures, literal, table
from fzn_multiset.benchmark.standing import best_peer, verdict

# In percent of the best objective.
_GOOD, _FAR_BEHIND = 1, 2


class Margins(NamedTuple):
    """Each pair is our figure and the best among the peers. What a solver lacks is infinite."""

    behind: float
    gaps: tuple[float, float]
    seconds_to_good: tuple[float, float]


def margins(row: Row, ours: Outcome, theirs: list[Outcome]) -> Margins:
    outcomes = [ours, *theirs]
    found = [
        each.sign * run.objective for each in outcomes for run in each.records if run.objective is not None
    ]
    if found and row.best_known is not None:
        found.append(min(each.sign for each in outcomes) * row.best_known)
    best = min(found, default=0)
    our_gap, *gaps = (0 if each.proved else math.inf if each.gap is None else each.gap for each in outcomes)
    our_time, *times = (each.seconds_to(best + abs(best) * _GOOD / 100) for each in outcomes)
    behind = _percent_behind(ours.cost, min(each.cost for each in theirs))
    return Margins(behind, (our_gap, min(gaps)), (our_time, min(times)))


def _percent_behind(ours: float, theirs: float) -> float:
    if ours == theirs:
        return 0
    if math.inf in (ours, theirs):
        return ours - theirs
    return 100 * (ours - theirs) / abs(theirs or ours)


def against_the_best(ours: Column, peers: Mapping[str, Column]) -> list[str]:
    lines, measured = [], []
    for row, outcome in ours.items():
        name = best_peer(row, peers)
        found = margins(row, outcome, [column[row] for column in peers.values()])
        cells = map(_cell, (found.behind, *found.gaps, *found.seconds_to_good))
        lines.append([literal(row.name), name, verdict(outcome, peers[name][row]), *cells])
        measured.append(found)
    headings = ["instance", "best peer", "for us", "behind, %", "our gap, %", "least gap of a peer, %"]
    return [
        "*Behind* is how much worse our objective is than the best of the peers', and negative where we "
        f"lead. A *good* solution is within {_GOOD}% of the best that is listed or that any of these runs "
        "found. Its time runs from the end of flattening, and CP-SAT's from the start of its solving. "
        "A dash is a solution or a bound that is lacking.",
        table([*headings, "our seconds to a good one", "the quickest peer's"], lines, words=3),
        *figures(_summary(ours, measured)),
    ]


def _summary(ours: Column, measured: list[Margins]) -> dict[str, float | None]:
    behind = [each.behind for each in measured]
    open_gaps = [
        each.gaps for each, outcome in zip(measured, ours.values(), strict=True) if not outcome.proved
    ]
    gaps = [pair for pair in open_gaps if math.inf not in pair]
    times = [each.seconds_to_good for each in measured]
    both = [theirs / our for our, theirs in times if math.inf not in (our, theirs)]
    where_open = f"on the {len(gaps)} rows that we do not prove and where both have one, %"
    return {
        "Rows on which only a peer has a solution": behind.count(math.inf),
        f"Rows on which our objective is over {_FAR_BEHIND}% behind, those included": sum(
            each > _FAR_BEHIND for each in behind
        ),
        "The furthest that a solution of ours is behind, %": max([0, *filter(math.isfinite, behind)]),
        f"Our median gap {where_open}": median_high(our for our, _ in gaps) if gaps else None,
        "The median of the peers' least gap there, %": median_high(its for _, its in gaps) if gaps else None,
        "Rows on which we find a good solution": sum(our < math.inf for our, _ in times),
        "Rows on which a peer does": sum(theirs < math.inf for _, theirs in times),
        f"The quickest peer's time to one over ours, mean of the {len(both)} rows where both do": mean(both),
    }


def _cell(value: float) -> str:
    return figure(value) if math.isfinite(value) else "-"
