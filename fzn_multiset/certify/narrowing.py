# cython: boundscheck=True, wraparound=True, infer_types=False
"""Propagates bounds within a region, in both directions, and logs a move for each change."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.proof.terms import Term, undo

from fzn_multiset.certify.regions import base
from fzn_multiset.proof.terms import ENDLESS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from fzn_multiset.certify.regions import Region
    from fzn_multiset.certify.writer import Literal, Move

    # The moves of a refutation, and the terms whose bounds they rely on.
    Refutation = tuple[list[Move], set[Term]]
    # A move, the term whose bounds it changed, and those that it read.
    Entry = tuple[Move, Term, Iterable[Term]]

# Of a product or the like, which are narrowed by trial.
_MOST_ARGUMENTS_TO_SHAVE = 12
# A propagation that takes so many runs for each term is creeping.
_RUNS_PER_TERM = 12


def around(region: Region, changed: Iterable[Term]) -> list[Term]:
    """The terms that may narrow once these have."""
    found: list[Term] = []
    seen: set[Term] = set()
    for term in changed:
        _note_around(region.parents, base(term), found, seen)
    return found


def propagate(
    region: Region,
    start: Iterable[Term],
    trail: list[Any],
    log: list[Entry],
    apply_lemmas: Callable[[list[Entry]], bool],
) -> bool:
    """True means a contradiction, as it does from `apply_lemmas`, which gets a turn at each fixpoint."""
    queue: list[Term] = list(dict.fromkeys(start))
    waiting: set[Term] = set(queue)
    parents: dict[Term, Any] = region.parents
    opened: dict[Term, Any] = region.opened
    done: cython.Py_ssize_t = 0
    first: cython.Py_ssize_t
    place: cython.Py_ssize_t
    for _ in range(_RUNS_PER_TERM * len(parents) + 100):
        first = len(log)
        if done < len(queue):
            waiting.remove(term := queue[done])
            done += 1
            if _narrow(term, opened.get(term), trail, log):
                return True
        elif apply_lemmas(log):
            return True
        elif len(log) == first:
            break
        for place in range(first, len(log)):
            _note_around(parents, log[place][1], queue, waiting)
    return False


@cython.ccall
def changed_by(term: Term) -> list[Term]:
    """What is known of a membership is known of its argument too."""
    return [term, base(term.args[0])] if term.op == "member" else [term]


@cython.cfunc
def _note_around(parents: dict[Term, Any], changed: Term, queue: list[Term], waiting: set[Term]) -> None:
    for term in changed_by(changed):
        for each in (term, *parents.get(term, ())):
            if each not in waiting:
                waiting.add(each)
                queue.append(each)


@cython.cfunc
@cython.exceptval(-1)
def _narrow(term: Term, bases: list[Term] | None, trail: list[Any], log: list[Entry]) -> cython.bint:
    """Refreshes the term, and if it has its bases in the region, narrows them. True means a contradiction."""
    side: Term
    x: Term
    size: cython.Py_ssize_t
    for side in (term, term.minus):
        size = len(trail)
        holds: cython.bint = side.refresh(trail)
        if not holds or len(trail) > size:
            log.append((side, term, bases or [base(each) for each in term.args]))
        if not holds:
            return True
    if bases is not None:
        for side in (term, term.minus):
            if side.lower() > side.least():
                for x, bound in _consequences(side, trail):
                    if bound > x.lower():
                        log.append((("(", x, bound, [side.minus]), base(x), (term, *bases)))
                        if not x.tighten(bound, trail):
                            return True
    return False


def trimmed(log: list[Entry], ending: Refutation | None = None) -> Refutation:
    """Only the moves that the contradiction needs, which is the ending or else the last entry."""
    if ending is None:
        move, changed, reads = log.pop()
        ending = [move], {*changed_by(changed), *reads}
    kept: list[Move] = []
    needed: set[Term] = ending[1]
    for move, changed, reads in reversed(log):
        if not needed.isdisjoint(changed_by(changed)):
            kept.append(move)
            needed.update(reads, changed_by(changed))
    return kept[::-1] + ending[0], needed


@cython.cfunc
def _consequences(side: Term, trail: list[Any]) -> list[Literal]:
    """Bounds on arguments without which the term could not reach its lower bound."""
    term: Term = side if side.serial > 0 else side.minus
    x: Term
    low = side.lower()
    args: Any = term.args if side is term else [x.minus for x in term.args]
    if term.op == "sum" and (slack := side.most() - low) != ENDLESS:
        found: list[Literal] = []
        place: cython.Py_ssize_t
        for place in range(len(args)):
            x = args[place]
            if (bound := x.upper() - slack // term.numbers[place]) > x.lower():
                found.append((x, bound))
        return found
    if term.op == "sum":
        unbounded = [pair for pair in zip(term.numbers, args, strict=False) if pair[1].upper() == ENDLESS]
        if len(unbounded) > 1:
            return []
        (weight, x), constant = unbounded[0], term.numbers[-1] * (1 if side is term else -1)
        rest = sum([own * y.upper() for own, y in zip(term.numbers, args, strict=False) if y is not x])
        return [(x, -((constant + rest - low) // weight))]
    if term.op == "max":
        able = [x for x in args if x.upper() >= low]
        return [(x, low) for x in able] if side is not term or len(able) == 1 else []
    if term.op == "element":
        index = term.args[0]
        chosen = index.lower() - term.numbers[0] + 1
        if index.lower() == index.upper() and 0 < chosen < len(args):
            return [(args[chosen], low)]
        args = [index]
    if len(args) > _MOST_ARGUMENTS_TO_SHAVE or term.op not in ("element", "product", "compare", "binomial"):
        return []
    return [
        (x, _shaved(x, side, trail)) for each in args for x in (each, each.minus) if x.lower() != -ENDLESS
    ]


@cython.cfunc
def _shaved(x: Term, side: Term, trail: list[Any]) -> Any:
    """The highest bound on x below which the side falls short, found in steps that double and then halve."""
    bound, is_growing = x.lower(), True
    step: Any = 1
    while step:
        size = len(trail)
        fails = bound + step <= min(x.upper(), 2**64) and (
            not x.minus.tighten(1 - bound - step, trail) or not side.minus.refresh(trail)
        )
        undo(trail, size)
        bound += step * fails
        is_growing = is_growing and fails
        step = 2 * step if is_growing else step // 2
    return bound
