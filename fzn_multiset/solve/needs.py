"""What the words in a registry entry's `needs` ask of a run, and what the user is told if it lacks that."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_multiset.parameters.registry import Entry
    from fzn_multiset.subsolvers.interface import Shared

    Needs = dict[str, tuple[Callable[[Shared], object], str]]

# Symmetry weakens every linear bound and most neighbourhoods, and our ordering often makes a proof short.
# So what needs `order` waits this much longer on a model that has one.
_WAIT_WITH_ORDERING = 25_000_000

LASTING: Needs = {
    "free": (lambda run: run.is_free, "the search is not free (-f)"),
    "learning": (lambda run: run.parameters.learning, "learning is off"),
    "single": (lambda run: not run.is_enumerating, "several solutions are wanted"),
    "annotation": (lambda run: run.problem.phases, "the model has no search annotation"),
    "start": (lambda run: run.problem.warm_start, "the model has no warm start"),
    "objective": (lambda run: run.problem.objective is not None, "the model has no objective"),
    "sum": (lambda run: run.problem.objective_sum, "the objective is not a sum"),
    "decisions": (lambda run: run.problem.decisions, "no decision is open"),
}
# Whoever turns these settings down is studying the plain search. Turning a subsolver on overrides that.
BY_DEFAULT: Needs = {
    "full": (
        lambda run: run.parameters.learning and run.parameters.reasoning == "full",
        "learning is off, or the reasoning is not full",
    ),
}
# These may come about during the search.
PASSING: Needs = {
    "incumbent": (lambda run: run.best is not None, "there was no solution to start from"),
    "relaxation": (lambda run: run.relaxation and run.relaxation.is_ready, "the LP was not solved"),
}


def lack(entry: Entry, shared: Shared, needs: Needs) -> str:
    """Why the subsolver cannot run, as far as these needs go, or nothing."""
    for word in entry.needs:
        if word in needs and not needs[word][0](shared):
            return needs[word][1]
    return ""


def wait_of(entry: Entry, shared: Shared, mentions: int) -> float:
    is_ordered = "order" in entry.needs and shared.problem.ordering is not None
    work = entry.wait[0] + entry.wait[1] * mentions + _WAIT_WITH_ORDERING * is_ordered
    return work * shared.parameters.patience
